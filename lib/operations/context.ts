import type { EntityManager } from 'typeorm';
import type { Duration } from '../time/duration';
import type { Failure } from './failure';

declare const verdict: unique symbol;

/** What `finish`, `tryAgainIn` and `recover` give, for a step to return. */
export interface Verdict {
  readonly [verdict]: true;
}

/** What a condition, or any other function that only reads, is given. */
export interface ReadContext<Data = Record<string, unknown>, Deps = object> {
  readonly data: Readonly<Data>;
  readonly deps: Deps;
}

/**
 * What a step is given.
 *
 * @example
 * operation<{ total: number }>('pay').step('check', ({ data, fail }) => data.total > 0 || fail('empty_order'));
 */
export interface StepContext<Data = Record<string, unknown>, Deps = object> extends ReadContext<Data, Deps> {
  /** The name of the step. */
  readonly step: string;
  readonly runId: string;
  /** The key of the run's tenant as text, in a run or a recorded call that has one. */
  readonly tenant?: string;
  /** The same for every attempt at this step of this run: an idempotency key for other systems. */
  readonly stepKey: string;
  /** Counts from 1. */
  readonly attempt: number;
  /** Aborts when the step times out or is cancelled. */
  readonly signal: AbortSignal;
  /** In a durable run, what is written through it commits with the step's result. */
  readonly manager: EntityManager;
  /** Ends the step with a named failure. It throws, so nothing after it runs. */
  readonly fail: (code: string, details?: unknown) => never;
  /** Return it to end the operation early, with success. */
  readonly finish: (data?: object) => Verdict;
  /** Return it to have the step run again later. Durable runs only. */
  readonly tryAgainIn: (delay: Duration) => Verdict;
}

/** What `onFailure`, `onError` and `onTimeout` are given. */
export interface HandlerContext<Data = Record<string, unknown>, Deps = object> extends StepContext<
  Data,
  Deps
> {
  readonly error: Failure;
  /** Return it from a handler of a step or block to go on with the next step. */
  readonly recover: (data?: object) => Verdict;
}
