import { setMaxListeners } from 'node:events';
import { InvalidArgument, InvalidStatus } from '../errors';
import { readCount } from '../flowchart/read-option';
import { followCharts } from '../jobs/charts/follow-charts';
import type { Job, JobRetryOptions, Jobs, RunDueOptions } from '../jobs/job-types';
import type { JobWorker, StopOptions, WorkerOptions } from '../jobs/worker-types';
import { jobsOf } from '../jobs/jobs-of';
import { listJobs } from '../jobs/list-jobs';
import { cancelJob, getJob, retryJob } from '../jobs/manage-job';
import { startPolling } from '../jobs/running/polling-worker';
import { startOnQueue } from '../jobs/running/queue-worker';
import { type Drain, runDue } from '../jobs/running/run-due';
import { checkOptions } from '../flowchart/check-options';
import { readConcurrency, readRetryPolicy, readWorkerSettings } from '../jobs/settings';
import { nextWakeAt } from '../jobs/sql/due';
import { deleteInPages, finishedIn } from '../storage/reading/prune';
import type { Store } from '../storage/store';
import { jobSchema } from '../storage/tables/job-tables';
import { TransactionContext } from '../storage/transactions/transaction-context';
import type { Part } from './part';

export interface JobsOptions {
  /** How timers, background hooks and escalations are retried, and how long a job may take. */
  readonly jobs?: JobRetryOptions;
}

export interface JobsApi {
  readonly jobs: Jobs;

  /**
   * Runs jobs as they fall due, until it is stopped or the flow is closed. It keeps the process alive.
   *
   * @example
   * const worker = flow.startWorker({ concurrency: 5 });
   * process.once('SIGTERM', () => void worker.stop());
   */
  startWorker(options?: WorkerOptions): JobWorker;
}

export interface JobsEvents {
  job: Job;
}

function readDrain(options: RunDueOptions, closing: AbortSignal): Drain {
  checkOptions('runDue', options, ['limit', 'concurrency', 'signal']);
  const { limit, concurrency = 1, signal } = options;
  if (signal !== undefined && typeof (signal as Partial<AbortSignal> | null)?.addEventListener !== 'function')
    throw new InvalidArgument('"signal" must be an AbortSignal.');
  return {
    limit: limit === undefined ? Infinity : readCount('limit', limit),
    concurrency: readConcurrency(concurrency),
    signals: signal ? [closing, signal] : [closing],
  };
}

export function connectJobs(store: Store, options: JobsOptions): Part<JobsApi> {
  const scheduler = jobsOf(store);
  const retry = readRetryPolicy(options.jobs ?? {}, (error) => store.report(error));
  const closing = new AbortController();
  setMaxListeners(0, closing.signal);
  /** For each worker, the function that stops it, and for each drain, one that waits for it. */
  const active = new Set<() => Promise<unknown>>();
  followCharts(scheduler);

  function checkOpen(): void {
    if (closing.signal.aborted) throw new InvalidStatus('This flow is closed. Connect again to run jobs.');
  }

  const jobs: Jobs = {
    async runDue(given = {}) {
      const drain = readDrain(given, closing.signal);
      checkOpen();
      if (store.transactions.joined()?.queryRunner?.isTransactionActive) {
        throw new InvalidArgument(
          'runDue() cannot run inside a transaction, as each job commits its own. Call it after the commit.',
        );
      }
      const draining = TransactionContext.detached(() => runDue(scheduler, retry, drain));
      const wait = (): Promise<unknown> => draining;
      active.add(wait);
      return await draining.finally(() => active.delete(wait));
    },
    async nextDueAt() {
      const at = await nextWakeAt(store, scheduler.routes.known());
      return at === undefined ? null : new Date(at);
    },
    list: (filter = {}) => listJobs(store, filter),
    get: (id, call) => getJob(store, id, call ?? {}),
    retry: async (id, call) => await retryJob(scheduler, id, call ?? {}),
    cancel: async (id, call) => await cancelJob(scheduler, id, call ?? {}),
  };

  function startWorker(given: WorkerOptions = {}): JobWorker {
    const settings = readWorkerSettings(given);
    checkOpen();
    const worker = TransactionContext.detached(() =>
      given.queue
        ? startOnQueue(scheduler, retry, settings, given.queue)
        : startPolling(scheduler, retry, settings),
    );
    const stop = async (options: StopOptions = {}): Promise<void> => {
      // A worker whose options were refused runs on, and `close` must still stop it.
      await worker.stop(options);
      active.delete(stop);
    };
    active.add(stop);
    return { ...worker, stop };
  }

  return {
    api: { jobs, startWorker },
    prune: (scope) => deleteInPages(store, store.table(jobSchema), ...finishedIn(scope, 'finishedAt')),
    async close() {
      closing.abort();
      await Promise.allSettled([...active].map((wait) => wait()));
    },
  };
}
