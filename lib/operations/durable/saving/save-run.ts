import type { NewJob, RunningJob } from '../../../jobs/job-kind';
import { jobsOf } from '../../../jobs/jobs-of';
import { ChangeSet } from '../../../storage/changes/change-set';
import type { Statement } from '../../../storage/dialects/statement';
import {
  type RunRow,
  runSchema,
  runStepSchema,
  type RunValueRow,
  runValueSchema,
} from '../../../storage/tables/run-tables';
import type { Transaction } from '../../../storage/transactions/transaction';
import { write } from '../../../storage/writing/writer';
import { addRunItem, cancelRunItem } from '../../../work/run-items';
import { locate } from '../../tree';
import type { DurableRun } from '../durable-run';
import type { Encoder } from '../encoding/encoder';
import { toAscii } from '../encoding/stored-text';
import { routeOf } from '../working/routes';
import { announce } from './announce';

export const RUN_JOB = 'step';

export function valueRows(runId: string, { newValues }: Encoder): RunValueRow[] {
  return Array.from(newValues, ([id, text]) => ({ runId, id, value: toAscii(text) }));
}

function jobsFor({ row, root, effects }: DurableRun): NewJob[] {
  const common = {
    kind: RUN_JOB,
    route: routeOf(row),
    subject: { type: 'run', id: row.id },
    tenant: row.tenant,
  };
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

/** A run's next row with its history and values, unless its revision has moved on. `fence` is a further condition. */
export function runChangeSet(run: DurableRun, next: RunRow, fence?: Statement): ChangeSet {
  const { store } = run.engine;
  const { id, revision } = run.row;
  const set = new ChangeSet();
  if (revision === 0) {
    set.insert(store.table(runSchema), next);
  } else {
    const { status, steps, state, mail, updatedAt, endedAt } = next;
    const changes = { status, revision: next.revision, steps, state, mail, updatedAt, endedAt };
    const where = {
      sql: `{revision} = ?${fence ? ` AND ${fence.sql}` : ''}`,
      parameters: [revision, ...(fence?.parameters ?? [])],
    };
    set.update(store.table(runSchema), { ids: [id], changes, where, checked: true });
  }
  for (const row of run.effects.steps) set.insert(store.table(runStepSchema), row);
  for (const row of valueRows(id, run.encoder)) set.insert(store.table(runValueSchema), row);
  return set;
}

/**
 * Stores a run's next revision with its work and its jobs, in that order, which is the order of locks. `job` is
 * the one that this ends. Resolves false, with nothing written, if someone else stored that revision first.
 */
export async function saveRun(
  transaction: Transaction,
  run: DurableRun,
  job?: RunningJob,
  last = false,
): Promise<boolean> {
  const { engine, effects } = run;
  const { store } = engine;
  const next = run.nextRow();
  const set = runChangeSet(run, next);
  for (const item of effects.assigned.values())
    addRunItem(store, set, { ...item, runId: next.id, tenant: next.tenant });
  jobsOf(store).add(set, jobsFor(run), engine.now(), hasOlderTask(run) ? undefined : job);
  const withdrawn = effects.withdrawnJobs.filter((id) => id !== job?.id);
  if (
    !(await write(store, transaction, [set], last && withdrawn.length + effects.withdrawnWork.length === 0))
  )
    return false;
  for (const ticket of effects.withdrawnWork) await cancelRunItem(store, transaction, next.id, ticket);
  await jobsOf(store).cancel(transaction, withdrawn);
  announce(transaction, run, next);
  return true;
}
