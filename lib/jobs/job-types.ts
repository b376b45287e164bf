import type { EntityManager } from 'typeorm';
import type { Reason } from '../errors';
import type { TenantCall } from '../storage/tenancy';
import type { Duration } from '../time/duration';

/** A job that waits for its next attempt is `scheduled`, with the `error` of the last. */
export type JobStatus = 'scheduled' | 'running' | 'completed' | 'skipped' | 'failed' | 'cancelled';

/** A timer, background hook, escalation or step. The `job` event gives one as a commit left it. */
export interface Job {
  readonly id: string;
  /** `timer`, `background`, `escalation`, or a kind of durable runs. */
  readonly kind: string;
  /** What it does: a timer's action, or the state whose background hooks it runs. */
  readonly name: string;
  readonly status: JobStatus;
  /** An entity by its chart's key and its own, or a run. */
  readonly subject: { readonly type: string; readonly id: string } | null;
  /** Its tenant's key as text, on a job that has one. */
  readonly tenant?: string;
  /** When it is or was due; after a failed attempt, when the next is. */
  readonly runAt: Date;
  /** How many attempts have begun. */
  readonly attempts: number;
  /** What the last failed attempt threw, as `Name: message`. */
  readonly error: string | null;
  readonly stack: string | null;
  /** Why it was skipped. */
  readonly reasons: readonly Reason[];
  readonly createdAt: Date;
  readonly finishedAt: Date | null;
}

/** The options that the calls of `flow.jobs` share: a transaction to join, and a tenant. */
export interface JobCall extends TenantCall {
  /** The transaction to join. */
  readonly manager?: EntityManager;
}

/** Which jobs `flow.jobs.list` gives, and in what order. A job must meet every condition that is set. */
export interface JobFilter extends JobCall {
  readonly status?: JobStatus | readonly JobStatus[];
  readonly kind?: string;
  /** A charted entity, or a class for the jobs of all its rows. */
  readonly entity?: object;
  /** By when they were created. Default: `oldest`. `lastFinished` has only finished jobs, the latest to end first. */
  readonly order?: 'oldest' | 'newest' | 'lastFinished';
  /** Default 100, at most 1,000. */
  readonly limit?: number;
  /** The `next` of the page before. */
  readonly after?: string | null;
}

/** One page of `flow.jobs.list`. Pass its `next` as `after` to get the following page. */
export interface JobPage {
  readonly items: Job[];
  /** Null on the last page. */
  readonly next: string | null;
}

/** The options of `flow.jobs.runDue`, which runs the jobs that are due without starting a worker. */
export interface RunDueOptions {
  /** Stop after this many jobs. */
  readonly limit?: number;
  /** Default 1, which runs them in the order that they fell due. */
  readonly concurrency?: number;
  /** Start no further job once it aborts. */
  readonly signal?: AbortSignal;
}

/** The calls of `flow.jobs`. */
export interface Jobs {
  /**
   * Runs what is due by the clock, and what that makes due. Resolves how many attempts it made.
   *
   * @example
   * await flow.jobs.runDue({ limit: 500 });
   */
  runDue(options?: RunDueOptions): Promise<number>;
  /** When `runDue` will next find a job that this process can run. It may be in the past. */
  nextDueAt(): Promise<Date | null>;
  /**
   * Oldest first, unless `order` says otherwise.
   *
   * @example
   * const { items, next } = await flow.jobs.list({ status: 'failed' });
   */
  list(filter?: JobFilter): Promise<JobPage>;
  get(id: string, options?: JobCall): Promise<Job | null>;
  /** Makes a failed job due now, with all its attempts. Rejects `NotFound` or `InvalidStatus`. */
  retry(id: string, options?: JobCall): Promise<Job>;
  /** Cancels a scheduled, running or failed job. Rejects `NotFound` or `InvalidStatus`. */
  cancel(id: string, options?: JobCall): Promise<Job>;
}

/** The `jobs` option of `connectFlowchart`. */
export interface JobRetryOptions {
  /** How often a job is tried before it is kept as `failed`. Default 8. */
  readonly attempts?: number;
  /** The wait after the first failure; default 1 second. Each further wait is four times as long, up to an hour. */
  readonly backoff?: Duration | ((attempt: number) => Duration);
  /**
   * How long an attempt may take, as a duration or in milliseconds. Then its `signal` aborts, it is rolled back, and it
   * counts as one that threw `TimedOut`. Default: no limit.
   */
  readonly timeout?: Duration | number;
}

/** What `tracingChannel('typeorm-flowchart:job')` publishes for each attempt. */
export interface JobTrace {
  readonly id: string;
  readonly kind: string;
  readonly name: string;
  readonly subject: Job['subject'];
  /** The number of this attempt, counted from 1. */
  readonly attempt: number;
  readonly runAt: Date;
  /** How an attempt that did not throw ended. `lost`: it was cancelled, or another worker took it. */
  readonly result?: 'completed' | 'skipped' | 'postponed' | 'lost';
}
