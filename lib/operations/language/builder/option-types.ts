import type { EntityManager } from 'typeorm';
import type { Schema } from '../../../flowchart/schema';
import type { BusinessCalendar } from '../../../time/calendar';
import type { Duration } from '../../../time/duration';
import type { HandlerContext, ReadContext, StepContext } from '../../context';

export type Read<D, Deps, T> = (context: ReadContext<D, Deps>) => T | PromiseLike<T>;

/** A value, or a function that gives it when the run gets there. */
export type Given<D, Deps, T> = T | Read<D, Deps, T>;

export type ErrorClass = abstract new (...args: never[]) => unknown;
export type Rescued = ErrorClass | readonly ErrorClass[];

/** Makes the compiler note the keys of an options object. */
export type Keys<K extends PropertyKey> = { readonly [P in K]?: unknown };

export interface HandlerOptions<D, Deps> {
  /** Exceptions that become failures: under the name of their class, or under the key in `{ code: Class }`. */
  readonly rescue?: Rescued | Readonly<Record<string, Rescued>>;
  /** Runs after a failure, once the steps inside are undone. What it returns joins the data. */
  readonly onFailure?: (context: HandlerContext<D, Deps>) => unknown;
  /** Runs after an exception that outlasted its retries, before anything is undone. */
  readonly onError?: (context: HandlerContext<D, Deps>) => unknown;
  /** Runs when `timeout` has passed. */
  readonly onTimeout?: (context: HandlerContext<D, Deps>) => unknown;
  /** Runs when it is cancelled while under way. */
  readonly onCancel?: (context: StepContext<D, Deps>) => unknown;
}

export interface SkipOptions<D, Deps> {
  /** Its name in traces, histories and diagrams. */
  readonly name?: string;
  readonly if?: Read<D, Deps, unknown>;
  readonly unless?: Read<D, Deps, unknown>;
}

/** What every step and block takes. `After` is the data once it is done. */
export interface BlockOptions<D, Deps, After = D> extends SkipOptions<D, Deps>, HandlerOptions<D, Deps> {
  /** Gets the data as this step left it. */
  readonly undo?: (context: StepContext<After, Deps>) => unknown;
  /** Past it, the step fails with the code `timeout`. For a step that is retried, it limits each attempt. */
  readonly timeout?: Duration;
}

/** How often a step is tried after an exception or a timeout, and how long it pauses between attempts. */
export interface RetryOptions {
  /** In all, with the first. Default: 3. */
  readonly attempts?: number;
  /** The pause before the second attempt. Default: none. */
  readonly backoff?: Duration;
  /** Multiplies each later pause. Default: 1. */
  readonly factor?: number;
  /** The longest pause. Default: an hour, or `backoff` if that is longer. */
  readonly maxBackoff?: Duration;
}

export interface TaskOptions<D, Deps, After = D> extends BlockOptions<D, Deps, After> {
  /** Tries again after an exception or a timeout, but not after `fail()`. */
  readonly retry?: number | RetryOptions;
}

export type ScratchOption = boolean | string | readonly string[];

/** The options of an operation's `step`, such as its retries, its time limit and its error handlers. */
export interface StepOptions<D, Deps = object, After = D, Scratch = ScratchOption> extends TaskOptions<
  D,
  Deps,
  After
> {
  /** Fields of its result, or all of them, that only the next step sees. */
  readonly scratch?: Scratch;
}

export interface RepeatOptions<D, Deps, After> extends BlockOptions<D, Deps, After> {
  /** Asked after each round. */
  readonly until?: Read<After, Deps, unknown>;
  /** Asked before each round. */
  readonly while?: Read<D, Deps, unknown>;
  /** The most rounds that it makes. */
  readonly times?: number;
}

export interface EachOptions<D, Deps, As, Index, Into> extends BlockOptions<D, Deps> {
  /** The field that holds the item. Default: `item`. */
  readonly as?: As;
  /** A field that holds its index. */
  readonly index?: Index;
  /** A field that gets what each item's steps returned, in the order of the list. */
  readonly into?: Into;
  /** How many items are under way at once. Default: 1. */
  readonly concurrency?: number;
}

export interface ReceiveOptions<D, Deps, S, Into> extends BlockOptions<D, Deps> {
  /** Checks and types what arrives. */
  readonly input?: S;
  /** Keeps it whole in this field. Otherwise its fields join the data. */
  readonly into?: Into;
}

export interface AssignOptions<D, Deps, S, Into, By> extends ReceiveOptions<D, Deps, S, Into> {
  readonly group?: Given<D, Deps, string>;
  /** The owner: the name of a field that holds them, a function, or the entity. */
  readonly to?: (keyof D & string) | Read<D, Deps, object | null | undefined> | (object & { call?: never });
  readonly goalTime?: Given<D, Deps, Duration | Date>;
  readonly deadline?: Given<D, Deps, Duration | Date>;
  readonly priority?: Given<D, Deps, number>;
  /** Counts `goalTime` and `deadline` in working time. */
  readonly calendar?: BusinessCalendar;
  /** A field that gets the person who completed it. */
  readonly byInto?: By;
  /** The fields of the data that the person may see, to know what they are asked about. */
  readonly show?: readonly (keyof D & string)[];
}

export interface ActionOptions<D, Deps> extends TaskOptions<D, Deps> {
  readonly input?: Read<D, Deps, unknown> | Readonly<Record<string, unknown>>;
  readonly by?: Read<D, Deps, unknown>;
  readonly note?: Given<D, Deps, string>;
}

/** Calls `run` to run the body, which rejects when the body does not succeed. */
export type Wrap<D, Deps> = (
  run: (options?: { readonly manager?: EntityManager }) => Promise<void>,
  context: StepContext<D, Deps>,
) => unknown;

export type AroundHook<D, Deps> = (run: () => Promise<unknown>, context: StepContext<D, Deps>) => unknown;

export interface OperationOptions<D, Deps, In = Schema, Out = Schema> extends HandlerOptions<D, Deps> {
  readonly input?: In;
  readonly output?: Out;
  /** A durable run ends on the version that it began with. Default: 1. */
  readonly version?: number;
  /** What steps get as `deps`. */
  readonly deps?: Deps;
  readonly timeout?: Duration;
  /** Runs before each step. */
  readonly before?: (context: StepContext<D, Deps>) => unknown;
  /** Runs after each step that returns, with the new data. */
  readonly after?: (context: StepContext<D, Deps>) => unknown;
  readonly around?: AroundHook<D, Deps>;
}
