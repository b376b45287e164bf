import { InvalidArgument, InvalidDefinition, NotFound } from '../../errors';
import { describeValue } from '../../flowchart/definition-reader';
import type { RunRow } from '../../storage/tables/run-tables';
import { isOperation } from '../is-operation';
import { suggest } from '../suggest';
import type { Node, OperationNode } from '../tree';
import type { Definitions } from './definitions';
import type { KnownOperation } from './run-types';

export type OperationId = Pick<RunRow, 'operation' | 'version' | 'origin'>;

export interface Registered extends OperationId {
  readonly root: OperationNode;
}

function sameSteps(a: Node, b: Node): boolean {
  if (a === b) return true;
  if (a.kind !== b.kind || a.name !== b.name || a.children.length !== b.children.length) return false;
  return a.children.every((child, index) => sameSteps(child, b.children[index] as Node));
}

/** The operations that this process can run: those in its code, and those in the database. */
export class Registry {
  private readonly inCode = new Map<string, Map<number, Registered>>();

  constructor(private readonly definitions: Definitions) {}

  all(): Registered[] {
    return [...this.inCode.values()].flatMap((versions) => [...versions.values()]);
  }

  /** The one that was registered first stays, so that all runs of a version do the same. */
  add(operation: unknown): Registered {
    if (!isOperation(operation)) {
      throw new InvalidArgument(
        `Expected what operation() or loadOperation() gives, and got ${describeValue(operation)}.`,
      );
    }
    const { name, version, tree: root } = operation;
    if (this.definitions.holds(root)) return { operation: name, version, origin: 'stored', root };
    const known = this.inCode.get(name)?.get(version);
    if (known && sameSteps(known.root, root)) return known;
    if (known) {
      throw new InvalidDefinition(
        `There are two different operations "${name}" of version ${version}. Give one another name or version.`,
      );
    }
    const registered: Registered = { operation: name, version, origin: 'code', root };
    this.inCode.set(name, (this.inCode.get(name) ?? new Map<number, Registered>()).set(version, registered));
    return registered;
  }

  /** The highest version of each operation that this process can run, by name. */
  async known(): Promise<KnownOperation[]> {
    const known: KnownOperation[] = [];
    for (const name of [...new Set([...this.inCode.keys(), ...(await this.definitions.names())])].sort()) {
      try {
        const { version, origin, root } = await this.resolve(name);
        known.push({ name, version, stored: origin === 'stored', input: root.input, tree: root });
      } catch (error) {
        if (!(error instanceof InvalidDefinition)) throw error;
      }
    }
    return known;
  }

  /** The tree of a run's operation, if this process has that operation. */
  async rootOf({ operation, version, origin }: OperationId): Promise<OperationNode | undefined> {
    if (origin !== 'stored') return this.inCode.get(operation)?.get(version)?.root;
    try {
      return (await this.definitions.load(operation, version)).tree;
    } catch (error) {
      // Another process may have the participants that this one lacks.
      if (error instanceof InvalidDefinition) return undefined;
      throw error;
    }
  }

  /** An operation, or its name: then the given version, or the highest. Code comes before what is stored. */
  async resolve(wanted: unknown, version?: number): Promise<Registered> {
    if (typeof wanted !== 'string') return this.add(wanted);
    const versions = this.inCode.get(wanted);
    const found = versions?.get(version ?? Math.max(...versions.keys()));
    if (found) return found;
    if (await this.definitions.get(wanted, version))
      return this.add(await this.definitions.load(wanted, version));
    const what = version === undefined ? `no operation "${wanted}"` : `no version ${version} of "${wanted}"`;
    const hint = versions || this.inCode.size === 0 ? '' : ` ${suggest(wanted, [...this.inCode.keys()])}`;
    throw new NotFound(
      `There is ${what}.${hint} Add it to the "operations" of connectFlowchart, or to flow.definitions.`,
    );
  }
}
