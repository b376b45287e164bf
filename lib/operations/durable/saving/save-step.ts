import type { RunningJob } from '../../../jobs/job-kind';
import type { Transaction } from '../../../storage/transactions/transaction';
import { write } from '../../../storage/writing/writer';
import type { DurableRun } from '../durable-run';
import { carriedTicket } from '../working/tickets';
import { announce } from './announce';
import { runChangeSet } from './save-run';

/** `carried`: the job, still leased, now holds the next task. `stale`: the run has changed, or the lease is lost. */
export type SavedAtOnce = 'ended' | 'carried' | 'stale';

/**
 * Stores a step that wrote nothing through `manager`, and that leads straight to the next or to no other job, where
 * the database needs only one statement for that. Resolves undefined for any other.
 */
export async function saveStepAtOnce(
  run: DurableRun,
  job: RunningJob,
  mayCarry: boolean,
): Promise<SavedAtOnce | undefined> {
  const { store } = run.engine;
  const { begun, assigned, withdrawnJobs, withdrawnWork, needsWorker } = run.effects;
  const [wait, second] = begun.values();
  const isPlain = assigned.size + withdrawnJobs.length + withdrawnWork.length === 0 && !needsWorker;
  if (second || !isPlain || !store.dialect.combiner?.alone) return undefined;
  if (wait) {
    if (!mayCarry || !job.mayGoOn || run.paused || wait.type !== 'task' || wait.dueAt > run.now())
      return undefined;
    wait.ticket = carriedTicket(job.id, run.row.revision);
  }
  const next = run.nextRow();
  const set = runChangeSet(run, next, job.leased);
  if (!wait) job.endWith(set);
  const save = async (transaction: Transaction): Promise<SavedAtOnce> => {
    if (!(await write(store, transaction, [set], true))) return 'stale';
    announce(transaction, run, next);
    return wait ? 'carried' : 'ended';
  };
  return await job.fenced(() =>
    store.transactions.run(save, { deferred: true, separate: true, tenant: job.tenant }),
  );
}
