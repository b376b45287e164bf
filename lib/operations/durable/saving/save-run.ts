import type { NewJob, RunningJob } from '../../../jobs/job-kind';
import { jobsOf } from '../../../jobs/jobs-of';
import type { Transaction } from '../../../storage/transactions/transaction';
import { cancelRunItem, openRunItem } from '../../../work/run-items';
import { locate } from '../../tree';
import { announce } from './announce';
import type { DurableRun } from '../durable-run';
import { routeOf } from '../working/routes';
import { writeRun } from './write-run';

export const RUN_JOB = 'step';

export function jobsFor({ row, root, effects }: DurableRun): NewJob[] {
  const common = { kind: RUN_JOB, route: routeOf(row), subject: { type: 'run', id: row.id } };
  const jobs = [...effects.begun.values()].map((wait): NewJob => {
    const what = wait.type === 'timer' ? 'timer' : root && locate(root, wait.path)?.node.name;
    const runAt = wait.type === 'timer' ? wait.until : wait.dueAt;
    return { ...common, id: wait.ticket, name: `${row.operation}: ${what}`, runAt };
  });
  return effects.needsWorker ? [...jobs, { ...common, name: row.operation }] : jobs;
}

/** Then the next task does not jump the queue, so that branches take turns as they do in memory. */
function hasOlderTask({ state, effects }: DurableRun): boolean {
  return state.strands.some(({ wait }) => wait?.type === 'task' && !effects.begun.has(wait.ticket));
}

/**
 * Stores a run's next revision with its work and its jobs, in that order, which is the order of locks. `job` is
 * the one that this ends. Resolves false, with nothing written, if someone else stored that revision first.
 */
export async function saveRun(transaction: Transaction, run: DurableRun, job?: RunningJob): Promise<boolean> {
  const { engine, effects } = run;
  const { store } = engine;
  const next = run.nextRow();
  if (!(await writeRun(transaction.runner, run, next))) return false;
  for (const ticket of effects.withdrawnWork) await cancelRunItem(store, transaction, next.id, ticket);
  for (const item of effects.assigned.values())
    await openRunItem(store, transaction, { ...item, runId: next.id });
  const withdrawn = effects.withdrawnJobs.filter((id) => id !== job?.id);
  if (withdrawn.length > 0) await jobsOf(store).cancel(transaction, withdrawn);
  const jobs = jobsFor(run);
  if (jobs.length > 0) await jobsOf(store).enqueue(transaction, jobs, hasOlderTask(run) ? undefined : job);
  announce(transaction, run, next);
  return true;
}
