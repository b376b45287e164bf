/*
 * Reads what a rival committed after the snapshot of the caller's transaction was taken. On MySQL a locking read sees
 * it, but also locks the gaps that neighbours insert into, so a range is read that way only where it can matter.
 * On PostgreSQL nothing sees it, and the statements here fail as a conflict instead.
 */
import { mayHaveTimers } from '../../flowchart/chart';
import { entityStateOf } from '../../mixin/entity-state';
import type { Store } from '../store';
import { jobSchema } from '../tables/job-tables';
import { newId } from '../tables/new-id';
import { type WorkRow, workSchema } from '../tables/work-tables';
import type { Transaction } from '../transactions/transaction';
import type { Change, OpenItems } from './change';

const OF_SUBJECT = '{subjectType} = ? AND {subjectId} IN (...)';

/** Whether the change would do something to a task that it does not see, or judge by one. */
function needsEveryTask(
  { binding, entity, kind, moves, cause }: Change,
  open: OpenItems,
  rows: readonly WorkRow[],
): boolean {
  const { hasFourEyes, keepsStays, delegates } = binding.model.rules;
  const known = entityStateOf(entity).storedTasks;
  if (hasFourEyes || keepsStays || cause === 'live' || cause === 'repair') return true;
  if (kind !== 'update' || (known?.lastPosition ?? 0) > open.lastPosition) return true;
  const unseen = [...delegates.values()].filter(
    ({ name, followsState }) => followsState && !rows.some(({ delegate }) => delegate === name),
  );
  return moves.some(
    ({ from, to }) => to.final || unseen.some(({ during }) => during?.has(from as string) ?? true),
  );
}

/** Fails if the snapshot hides another transaction's new task, by inserting a row at that unique position. */
async function failOnHiddenTask(
  store: Store,
  transaction: Transaction,
  change: Change,
  position: number,
): Promise<void> {
  const table = store.table(workSchema);
  const id = newId();
  const subject = { subjectType: change.binding.key, subjectId: change.id };
  const unused = { delegate: '', priority: 0, openedAt: 0, pausedFor: 0, revision: 0 };
  const inserts = table.insertStatements([{ id, ...subject, position, status: 'cancelled', ...unused }]);
  await transaction.query(
    inserts.map((insert) => ({ ...insert, sql: insert.sql + store.dialect.unlessVisible })),
  );
  await table.delete(transaction.runner, '{id} = ?', [id]);
}

/** Resolves whether the tasks differ from those in the snapshot. */
export async function readLatestTasks(
  store: Store,
  transaction: Transaction,
  change: Change,
): Promise<boolean> {
  const { forUpdate, unlessVisible } = store.dialect;
  const open = change.open as OpenItems;
  const lock = (where: string, parameters: unknown[]): Promise<WorkRow[]> =>
    store.table(workSchema).select(transaction.runner, `WHERE ${where}${forUpdate}`, parameters);
  const rows: WorkRow[] = [];
  // One by one, or MySQL may read, and so lock, the whole of a small table.
  for (const { id } of open.tasks) rows.push(...(await lock('{id} = ?', [id])));
  if (unlessVisible) {
    await failOnHiddenTask(store, transaction, change, open.lastPosition + 1);
    return false;
  }
  const hasChanged = open.tasks.some(({ revision }, position) => rows[position]?.revision !== revision);
  if (!hasChanged && !needsEveryTask(change, open, rows)) return false;
  const { spellings } = change.rowId;
  const added = await lock(`${OF_SUBJECT} AND {position} > ?`, [
    change.binding.key,
    spellings,
    open.lastPosition,
  ]);
  const stillOpen = [...rows, ...added].filter(
    (row) => row.finishedAt === null && spellings.includes(row.subjectId),
  );
  open.tasks = stillOpen;
  for (const { position } of added) open.lastPosition = Math.max(open.lastPosition, position);
  return hasChanged || added.length > 0;
}

function expectsJobs({ binding, kind, moves, work, cause }: Change): boolean {
  return (
    binding.model.rules.keepsStays ||
    cause === 'repair' ||
    kind === 'remove' ||
    kind === 'softRemove' ||
    moves.some(({ chart, from }) => from !== null && mayHaveTimers(chart, from)) ||
    work?.stored.open.some(({ goalAlarmAt, deadlineAlarmAt }) => goalAlarmAt ?? deadlineAlarmAt) === true
  );
}

export async function readLatestJobs(store: Store, { runner }: Transaction, change: Change): Promise<void> {
  if (!store.dialect.readsFromSnapshot || !expectsJobs(change)) return;
  const { spellings } = change.rowId;
  const rest = `WHERE ${OF_SUBJECT} AND {tag} IS NOT NULL${store.dialect.forUpdate}`;
  const rows = await store.table(jobSchema).select(runner, rest, [change.binding.key, spellings]);
  (change.open as OpenItems).jobs = rows.filter(({ subjectId }) => spellings.includes(subjectId as string));
}
