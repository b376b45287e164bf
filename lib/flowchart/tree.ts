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
    };
  };
  readonly actions: {
    readonly [Name in A]: {
      readonly name: A;
      readonly transitions: readonly {
        readonly from: readonly S[];
        readonly to: S | readonly S[];
        readonly condition: DeclaredHooks;
        readonly branch: DeclaredHooks;
      }[];
    };
  };
}

/** Copies the plain objects and lists of a tree and freezes them. Entities, classes and dates stay as they are. */
function frozenCopy<T>(value: T): T {
  if (Array.isArray(value)) return Object.freeze(value.map(frozenCopy)) as T;
  if (typeof value !== 'object' || value === null || Object.getPrototypeOf(value) !== Object.prototype) {
    return value;
  }
  return Object.freeze(
    Object.fromEntries(Object.entries(value).map(([key, item]) => [key, frozenCopy(item)])),
  ) as T;
}

function inspectWhole(this: object, _depth: number, options: InspectOptions): string {
  return inspect({ ...this }, { ...options, depth: 6 });
}

/** Freezes a tree, and has `console.log` print all its levels. */
export function finishTree<T extends object>(tree: T): T {
  return Object.freeze(
    Object.defineProperty({ ...frozenCopy(tree) }, inspect.custom, { value: inspectWhole }),
  );
}
