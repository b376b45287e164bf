import { inspect, type InspectOptions } from 'node:util';
import type { State } from './names';

/** A hook as the chart gave it: a method name, a function or a list of them. */
export type DeclaredHooks =
  | string
  | ((...args: never[]) => unknown)
  | readonly (string | ((...args: never[]) => unknown))[]
  | undefined;

/** A flowchart as a frozen tree. */
export interface Flowprocessor<S extends State = State, A extends string = string> {
  readonly stateColumn: string;
  readonly startingFlowstate: S;
  readonly flowstates: {
    readonly [Name in S]: {
      readonly name: S;
      readonly preprocess: DeclaredHooks;
      readonly postprocess: DeclaredHooks;
      readonly hold?: true;
    };
  };
  /** Only on a chart that has some. `states` are all the plain states inside. */
  readonly parents?: Readonly<
    Record<
      string,
      {
        readonly name: string;
        readonly states: readonly S[];
        readonly preprocess: DeclaredHooks;
        readonly postprocess: DeclaredHooks;
      }
    >
  >;
  readonly actions: {
    readonly [Name in A]: {
      readonly name: A;
      readonly transitions: readonly {
        readonly from: readonly S[];
        readonly to: S | readonly S[];
        readonly condition: DeclaredHooks;
        readonly branch: DeclaredHooks;
        readonly run?: DeclaredHooks;
        readonly auto?: true;
        readonly resume?: true;
      }[];
    };
  };
}

/** Copies the plain objects and lists of a tree, frozen. Entities, functions and dates are its leaves. */
function copyTree(value: unknown, leaf: (value: unknown) => unknown): unknown {
  if (Array.isArray(value)) return Object.freeze(value.map((item) => copyTree(item, leaf)));
  if (typeof value !== 'object' || value === null || Object.getPrototypeOf(value) !== Object.prototype) {
    return leaf(value);
  }
  return Object.freeze(
    Object.fromEntries(Object.entries(value).map(([key, item]) => [key, copyTree(item, leaf)])),
  );
}

/** An Active Record class holds its data source, password and all, so a class prints as its name alone. */
function printable(value: unknown): unknown {
  if (typeof value !== 'function' || Object.keys(value).length === 0) return value;
  return { [inspect.custom]: () => `[class ${value.name}]` };
}

function inspectWhole(this: object, _depth: number, options: InspectOptions): string {
  return inspect(copyTree(this, printable), { ...options, depth: 6 });
}

/** Freezes a tree, and has `console.log` print all its levels. */
export function finishTree<T extends object>(tree: T): T {
  const copy = { ...(copyTree(tree, (leaf) => leaf) as T) };
  return Object.freeze(Object.defineProperty(copy, inspect.custom, { value: inspectWhole }));
}
