import { InvalidDefinition } from '../../../errors';
import type { Data } from '../../data';
import { suggest } from '../../suggest';
import { compileValue } from '../substitute';
import type { Reader } from '../../tree';
import { compileCondition } from './expression';
import type { Item } from './parse-document';
import type { Participants } from './participant';
import type { Problems } from './problems';

/** What an operation that is loaded from text may use: participants, commands and dependencies. */
export interface LoadOptions {
  readonly participants?: Participants;
  /** Whether `command` steps are allowed: all, none, or only these programs. */
  readonly commands?: boolean | readonly string[];
  /** What participants get as `deps`. */
  readonly deps?: object;
}

export interface LoadContext extends LoadOptions {
  readonly problems: Problems;
}

const nothing = (): undefined => undefined;

/** One mapping of a definition. What is wrong is noted with its place, and reading goes on. */
export class StepReader {
  constructor(
    readonly item: Item,
    readonly loadContext: LoadContext,
  ) {}

  get(key: string): Item | undefined {
    return this.item.fields?.get(key);
  }

  complain(key: string, message: string): undefined {
    return this.loadContext.problems.add(this.get(key) ?? this.item, message);
  }

  allowOnly(known: readonly string[], subject: string): void {
    for (const [key, field] of this.item.fields ?? []) {
      if (known.includes(key)) continue;
      this.loadContext.problems.add(
        field.key ?? field,
        `"${key}" is not a key of ${subject}. ${suggest(key, known)}`,
      );
    }
  }

  /** Notes what `make` refuses: at the option that it names, or else at `key`. */
  attempt<T>(key: string, make: () => T): T | undefined {
    try {
      return make();
    } catch (error) {
      if (!(error instanceof InvalidDefinition)) throw error;
      const option = error.problems[0]?.path ?? key;
      const inner = this.get('retry')?.fields?.get(option) ?? this.get(key)?.fields?.get(option);
      return this.loadContext.problems.add(
        this.get(option) ?? inner ?? this.get(key) ?? this.item,
        error.message,
      );
    }
  }

  /** These keys' values as they were written. */
  plain(keys: readonly string[]): Record<string, unknown> {
    return Object.fromEntries(keys.filter((key) => this.get(key)).map((key) => [key, this.get(key)?.value]));
  }

  /** A value with its `${fields}` filled in. */
  template(key: string): Reader | undefined {
    return this.compiled(key, compileValue);
  }

  /** Like `template`, but a value with no field in it stays as it is, so that it is checked now. */
  templateOrPlain(key: string): unknown {
    const value = this.get(key)?.value;
    return value !== undefined && JSON.stringify(value).includes('${') ? this.template(key) : value;
  }

  condition(key: string): Reader | undefined {
    return this.compiled(key, compileCondition);
  }

  private compiled(key: string, compile: (value: unknown) => (data: Data) => unknown): Reader | undefined {
    const field = this.get(key);
    if (!field) return undefined;
    const read = this.attempt(key, () => compile(field.value)) ?? nothing;
    return ({ data }) => read(data);
  }
}
