/*
 * The commonest changes of a run, each as one statement with no transaction, where the database has that: a
 * launch, a step that leads straight to the next, and a step that leads to no other job.
 */
import type { RunningJob } from '../../../jobs/job-kind';
import { jobsOf } from '../../../jobs/jobs-of';
import type { RunRow } from '../../../storage/tables/run-tables';
import type { AfterCommit } from '../../../storage/transactions/journal';
import { announce } from './announce';
import type { DurableRun } from '../durable-run';
import { jobsFor } from './save-run';
import { carriedTicket } from '../working/tickets';
import { writeAtOnce, writesAtOnce, writesOf } from './write-run';

/** `carried`: the job, still leased, now holds the next task. `stale`: the run has changed, or the lease is lost. */
export type SavedAtOnce = 'ended' | 'carried' | 'stale';

function isPlainChange(run: DurableRun): boolean {
  const { assigned, withdrawnJobs, withdrawnWork, needsWorker } = run.effects;
  return (
    assigned.size + withdrawnJobs.length + withdrawnWork.length === 0 && !needsWorker && writesAtOnce(run)
  );
}

async function announceNow(run: DurableRun, next: RunRow): Promise<void> {
  const hooks: AfterCommit[] = [];
  announce({ afterCommit: (hook) => hooks.push(hook) }, run, next);
  await run.engine.store.transactions.runAfterCommit(hooks);
}

/** For a caller that is in no transaction. Resolves false, with nothing written, if the launch needs one. */
export async function launchAtOnce(run: DurableRun): Promise<boolean> {
  const [job, second] = isPlainChange(run) ? jobsFor(run) : [];
  if (!job || second) return false;
  const next = run.nextRow();
  await jobsOf(run.engine.store).enqueueWith(writesOf(run, next), job);
  await announceNow(run, next);
  return true;
}

/** For a step that wrote nothing through `manager`. Resolves undefined if its outcome needs a transaction. */
export async function saveStepAtOnce(
  run: DurableRun,
  job: RunningJob,
  mayCarry: boolean,
): Promise<SavedAtOnce | undefined> {
  const [wait, second] = run.effects.begun.values();
  if (second || !isPlainChange(run)) return undefined;
  if (wait) {
    if (!mayCarry || !job.mayGoOn || run.paused || wait.type !== 'task' || wait.dueAt > run.now())
      return undefined;
    wait.ticket = carriedTicket(job.id, run.row.revision);
  }
  const next = run.nextRow();
  const { transactions } = run.engine.store;
  const writes = writesOf(run, next, job.leased);
  const saved = await (wait
    ? transactions.read((runner) => writeAtOnce(runner, run, writes))
    : job.endWith(writes));
  if (!saved) return 'stale';
  await announceNow(run, next);
  return wait ? 'carried' : 'ended';
}
