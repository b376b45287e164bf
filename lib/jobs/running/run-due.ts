import { setImmediate as nextTurn } from 'node:timers/promises';
import type { JobScheduler } from '../job-scheduler';
import { DEFAULT_LEASE, type RetryPolicy } from '../settings';
import { WorkerSession } from './worker-session';
import { Slots } from './slots';

export interface Drain {
  readonly limit: number;
  readonly concurrency: number;
  readonly signals: readonly AbortSignal[];
}

/** Runs jobs until none is due. It rejects if the database does, once the running jobs have ended. */
export async function runDue(scheduler: JobScheduler, retry: RetryPolicy, drain: Drain): Promise<number> {
  const errors: unknown[] = [];
  const stop = (): void => void (session.stopping = true);
  const report = (error: unknown): void => {
    errors.push(error);
    stop();
  };
  const session = new WorkerSession(scheduler, { retry, lease: DEFAULT_LEASE, report });
  session.quota = drain.limit;
  session.stopping = drain.signals.some(({ aborted }) => aborted);
  for (const signal of drain.signals) signal.addEventListener('abort', stop);

  let ended = 0;
  let resume: (() => void) | undefined;
  const slots = new Slots(session, drain.concurrency, () => {
    ended++;
    resume?.();
  });
  try {
    while (!session.stopping) {
      // A synchronous driver would otherwise keep renewals and the caller's signal waiting.
      await nextTurn();
      const before = ended;
      const more = slots.free > 0 && (await slots.fill());
      // A job that ended during the claim may have made another due.
      if (more || ended !== before) continue;
      if (slots.busy === 0) break;
      await new Promise<void>((resolve) => (resume = resolve));
    }
  } finally {
    await slots.idle();
    await session.close();
    for (const signal of drain.signals) signal.removeEventListener('abort', stop);
  }
  if (errors.length > 0) throw errors[0];
  return session.taken;
}
