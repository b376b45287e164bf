import type { Reason } from '../errors';
import type { ChangeSet } from '../storage/changes/change-set';
import type { Statement } from '../storage/dialects/statement';
import type { JobRow } from '../storage/tables/job-tables';
import type { Transaction } from '../storage/transactions/transaction';
import type { Job } from './job-types';

export type JobSubject = NonNullable<Job['subject']>;

export interface NewJob {
  /** Default: `newId()`. */
  readonly id?: string;
  readonly kind: string;
  /** Only a worker whose kind lists this among its `routes` takes the job. */
  readonly route: string;
  /** The name that lists of jobs show. It is cut to the length of its column. */
  readonly name: string;
  readonly subject?: JobSubject;
  /** Names it among its subject's jobs, for `cancelOf`. */
  readonly tag?: string;
  readonly tenant?: string | null | undefined;
  /** Epoch milliseconds. Default: now. */
  readonly runAt?: number;
  /** Plain JSON. It is never shown, and is erased when the job ends. */
  readonly payload?: unknown;
}

export interface ClaimedJob<Payload = unknown> {
  readonly id: string;
  readonly name: string;
  readonly route: string;
  readonly subject: JobSubject | null;
  readonly tenant: string | null;
  readonly payload: Payload;
  readonly runAt: number;
  /** From 1. Attempts that a dead worker began count too. */
  readonly attempt: number;
}

/** A job that returns nothing is completed. One that returns reasons is skipped. */
export type JobOutcome = { readonly skipped: readonly Reason[] } | undefined | void;

/** One attempt at a job. */
export interface RunningJob<Payload = unknown> extends ClaimedJob<Payload> {
  /** Aborts when the job is cancelled, another worker has taken it, or its time has run out. */
  readonly signal: AbortSignal;
  /** False once its worker is stopping or at its limit, when a job of many parts should leave the rest to another. */
  readonly mayGoOn: boolean;
  /**
   * Runs `work` in a transaction that begins at its first use, and ends the job in it. If `work` throws, its
   * writes are gone and the job is still open, so `commit` may be called again.
   */
  commit(work: (transaction: Transaction) => Promise<JobOutcome>): Promise<void>;
  /** Like `commit`, but the job goes on afterwards, unless `work` calls `hold`. It too commits only under the lease. */
  transact<T>(work: (transaction: Transaction) => Promise<T>): Promise<T>;
  /**
   * Inside `commit` or `transact`, once the subject's row is locked: throws unless the job is still this worker's, and
   * otherwise ends it there and then, so that the transaction's own cancelling passes it by.
   */
  hold(): Promise<void>;
  /** In place of `commit`: adds the job's end to a change set, whose first write must be a compare-and-swap with `leased`. */
  endWith(set: ChangeSet): void;
  /** Runs `work`, which stores such a change set, unless the job is known to be lost or out of time. */
  fenced<T>(work: () => Promise<T>): Promise<T>;
  /**
   * A condition that holds while the job is this worker's, for a write outside `commit`. It locks nothing, as a
   * subject's row is locked before its jobs.
   */
  readonly leased: Statement;
  /** In place of `commit`: gives the job back until an instant, without counting the attempt. */
  postpone(until: number): Promise<void>;
  /** Gives the next of a job's many parts the whole of `jobs.timeout`. */
  restartTimeout(): void;
  /** For `enqueue`: a new row as this worker would have claimed it, unless it has no room for it. */
  leaseNext(row: JobRow): { readonly row: JobRow; readonly committed: () => void } | undefined;
}

/** `later` is for a job that the batch had no time for, which goes back to the queue. */
export type BatchOutcome =
  'completed' | 'later' | { readonly skipped: readonly Reason[] } | { readonly error: unknown };

/** Runs many jobs of one route in one transaction. */
export interface Batching<Payload> {
  /** How many jobs a batch may have now. */
  size(route: string): number;
  /** Whether the jobs run code of the user's. */
  runsCode(route: string): boolean;
  /** `hold` locks the given jobs, and resolves those that are still this worker's. A job with no outcome runs by itself afterwards. */
  run(
    transaction: Transaction,
    jobs: readonly ClaimedJob<Payload>[],
    hold: (jobs: readonly ClaimedJob<Payload>[]) => Promise<readonly ClaimedJob<Payload>[]>,
  ): Promise<ReadonlyMap<ClaimedJob<Payload>, BatchOutcome>>;
}

export interface JobKind<Payload = unknown> {
  /** At most 16 characters. */
  readonly name: string;
  /** What this process can run. It is asked at every poll. */
  routes(): Iterable<string>;
  /** What it throws is retried with backoff. If it resolves without a `commit`, the job is completed. */
  run(job: RunningJob<Payload>): Promise<void>;
  /**
   * Runs in the transaction that marks the job as failed, before the job's row is locked. It resolves true if the
   * subject now holds the failure, and the job, with nothing left to retry, is then cancelled.
   */
  onFailed?(transaction: Transaction, job: ClaimedJob<Payload>, error: unknown): Promise<boolean | void>;
  /** Overrides the flow's `jobs.attempts` for this kind of job. */
  readonly attempts?: number;
  /** Why `flow.jobs.cancel` refuses jobs of this kind, and what to call instead. */
  readonly cancelRefusal?: string;
  /** One worker runs a subject's jobs of this kind one after the other. */
  readonly inOrder?: boolean;
  readonly batching?: Batching<Payload>;
}
