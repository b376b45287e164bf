import type { Reason } from '../errors';
import type {
  ActionOf,
  ActorOf,
  AnyClass,
  Charted,
  ChartNameOf,
  ChartStateOf,
  DelegateOf,
  FlowNames,
  flowTypes,
  InputOf,
  OwnerNameOf,
  OwnerOf,
  State,
  StateOf,
  StateOrParentOf,
} from '../flowchart/names';
import type { Call, CallArguments } from '../flowchart/transition';
import type { Flowprocessor } from '../flowchart/tree';
import type { CurrentOwners, Workprocessor } from '../workchart/tree';
import type { PascalCase } from './method-names';

export type Listed<N, K extends string> = N extends {
  readonly [Key in K]: readonly (infer Name extends string)[];
}
  ? Name
  : never;

export type ListedStates<N> = N extends { readonly states: infer S }
  ? S extends readonly State[]
    ? S[number]
    : S[keyof S & string] & State
  : never;

export type PredicateWords<N> = N extends { readonly states: infer S }
  ? S extends readonly string[]
    ? S[number]
    : keyof S & string
  : never;

export type ListedParents<N> = N extends { readonly parents: infer P } ? keyof P & string : never;

/** Holds the members of `parents` to the states and parents of the chart, so that a misspelt one does not compile. */
type KnownMembers<N, Base = unknown> = N extends { readonly parents: infer P }
  ? {
      readonly parents: {
        readonly [Name in keyof P]: readonly StateOrParentOf<AllNames<N, Base>, ListedChart<N>>[];
      };
    }
  : unknown;

export type Parents = NonNullable<FlowNames['parents']>;

/** `P` is inferred by itself, so that the check falls away for a caller whose names are a type parameter. */
export type CheckedParents<P, N, Base = unknown> = { readonly parents?: P | undefined } & NoInfer<
  string extends keyof P ? unknown : KnownMembers<N, Base>
>;

export type ListedChart<N> = N extends { readonly chart: infer C extends string } ? C : '';

export type ListedSchema<N, A> = N extends { readonly inputs: infer I }
  ? A extends keyof I
    ? I[A]
    : undefined
  : undefined;

export interface NamedTypes<N> {
  readonly charts: {
    readonly [C in ListedChart<N>]: {
      states: Record<ListedStates<N>, true>;
      parents: Record<ListedParents<N>, true>;
      actions: Record<Listed<N, 'actions'>, true>;
      /** Of a function type's overloads, inference reads the last: here, the outermost `withFlow`. */
      listed: () => Listed<N, 'actions'>;
    };
  };
  readonly states: Record<ListedChart<N> extends '' ? ListedStates<N> : never, true>;
  readonly actions: { readonly [A in Listed<N, 'actions'>]: ListedSchema<N, A> };
  readonly delegates: Record<Listed<N, 'delegates'>, true>;
  readonly owners: N extends { readonly owners: infer O extends object } ? O : object;
}

/** Carries the names given to `withFlow`, for types such as `StateOf`. It has no value at run time. */
export interface Marked<N> {
  readonly [flowTypes]: NamedTypes<N>;
}

export interface ChartView<S extends State> {
  /** Always read from the column. */
  readonly currentState: S;
  /** The state that this instance last left; null before its first move. */
  readonly previousState: S | null;
  readonly flowprocessor: Flowprocessor<S>;
}

/**
 * The names of a class, read through a mapped type. `save({ ...order })` gives an intersection with `currentState` on both sides,
 * whose members the compiler cannot list before it has this type, so testing `T` itself would never end. A mapped
 * type is merely empty until then, and `unknown` leaves the answer to the other side.
 */
export type NamesOf<T> =
  Partial<T> extends { readonly [flowTypes]?: infer Names } ? { readonly [flowTypes]: Names } : unknown;

/** Being conditional, it is known to be one of the class's states inside the class too, where `this` is generic. */
export type OwnState<T> = T extends unknown
  ? NamesOf<T> extends infer Names extends Charted
    ? StateOf<Names>
    : unknown
  : never;

/** The action names of `this`, so that an inherited method also knows the actions of a subclass. */
export type OwnAction<T> = T extends Charted ? ActionOf<T> : never;

/** The type of an entity's `charts`: the current and previous state of each named chart. */
export type OwnCharts<T> = T extends unknown
  ? NamesOf<T> extends infer Names extends Charted
    ? { readonly [C in Exclude<ChartNameOf<Names>, ''>]: ChartView<ChartStateOf<Names, C>> }
    : unknown
  : never;

// Typed from `this`, so that they widen with every `withFlow` of a class, where an intersection would narrow.
/** What `withFlow` adds to an entity with an unnamed chart: its current and previous state. */
export interface UnnamedChartMembers extends Charted {
  /** Always read from the column. */
  readonly currentState: OwnState<this>;
  /** The state that this instance last left; null before its first move. */
  readonly previousState: OwnState<this> | null;
}

/** What `withFlow` adds to an entity with named charts: `charts`, which has the state of each. */
export interface NamedChartMembers extends Charted {
  readonly charts: OwnCharts<this>;
}

/** The `flowprocessor` member, which describes the states and actions of the unnamed chart. */
export interface HasFlowprocessor<T extends Charted> {
  readonly flowprocessor: Flowprocessor<StateOf<T>, ActionOf<T>>;
}

/** The `workprocessor` member, which describes the tasks and owners of the workchart. */
export interface HasWorkprocessor<T extends Charted> {
  readonly workprocessor: Workprocessor<DelegateOf<T>, OwnerNameOf<T>, OwnerOf<T>>;
}

export type ActionMethod<T extends Charted, A extends ActionOf<T>> = (
  ...call: CallArguments<ActorOf<T>, InputOf<T, A>>
) => Promise<boolean>;

/** The methods that `withFlow` gives every entity, for firing actions and asking which could fire. */
export interface FlowMembers<T extends Charted> {
  /** Fires an action by name, in memory. */
  processAction<A extends ActionOf<T>>(action: A, ...call: Parameters<ActionMethod<T, A>>): Promise<boolean>;
  /** Fires an action by name, and saves. */
  processActionAndSave<A extends ActionOf<T>>(
    action: A,
    ...call: Parameters<ActionMethod<T, A>>
  ): Promise<boolean>;
  /** The actions that could fire now. No hook runs. */
  availableActions(call?: Call<ActorOf<T>>): Promise<OwnAction<this>[]>;
  /** Every reason why an action would not fire; empty when it would. */
  whyNot(action: ActionOf<T>, call?: Call<ActorOf<T>>): Promise<Reason[]>;
}

export type DelegateMethod<T extends Charted> = (
  to: OwnerOf<T>,
  by?: OwnerOf<T> | null,
  call?: Pick<Call, 'note' | 'manager'>,
) => Promise<boolean>;

/** What `withFlow` adds to an entity with `delegates`, for assigning tasks and reading their owners. */
export interface WorkMembers<T extends Charted> extends HasWorkprocessor<T> {
  readonly currentWorkOwners: { readonly [D in DelegateOf<T>]: CurrentOwners<OwnerOf<T>> | null };
  /** Assigns a task by name, in memory. */
  processDelegateAction(name: DelegateOf<T>, ...rest: Parameters<DelegateMethod<T>>): Promise<boolean>;
  /** Assigns a task by name, and saves. */
  processDelegateActionAndSave(name: DelegateOf<T>, ...rest: Parameters<DelegateMethod<T>>): Promise<boolean>;
  /** Reads the stored work, for a workchart with `eager: false`. Unsaved assignments stay. */
  loadWork(call?: Pick<Call, 'manager'>): Promise<this>;
}

export type Forms<Name extends string> = Name | `${Name}AndSave` | `${Name}!`;

export type IfAny<Names, Members> = [Names] extends [never] ? unknown : Members;

export type IfUnnamed<N, Members, Otherwise = unknown> = IfAny<
  ListedStates<N>,
  ListedChart<N> extends '' ? Members : Otherwise
>;

/** What one `withFlow` adds to instances. `T` holds its names and the inherited ones. */
export type FlowInstance<N, T extends Charted> = Marked<N> &
  IfUnnamed<N, UnnamedChartMembers & HasFlowprocessor<T>, NamedChartMembers> &
  IfAny<ListedStates<N> | Listed<N, 'actions'>, FlowMembers<T>> &
  IfAny<DelegateOf<T>, WorkMembers<T>> & {
    [W in PredicateWords<N> | ListedParents<N> as `is${PascalCase<W>}`]: () => boolean;
  } & {
    [A in Listed<N, 'actions'> & ActionOf<T> as Forms<A>]: ActionMethod<T, A>;
  } & {
    [A in Listed<N, 'actions'> & ActionOf<T> as `can${PascalCase<A>}`]: (
      call?: Call<ActorOf<T>> & { readonly input?: InputOf<T, A> },
    ) => Promise<boolean>;
  } & {
    [D in Listed<N, 'delegates'> as Forms<D>]: DelegateMethod<T>;
  };

/** The names that one `withFlow` call lists, together with those that its base class has. */
export type AllNames<N, Base> = Marked<N> &
  (Base extends AnyClass<infer I extends Charted> ? Pick<I, typeof flowTypes> : unknown);

/** What `withFlow` adds to its base class. */
export type FlowClass<N, Base = unknown> =
  // eslint-disable-next-line @typescript-eslint/no-explicit-any -- TypeScript knows a mixin only by this signature
  (new (...args: any[]) => FlowInstance<N, AllNames<N, Base>>) &
    IfUnnamed<N, HasFlowprocessor<AllNames<N, Base>>> &
    IfAny<Listed<N, 'delegates'>, HasWorkprocessor<AllNames<N, Base>>>;
