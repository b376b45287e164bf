import { TaskList } from '../../workchart/task-list';
import type { Binding } from '../binding';
import type { Store } from '../store';
import { flatten, groupBy } from '../tables/chunks';
import { historySchema } from '../tables/history-table';
import { jobSchema } from '../tables/job-tables';
import { workSchema } from '../tables/work-tables';
import type { Transaction } from '../transactions/transaction';
import { parseStays, selectStays } from '../work/stay-rows';
import type { Change, OpenItems } from './change';
import { touchesWork } from './extension';
import { openItemsQuery, readOpenItems } from './open-items';
import { readLatestJobs } from './past-snapshot';
import { playSteps } from './play-steps';
import { readWork } from './read-work';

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

/** An event carries the whole job, and a hold or a live timer goes by its time. The lock keeps it from finishing before it is cancelled. */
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
  const keepsStays = binding.model.rules.keepsStays && working.length > 0;
  const lock = transaction.freshReads ? '' : store.dialect.forUpdate;
  const stays = keepsStays
    ? await selectStays(
        store,
        transaction.runner,
        binding.key,
        working.map(({ id }) => id),
        lock,
      )
    : undefined;
  for (const [change, found] of tasks) {
    change.storedStays = stays?.get(change.id);
    const own = change.retired ? TaskList.after(found.lastPosition) : found;
    const stored = stays && change.kind !== 'insert' ? own.withStays(parseStays(change.storedStays)) : own;
    change.work = { stored, editor: playSteps(store, change, stored) };
  }

  for (const change of changes) {
    change.isRead = true;
    if (!transaction.freshReads) await readLatestJobs(store, transaction, change);
    const open = change.open as OpenItems;
    open.jobs = open.jobs.filter(({ id }) => !transaction.context.endsJob(id));
    const needsRows =
      change.cause === 'live' || change.moves.some(({ to }) => to.hold) || store.events.has('job');
    if (open.jobs.length > 0 && needsRows) await readJobRows(store, transaction, open);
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
