import { setImmediate as nextTurn } from 'node:timers/promises';
import type { JobBoard } from '../job-board';
import { DEFAULT_LEASE, type RetryPolicy } from '../settings';
import { Shift } from './shift';
import { Slots } from './slots';

export interface Drain {
  readonly limit: number;
  readonly concurrency: number;
  readonly signals: readonly AbortSignal[];
}

/** Runs jobs until none is due. It rejects if the database does, once the running jobs have ended. */
export async function runDue(board: JobBoard, retry: RetryPolicy, drain: Drain): Promise<number> {
  const errors: unknown[] = [];
  const stop = (): void => void (shift.stopping = true);
  const report = (error: unknown): void => {
    errors.push(error);
    stop();
  };
  const shift = new Shift(board, { retry, lease: DEFAULT_LEASE, report });
  shift.quota = drain.limit;
  shift.stopping = drain.signals.some(({ aborted }) => aborted);
  for (const signal of drain.signals) signal.addEventListener('abort', stop);

  let ended = 0;
  let resume: (() => void) | undefined;
  const slots = new Slots(shift, drain.concurrency, () => {
    ended++;
    resume?.();
  });
  try {
    while (!shift.stopping) {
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
    await shift.close();
    for (const signal of drain.signals) signal.removeEventListener('abort', stop);
  }
  if (errors.length > 0) throw errors[0];
  return shift.taken;
}
