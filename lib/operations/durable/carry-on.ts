/*
 * A step that wrote nothing through `manager` needs no transaction: where the database can, its outcome is one
 * compare-and-swap on the run, and its job, still leased, carries the next step too.
 */
import type { RunningJob } from '../../jobs/job-kind';
import type { AfterCommit } from '../../storage/transactions/journal';
import type { Task } from '../interpreter/state';
import { announce } from './announce';
import type { DurableRun } from './durable-run';
import { carriedTicket } from './tickets';
import { writeRun, writesAtOnce } from './write-run';

/** The next task, if it is due and all that the run now asks for. */
export function heirOf(run: DurableRun): Task | undefined {
  const { begun, assigned, withdrawnJobs, withdrawnWork } = run.effects;
  if (begun.size !== 1 || assigned.size + withdrawnJobs.length + withdrawnWork.length > 0) return undefined;
  const [wait] = begun.values();
  return wait?.type === 'task' && wait.dueAt <= run.now() && !run.paused && writesAtOnce(run) ? wait : undefined;
}

/** Resolves false if someone else changed the run first. */
export async function carryOn(run: DurableRun, heir: Task, job: RunningJob): Promise<boolean> {
  const { transactions } = run.engine.store;
  heir.ticket = carriedTicket(job.id, run.row.revision);
  const next = run.nextRow();
  if (!(await transactions.read((runner) => writeRun(runner, run, next)))) return false;
  const hooks: AfterCommit[] = [];
  announce({ afterCommit: (hook) => hooks.push(hook) }, run, next);
  await transactions.runAfterCommit(hooks);
  return true;
}
