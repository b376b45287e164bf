import { WorkNotOpen, WorkTaken } from '../../errors';
import { entityStateOf } from '../../mixin/entity-state';
import type { CompiledWorkchart } from '../../workchart/compiled-workchart';
import { currentAssignment } from '../../workchart/task';
import { TaskEditor } from '../../workchart/task-editor';
import { TaskList } from '../../workchart/task-list';
import type { Binding } from '../binding';
import { type Ref, sameRef } from '../references';
import type { Store } from '../store';
import { flatten, groupBy } from '../tables/chunks';
import { historySchema } from '../tables/history-table';
import { jobSchema } from '../tables/job-tables';
import { workSchema } from '../tables/work-tables';
import type { Transaction } from '../transactions/transaction';
import { type Change, isMove, type OpenItems } from './change';
import { touchesWork } from './extension';
import { openItemsQuery, readOpenItems } from './open-items';
import { readLatestJobs } from './past-snapshot';
import { readWork } from './read-work';

/** Refuses an assignment by a copy that has not seen the task's present owner. */
function checkOwner(store: Store, { binding, entity }: Change, stored: TaskList, delegate: string): void {
  const { owners, className } = binding.model.workchart as CompiledWorkchart;
  const seen = entityStateOf(entity).storedTasks;
  const ownerIn = (tasks: TaskList): Ref | null => {
    const owner = currentAssignment(tasks.openTask(delegate))?.assignedTo;
    return owner ? store.references.ofOwner(owners, owner) : null;
  };
  if (!seen || seen === stored || sameRef(ownerIn(seen), ownerIn(stored))) return;
  const name = (ref: Ref | null): string => (ref ? `${ref.type} ${ref.id}` : 'nobody');
  throw new WorkTaken(
    `${className}.${delegate} was with ${name(ownerIn(seen))} when this copy saw it, ` +
      `and is now with ${name(ownerIn(stored))}. Reload it and try again.`,
  );
}

/** Plays the change's moves and assignments on its stored tasks, so that allocation finds those that open. */
function play(store: Store, change: Change, stored: TaskList): TaskEditor {
  const { binding, entity, at, kind, steps, deleted } = change;
  const workchart = binding.model.workchart as CompiledWorkchart;
  const editor = new TaskEditor(workchart, entity, stored, at);
  for (const step of steps) {
    if (isMove(step)) {
      // A repair into the row's own state opens what that state calls for, as for a row older than its chart.
      const from = step.action === null && step.from === step.to.name ? null : step.from;
      if (!deleted) editor.follow(step.chart, from, step.to);
    } else if (deleted) {
      throw new WorkNotOpen(
        `This ${workchart.className} is soft-removed, so it takes no work. Recover it first.`,
      );
    } else {
      if (kind !== 'insert') checkOwner(store, change, stored, step.delegate.name);
      editor.assign(step);
    }
  }
  if (kind === 'softRemove') editor.finishAll('cancelled');
  return editor;
}

/** By primary key, since an update of a range would lock the gaps that neighbours insert into on MySQL. */
async function readRetired(
  store: Store,
  transaction: Transaction,
  { key }: Binding,
  changes: readonly Change[],
  tasks: ReadonlyMap<Change, TaskList>,
): Promise<void> {
  const template =
    'SELECT {id} AS id, {subjectId} AS subject FROM {table} WHERE {subjectType} = ? AND {subjectId} IN (...) AND {removedAt} IS NULL';
  const parameters = [key, changes.flatMap(({ rowId }) => rowId.spellings)];
  const tables = [store.table(workSchema), store.table(historySchema)];
  const [work, history] = (
    await transaction.query(tables.map((table) => table.statement(template, parameters)))
  ).map((records) => groupBy(records, ({ subject }) => subject));
  for (const change of changes) {
    const idsIn = (rows: typeof work): string[] =>
      change.rowId.spellings.flatMap((id) => rows?.get(id) ?? []).map(({ id }) => id as string);
    change.retired = {
      tasks: tasks.get(change),
      work: idsIn(work),
      history: change.kind === 'remove' ? idsIn(history) : [],
    };
  }
}

/** An event carries the whole job, and the lock keeps it from finishing before it is cancelled. */
async function readJobRows(store: Store, transaction: Transaction, open: OpenItems): Promise<void> {
  const ids = open.jobs.map(({ id }) => id);
  const rest = `WHERE {id} IN (...) AND {finishedAt} IS NULL${store.dialect.forUpdate}`;
  const rows = await store.table(jobSchema).select(transaction.runner, rest, [ids]);
  open.jobs = rows.map((row) => ({ id: row.id, tag: row.tag, row }));
}

async function readClass(
  store: Store,
  transaction: Transaction,
  binding: Binding,
  changes: readonly Change[],
  editsWork: boolean,
): Promise<void> {
  const unread = changes.filter(({ open }) => !open);
  if (unread.length > 0) {
    const spellings = unread.map(({ rowId }) => rowId.spellings);
    const [records = []] = await transaction.query([openItemsQuery(store, binding, flatten(spellings))]);
    const items = readOpenItems(records, spellings);
    unread.forEach((change, position) => (change.open = items[position]));
  }

  const working = changes.filter((change) => editsWork || touchesWork(change));
  const tasks =
    working.length > 0 ? await readWork(store, transaction, working) : new Map<Change, TaskList>();
  // A row that was deleted past the library leaves work, which its successor must not inherit.
  const retiring = changes.filter(
    ({ kind, open }) => kind === 'remove' || (kind === 'insert' && open?.lastPosition),
  );
  if (retiring.length > 0) await readRetired(store, transaction, binding, retiring, tasks);
  for (const [change, found] of tasks) {
    const stored = change.retired ? TaskList.after(found.lastPosition) : found;
    change.work = { stored, editor: play(store, change, stored) };
  }

  for (const change of changes) {
    if (!transaction.freshReads) await readLatestJobs(store, transaction, change);
    const open = change.open as OpenItems;
    open.jobs = open.jobs.filter(({ id }) => !transaction.context.endsJob(id));
    if (open.jobs.length > 0 && store.events.has('job')) await readJobRows(store, transaction, open);
  }
}

/**
 * Reads what is stored for locked rows: their work and their jobs. It sees the latest committed rows at every
 * isolation level, or rejects. `editsWork` is for a caller that goes on to change the tasks itself.
 */
export async function readStored(
  store: Store,
  transaction: Transaction,
  changes: readonly Change[],
  editsWork = false,
): Promise<void> {
  for (const [binding, group] of groupBy(changes, (change) => change.binding))
    await readClass(store, transaction, binding, group, editsWork);
}
