import type { BusinessCalendar } from '../time/calendar';
import type { Duration } from '../time/duration';
import type { ActionOf, Charted, ChartNameOf, flowTypes, InputOf, StateOrParentOf } from './names';
import type { BackgroundTransition, Transition, TransitionAttempt } from './transition';
import type { ValidationOptions } from './validation/options';

export type OneOrMany<T> = T | readonly T[];

export type MethodNameOf<T> = {
  [K in keyof T]-?: T[K] extends (...args: never[]) => unknown ? K : never;
}[keyof T] &
  string;

/** The name of a method, which gets the context, or a function, which gets the entity and the context. */
export type Hook<T, Context, Result = unknown> = MethodNameOf<T> | ((entity: T, context: Context) => Result);

/** The working time to count in: one calendar, or each entity's own. Null counts all time. */
export type CalendarOption<T> = BusinessCalendar | ((entity: T) => BusinessCalendar | null | undefined);

/** Fires `action` if the entity is still in the state after `wait`. */
export type TimerOptions<T extends Charted> = {
  [A in ActionOf<T>]: {
    /** A function that gives null sets no timer. Undefined throws, since it means that something was not loaded. */
    readonly wait: Duration | ((entity: T) => Duration | Date | null | undefined);
    readonly action: A;
    readonly calendar?: CalendarOption<T>;
    /** Asks `wait` again whenever the entity is saved. */
    readonly live?: boolean;
  } & (undefined extends InputOf<T, A>
    ? { readonly input?: InputOf<T, A> }
    : { readonly input: InputOf<T, A> });
}[ActionOf<T>];

/** An operation, alone or with the input to start it with. */
export type LaunchOptions<T extends Charted> =
  | { readonly name: string }
  | {
      readonly operation: { readonly name: string } | string;
      /** Default: `{ entity }`. */
      readonly input?: (entity: T, transition: TransitionAttempt<T> & Pick<Transition<T>, 'to'>) => unknown;
      /** The run's `key`, to find it by. A key that a run of the operation has already launches nothing. */
      readonly key?: (
        entity: T,
        transition: TransitionAttempt<T> & Pick<Transition<T>, 'to'>,
      ) => string | PromiseLike<string>;
    };

export interface SharedFlowstateOptions<T extends Charted> {
  /** Runs on entering the state, before the column is set. */
  readonly preprocess?: OneOrMany<Hook<T, Transition<T>>>;
  /** Runs on leaving the state. */
  readonly postprocess?: OneOrMany<Hook<T, Transition<T>>>;
  /** Runs once the transaction that entered the state has committed. */
  readonly afterCommit?: OneOrMany<Hook<T, Transition<T>>>;
  /** Runs on a worker after the commit, at least once, also after a crash. */
  readonly background?: OneOrMany<Hook<T, BackgroundTransition<T>>>;
}

/** The settings of one state of a chart, such as its hooks, its timers and the operations that it launches. */
export interface FlowstateOptions<T extends Charted> extends SharedFlowstateOptions<T> {
  readonly label?: string;
  /** Entering the state completes all open work. */
  readonly final?: boolean;
  /** The state suspends the tasks and timers of the one before it, until it is left. */
  readonly hold?: boolean;
  /** Anything of yours, which `describeChart` passes on. */
  readonly meta?: unknown;
  readonly after?: OneOrMany<TimerOptions<T>>;
  /** Starts a durable run with the transition that enters the state. */
  readonly launch?: OneOrMany<LaunchOptions<T>>;
}

export type TransitionOptions<T extends Charted, S, A extends ActionOf<T>> = {
  readonly from: OneOrMany<S> | '*';
  /** Passes on a truthy result; refuses with a falsy one, or with `refuse(reason)`. */
  readonly condition?: OneOrMany<Hook<T, TransitionAttempt<T, A>>>;
  /** Runs inside the transaction, after the last `postprocess` and before the first `preprocess`. */
  readonly run?: OneOrMany<Hook<T, Transition<T, A>>>;
  readonly afterCommit?: OneOrMany<Hook<T, Transition<T, A>>>;
  /** It fires by itself when something is stored and its conditions pass. */
  readonly auto?: boolean;
  readonly label?: string;
  /** Anything of yours, which `describeChart` passes on. */
  readonly meta?: unknown;
} & (
  | { readonly to: S; readonly branch?: undefined; readonly resume?: false }
  | {
      readonly to: readonly S[];
      readonly branch: Hook<T, TransitionAttempt<T, A>, S | PromiseLike<S>>;
      readonly resume?: false;
    }
  | {
      readonly to: OneOrMany<S>;
      readonly branch?: undefined;
      /** Enters whichever state of `to` the entity was last in, else the first. */
      readonly resume: true;
    }
);

/** The actions that the outermost `withFlow` lists need transitions; inherited ones may be overridden. */
export type ActionsOptions<T extends Charted, C extends string> =
  T[typeof flowTypes]['charts'] extends Record<C, { actions: infer All; listed: () => infer Listed }>
    ? {
        readonly [A in Listed & ActionOf<T>]: OneOrMany<TransitionOptions<T, StateOrParentOf<T, C>, A>>;
      } & {
        readonly [A in Exclude<keyof All, Listed> & ActionOf<T>]?: OneOrMany<
          TransitionOptions<T, StateOrParentOf<T, C>, A>
        >;
      }
    : never;

/**
 * class-validator's options, or a function that gives them for each save. Its transition is the last of a chain,
 * and undefined when only an assignment is saved.
 */
export type ValidationSetting<T extends Charted, Entity = T> =
  | ValidationOptions
  | {
      // As a method, it lets a function for all classes name the class that it expects.
      choose(
        entity: Entity,
        transition: (TransitionAttempt<T> & Pick<Transition<T>, 'to'>) | undefined,
      ): ValidationOptions | undefined | PromiseLike<ValidationOptions | undefined>;
    }['choose'];

export interface ChartOptions<T extends Charted, C extends string> {
  /** The starting state. Default: the first listed. */
  readonly init?: StateOrParentOf<T, C>;
  /** The states that a new row may be saved in, unless actions took it further. Default: any. */
  readonly startsIn?: OneOrMany<StateOrParentOf<T, C>>;
  /** The property that holds the state. Default: `processStatus`. */
  readonly stateColumn?: keyof T & string;
  readonly flowstates?: { readonly [S in StateOrParentOf<T, C>]?: FlowstateOptions<T> } & {
    readonly '*'?: SharedFlowstateOptions<T>;
  };
  readonly actions?: ActionsOptions<T, C>;
  /** Runs once each transition of this chart has committed. */
  readonly afterCommit?: OneOrMany<Hook<T, Transition<T>>>;
  /** Lock the row and refresh its unchanged columns before the conditions run. */
  readonly lock?: boolean;
  /** Refuse to save a state that was set by hand. */
  readonly strict?: boolean;
  /** Every save by a stale copy rejects `StaleState`, also one with no move. It needs a `@VersionColumn`. */
  readonly optimistic?: boolean;
  /** `false` keeps no history. */
  readonly history?: boolean;
  /** How a saving form checks the class-validator rules, in place of the option of `connectFlowchart`. */
  readonly validation?: ValidationSetting<T>;
  /** The name of this class in stored rows. Default: the name of its root table. */
  readonly key?: string;
}

/** The argument of `@Flowchart`. */
export type FlowchartOptions<T extends Charted> = {
  [C in ChartNameOf<T>]: ChartOptions<T, C> &
    (C extends '' ? { readonly chart?: undefined } : { readonly chart: C });
}[ChartNameOf<T>];
