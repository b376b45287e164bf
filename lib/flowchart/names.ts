import type { Schema, SchemaInput, SchemaOutput } from './schema';

/** A state: a string, or the value of a numeric enum. */
export type State = string | number;

/** A class whose instances are `T`. It may be abstract, and its constructor may take anything. */
export type AnyClass<T = object> = abstract new (...args: never[]) => T;

/** The names that `withFlow` turns into methods. */
export interface FlowNames {
  /** Names this chart, on a class that has several. */
  readonly chart?: string;
  /** A list, or an enum: its values are the states, and its keys name the predicates. */
  readonly states?: readonly string[] | Readonly<Record<string, State>>;
  /** Groups of states, by name. A group may hold other groups, and a state is in at most one. */
  readonly parents?: Readonly<Record<string, readonly State[]>>;
  readonly actions?: readonly string[];
  /** The schema of an action's `input`. */
  readonly inputs?: Readonly<Record<string, Schema>>;
  readonly delegates?: readonly string[];
  /** The models that may own work. Stored rows hold these keys, so keep them when you rename a class. */
  readonly owners?: Readonly<Record<string, () => AnyClass>>;
}

/** No instance has this key. In types it carries a class's names from `withFlow` to the decorators. */
export const flowTypes: unique symbol = Symbol('flowTypes');

/** Names are held as keys, so that a second `withFlow` adds to them where a union would narrow. */
export interface FlowTypes {
  readonly charts: object;
  readonly states: object;
  readonly actions: object;
  readonly delegates: object;
  readonly owners: object;
}

/** An instance of any class that extends `withFlow(…)`. */
export interface Charted {
  readonly [flowTypes]: FlowTypes;
}

/** Stands in where no class is named, as in a bare `Transition`. */
export interface AnyCharted {
  readonly [flowTypes]: {
    readonly charts: Record<string, { states: Record<State, true>; actions: Record<string, true> }>;
    readonly states: Record<State, true>;
    readonly actions: Record<string, undefined>;
    readonly delegates: Record<string, true>;
    readonly owners: object;
  };
}

/** The names of a class's charts. The unnamed chart is `''`. */
export type ChartNameOf<T extends Charted> = keyof T[typeof flowTypes]['charts'] & string;

/** The states of a class's unnamed chart. */
export type StateOf<T extends Charted> = keyof T[typeof flowTypes]['states'] & State;

/** The states of one chart of a class; `''` is the unnamed one. */
export type ChartStateOf<
  T extends Charted,
  C extends string,
> = T[typeof flowTypes]['charts'] extends infer Charts
  ? C extends keyof Charts
    ? Charts[C] extends { states: infer S }
      ? keyof S & State
      : never
    : never
  : never;

/** The parents of one chart of a class; `''` is the unnamed one. */
export type ParentOf<
  T extends Charted,
  C extends string = '',
> = T[typeof flowTypes]['charts'] extends infer Charts
  ? C extends keyof Charts
    ? Charts[C] extends { parents: infer P }
      ? keyof P & string
      : never
    : never
  : never;

/** What may be named wherever a chart's states are: a state, or a parent. */
export type StateOrParentOf<T extends Charted, C extends string = ''> = ChartStateOf<T, C> | ParentOf<T, C>;

/** The names of a class's actions, in all of its charts. */
export type ActionOf<T extends Charted> = keyof T[typeof flowTypes]['actions'] & string;

/** The names of a class's tasks, as `withFlow` lists them under `delegates`. */
export type DelegateOf<T extends Charted> = keyof T[typeof flowTypes]['delegates'] & string;

export type OwnerNameOf<T extends Charted> = keyof T[typeof flowTypes]['owners'] & string;

export type InstanceOfThunk<F> = F extends () => AnyClass<infer I> ? I : never;

/** An instance of a model in `owners`. */
export type OwnerOf<T extends Charted, O extends OwnerNameOf<T> = OwnerNameOf<T>> = InstanceOfThunk<
  T[typeof flowTypes]['owners'][O]
>;

/** Who may act: an owner where the class names some, else anything. */
export type ActorOf<T extends Charted> = [OwnerNameOf<T>] extends [never] ? unknown : OwnerOf<T>;

/** What a caller passes as the `input` of action `A`, going by that action's schema. */
export type InputOf<T extends Charted, A extends ActionOf<T>> = SchemaInput<
  T[typeof flowTypes]['actions'][A]
>;

export type CheckedInputOf<T extends Charted, A extends ActionOf<T>> = SchemaOutput<
  T[typeof flowTypes]['actions'][A]
>;
