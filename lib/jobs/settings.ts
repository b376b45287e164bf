import { InvalidArgument } from '../errors';
import { checkOptions } from '../flowchart/check-options';
import { describeValue } from '../flowchart/definition-reader';
import { readCount, readDuration } from '../flowchart/read-option';
import { DAY, HOUR } from '../time/duration';
import type { JobRetryOptions } from './job-types';
import type { StopOptions, WorkerOptions } from './worker-types';

const LONGEST_INTERVAL = DAY;
const MAX_CONCURRENCY = 10_000;

export const DEFAULT_LEASE = 30_000;

export interface RetryPolicy {
  readonly attempts: number;
  /** How many milliseconds an attempt may take. */
  readonly timeout: number | undefined;
  /** Milliseconds to wait after the failure of an attempt. */
  delayAfter(attempt: number): number;
}

export interface WorkerSettings {
  readonly concurrency: number;
  readonly pollInterval: number;
  readonly lease: number;
}

export const readConcurrency = (value: unknown): number => readCount('concurrency', value, MAX_CONCURRENCY);

function readInterval(name: string, value: unknown, least = 1): number {
  const milliseconds = typeof value === 'number' ? Math.round(value) : readDuration(name, value);
  if (milliseconds >= least && milliseconds <= LONGEST_INTERVAL) return milliseconds;
  throw new InvalidArgument(
    `"${name}" must be from ${least === 1 ? '1 millisecond' : least} to 1 day, not ${describeValue(value)}.`,
  );
}

export function readWorkerSettings(options: WorkerOptions): WorkerSettings {
  checkOptions('startWorker', options, ['concurrency', 'pollInterval', 'lease', 'queue']);
  const { concurrency = 5, pollInterval = 1_000, lease = DEFAULT_LEASE, queue } = options;
  if (queue !== undefined && typeof (queue as Partial<typeof queue> | null)?.start !== 'function') {
    throw new InvalidArgument(
      `"queue" must be a job queue such as bullmqQueue({ connection }), not ${describeValue(queue)}.`,
    );
  }
  return {
    concurrency: readConcurrency(concurrency),
    pollInterval: readInterval('pollInterval', pollInterval),
    lease: readInterval('lease', lease),
  };
}

/** `stop` may be a listener itself, so a signal's name, an event or an error in place of options is passed over. */
export function readStopTimeout(options: unknown): number | undefined {
  if (typeof options !== 'object' || options === null) return undefined;
  if (!('timeout' in options) && options.constructor?.name !== 'Object') return undefined;
  checkOptions('stop', options, ['timeout']);
  const { timeout } = options as StopOptions;
  return timeout === undefined ? undefined : readInterval('timeout', timeout, 0);
}

/** `report` gets what a `backoff` function throws, as the failure that it was asked about must still be stored. */
export function readRetryPolicy(options: JobRetryOptions, report: (error: unknown) => void): RetryPolicy {
  checkOptions('"jobs"', options, ['attempts', 'backoff', 'timeout']);
  const { attempts = 8, backoff = '1s', timeout } = options;
  const first = typeof backoff === 'function' ? 1_000 : readDuration('jobs.backoff', backoff);
  const growing = (attempt: number): number =>
    Math.min(first * 4 ** Math.min(attempt - 1, 16), Math.max(first, HOUR));
  return {
    attempts: readCount('jobs.attempts', attempts),
    timeout: timeout === undefined ? undefined : readInterval('jobs.timeout', timeout),
    delayAfter(attempt) {
      try {
        if (typeof backoff === 'function') return readDuration('jobs.backoff', backoff(attempt));
      } catch (error) {
        report(error);
      }
      return growing(attempt);
    },
  };
}
