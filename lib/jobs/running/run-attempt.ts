import { tracingChannel } from 'node:diagnostics_channel';
import { traced } from '../../flowchart/traced';
import type { Store } from '../../storage/store';
import { errorDetail } from '../describe-job';
import type { JobKind } from '../job-kind';
import { JobLost } from '../job-lost';
import type { JobTrace } from '../job-types';
import type { RetryPolicy } from '../settings';
import { finished, waiting } from '../sql/leased';
import type { Attempt } from './attempt';
import { WorkerStopped } from './worker-stopped';

/** How many more attempts a job gets whose workers die, before it is taken for the cause. */
const SPARE_ATTEMPTS = 5;

const jobChannel = tracingChannel<unknown, JobTrace>('typeorm-flowchart:job');

/** The job was not at fault, so it is due as before and the attempt does not count. */
async function putBack(attempt: Attempt): Promise<JobTrace['result']> {
  try {
    if (!attempt.result) await attempt.forFailure().postpone(attempt.runAt);
    return attempt.result ?? 'postponed';
  } catch (error) {
    if (error instanceof JobLost) return 'lost';
    throw error;
  }
}

async function perform(kind: JobKind, attempt: Attempt, limit: number): Promise<JobTrace['result']> {
  if (attempt.attempt > limit + SPARE_ATTEMPTS)
    throw new Error(`This job was begun ${attempt.attempt - 1} times, and its last worker never came back.`);
  try {
    await attempt.watch(() => kind.run(attempt));
    if (!attempt.result) await attempt.endAlone();
    return attempt.result;
  } catch (error) {
    if (error instanceof JobLost) return 'lost';
    if (error instanceof WorkerStopped) return await putBack(attempt);
    throw error;
  }
}

async function fail(store: Store, kind: JobKind, attempt: Attempt, error: unknown): Promise<void> {
  const changes = { status: 'failed', wakeAt: null, lease: null, detail: errorDetail(error) };
  try {
    await attempt.inTransaction(async (transaction) => {
      const isHandedOver = await kind.onFailed?.(transaction, attempt, error);
      const ending = isHandedOver ? finished('cancelled', store.now().getTime()) : {};
      await attempt.endIn(transaction, { ...changes, ...ending });
    });
  } catch (cause) {
    if (cause instanceof JobLost) throw cause;
    await attempt.endAlone(changes);
    store.report(cause);
  }
  store.report(error);
}

/** Runs a job and stores how it went. It rejects only if that could not be stored; the lease then runs out. */
export async function runAttempt(
  store: Store,
  retry: RetryPolicy,
  kind: JobKind,
  attempt: Attempt,
): Promise<void> {
  const { id, name, subject, runAt } = attempt;
  const limit = kind.attempts ?? retry.attempts;
  const trace = { id, kind: kind.name, name, subject, attempt: attempt.attempt, runAt: new Date(runAt) };
  const work = (): Promise<unknown> => perform(kind, attempt, limit);
  try {
    await (isTraced() ? traced(jobChannel, work, trace) : work());
  } catch (error) {
    if (attempt.result) return store.report(error);
    const failed = attempt.forFailure();
    const again = (): Promise<void> =>
      failed.endAlone({
        ...waiting(store.now().getTime() + retry.delayAfter(attempt.attempt)),
        detail: errorDetail(error),
      });
    await (attempt.attempt < limit ? again() : fail(store, kind, failed, error)).catch((cause: unknown) => {
      if (!(cause instanceof JobLost)) throw cause;
    });
  }
}

export function isTraced(): boolean {
  return [jobChannel.start, jobChannel.asyncEnd, jobChannel.error].some(
    ({ hasSubscribers }) => hasSubscribers,
  );
}
