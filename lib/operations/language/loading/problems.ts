import { type DefinitionProblem, InvalidDefinition } from '../../../errors';

const MAX_PROBLEMS = 50;

/** A place in a definition's text. */
export interface SourceLocation {
  readonly offset: number;
  readonly path: string;
}

/** Gathers what is wrong with a definition, so that all of it is reported at once. */
export class Problems {
  private readonly found = new Map<string, SourceLocation & { message: string }>();

  constructor(private readonly text: string) {}

  add({ offset, path }: SourceLocation, message: string): undefined {
    this.found.set(`${offset} ${message}`, { offset, path, message });
    if (this.found.size >= MAX_PROBLEMS) this.throwIfAny();
    return undefined;
  }

  /** For a problem past which nothing can be read. */
  stop(location: SourceLocation, message: string): never {
    this.add(location, message);
    throw this.error();
  }

  throwIfAny(): void {
    if (this.found.size > 0) throw this.error();
  }

  private error(): InvalidDefinition {
    const problems = [...this.found.values()]
      .sort((a, b) => a.offset - b.offset)
      .map(({ offset, path, message }): DefinitionProblem => {
        const lines = this.text.slice(0, offset).split('\n');
        return { message, path, line: lines.length, column: (lines.at(-1)?.length ?? 0) + 1 };
      });
    const list = problems
      .map(({ line, column, message }) => `\n  line ${line}, column ${column}: ${message}`)
      .join('');
    const count = problems.length >= MAX_PROBLEMS ? `at least ${MAX_PROBLEMS}` : problems.length;
    return new InvalidDefinition(
      `The definition has ${count} problem${count === 1 ? '' : 's'}:${list}`,
      problems,
    );
  }
}
