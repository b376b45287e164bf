import { InvalidArgument, WriteIgnored } from '../errors';
import { checkOptions } from '../flowchart/check-options';
import { jobsOf } from '../jobs/jobs-of';
import type { Binding } from '../storage/binding';
import { Change } from '../storage/changes/change';
import { ChangeSet } from '../storage/changes/change-set';
import type { Extension } from '../storage/changes/extension';
import { readStored } from '../storage/changes/read-phase';
import { storeChanges } from '../storage/changes/store-changes';
import { checkWhere } from '../storage/reading/matching';
import { recordsOf } from '../storage/reading/pages';
import type { RowId } from '../storage/rows/row-key';
import { readRows } from '../storage/rows/row-sql';
import { lockPage, valueIn } from '../storage/saving/lock-page';
import type { Store } from '../storage/store';
import { chunksOf, groupBy } from '../storage/tables/chunks';
import { jobSchema } from '../storage/tables/job-tables';
import type { Table } from '../storage/tables/table';
import { workSchema } from '../storage/tables/work-tables';
import type { Transaction } from '../storage/transactions/transaction';
import { write } from '../storage/writing/writer';
import { where } from '../work/condition';
import { stampTenants } from '../work/follow-tenant';
import { isOpen } from '../workchart/task';
import { mendTasks, stateIn } from './mend-tasks';
import { mendTimers, type TimerRepair } from './mend-timers';
import { type Past, readPasts } from './past';
import { Progress } from './progress';
import { mostly, storedPages } from './stored-pages';
import type { Reconciled, ReconcileOptions } from './types';

/** A page's rows stay locked while it is mended, and live traffic waits for them. */
const PAGE = 250;

type Counts = Record<keyof Reconciled, number>;

const repairs = new WeakMap<Change, TimerRepair>();

/** Adds the jobs that `reconcile` has planned to their change sets. */
export const followRepairs: Extension = {
  follows: () => false,
  followsMove: () => false,
  compute: (change, set) => repairs.get(change)?.apply(set),
};

/** Of the rows that are there. One in a state that the chart lacks is left alone, since it may only need `rename`. */
async function lockRows(
  store: Store,
  transaction: Transaction,
  asked: Binding,
  ids: readonly string[],
): Promise<Change[]> {
  const rows = await lockPage(store, transaction, asked, ids, { lock: store.dialect.forUpdate, loads: true });
  const at = store.now();
  const changes = Array.from(rows.values(), (page) => {
    const { binding, entity, row, open } = page;
    const deleted = Boolean(valueIn(page, binding.deletedAt));
    return new Change(binding, entity, binding.shape.key.identify(entity) as RowId, at, {
      kind: 'update',
      steps: [],
      deleted,
      row,
      open,
    });
  });
  return changes.filter((change) => change.binding.model.charts.every((chart) => stateIn(change, chart)));
}

/** Of the rows that were deleted past the library. */
async function findGone(
  store: Store,
  transaction: Transaction,
  binding: Binding,
  ids: readonly string[],
): Promise<Change[]> {
  const { shape } = binding;
  const stubs = [...new Set(ids)].flatMap((id) => shape.key.stub(id) ?? []);
  const rows = await readRows(store, transaction, shape, stubs, []);
  const fields = { kind: 'remove', steps: [], deleted: true, row: undefined } as const;
  return stubs.flatMap((stub, position) =>
    rows[position] ? [] : new Change(binding, stub, shape.key.identify(stub) as RowId, store.now(), fields),
  );
}

function plan(store: Store, change: Change, past: Past, routes: ReadonlySet<string>, counts: Counts): void {
  const { work, retired } = change;
  if (work && !retired) mendTasks(change, work.editor, past);
  const tasks = work?.editor.tasks.changesSince(work.stored) ?? [];
  const timers = mendTimers(jobsOf(store), change, past, routes);
  repairs.set(change, timers);
  counts.opened += tasks.filter(({ before, after }) => !before && isOpen(after)).length;
  counts.scheduled += timers.scheduled;
  counts.cancelled +=
    timers.cancelled +
    tasks.filter(({ after }) => !isOpen(after)).length +
    (retired?.tasks?.open.length ?? 0);
}

/** Of a class that has lost its workchart. With no owner models, its items cannot be read as tasks. */
function cancelItems(store: Store, items: Past['items']): ChangeSet {
  const set = new ChangeSet();
  set.update(store.table(workSchema), {
    ids: items.map(({ id }) => id),
    changes: { status: 'cancelled', finishedAt: store.now().getTime(), queue: null, sortKey: null },
  });
  return set;
}

async function mend(
  store: Store,
  transaction: Transaction,
  changes: readonly Change[],
  dryRun: boolean,
): Promise<Counts> {
  const counts = { opened: 0, scheduled: 0, cancelled: 0 };
  const routes = new Set(jobsOf(store).routes.known());
  for (const [{ model }, group] of groupBy(changes, ({ binding }) => binding)) {
    for (const change of group) change.cause = 'repair';
    await readStored(store, transaction, group, model.hasWork);
    const pasts = await readPasts(store, transaction, group);
    for (const [change, past] of pasts) plan(store, change, past, routes, counts);
    const leftOver = model.workchart ? [] : [...pasts.values()].flatMap(({ items }) => items.filter(isOpen));
    counts.cancelled += leftOver.length;
    if (dryRun) continue;
    if (leftOver.length > 0) await write(store, transaction, [cancelItems(store, leftOver)]);
    if (!(await storeChanges(store, transaction, group))) throw new WriteIgnored(model.name);
    await stampTenants(
      store,
      transaction,
      group.filter(({ kind }) => kind !== 'remove'),
    );
  }
  return counts;
}

async function* inPages<Row>(
  pages: AsyncIterable<Row[]>,
  idOf: (row: Row) => string,
): AsyncGenerator<string[]> {
  for await (const rows of pages) yield* chunksOf(rows.map(idOf), PAGE);
}

export async function reconcile(store: Store, type: unknown, options: ReconcileOptions): Promise<Reconciled> {
  checkOptions('flow.reconcile', options, ['where', 'tenant', 'dryRun', 'manager', 'onProgress', 'signal']);
  const { where: wanted, dryRun = false, manager } = options;
  if (typeof dryRun !== 'boolean') throw new InvalidArgument('"dryRun" must be true or false.');
  checkWhere(store, 'flow.reconcile', wanted);
  const binding = store.catalog.require(type);
  const tenant = store.tenancy.read(options);
  const progress = new Progress({ opened: 0, scheduled: 0, cancelled: 0 }, options);
  const mendWith =
    (find: typeof lockRows) =>
    (ids: readonly string[]): Promise<Counts> =>
      store.transactions.run(
        async (transaction) =>
          await mend(store, transaction, await find(store, transaction, binding, ids), dryRun),
        { manager, tenant },
      );

  const records = recordsOf(store, binding, [], { where: wanted, tenant, manager, withDeleted: true });
  await progress.through(
    inPages(records, (record) => binding.shape.key.ofRecord(record) as string),
    mendWith(lockRows),
  );
  // Under row level security, a row that is not found may only be hidden.
  if (wanted !== undefined || store.tenancy.mayHideRows) return progress.counts;

  const unfinished = [
    mostly('{finishedAt} IS NULL'),
    ...(tenant === undefined ? [] : [where('{tenant} = ?', tenant)]),
  ];
  // A dry run would find a row again by each of its items and jobs.
  const seen = new Set<string>();
  const findUnseen: typeof lockRows = async (...args) =>
    (await findGone(...args)).filter(({ id }) => !seen.has(id) && (!dryRun || seen.add(id)));
  for (const table of [store.table(workSchema), store.table(jobSchema)] as unknown as Table<{
    id: string;
    subjectId: string;
  }>[]) {
    const stored = storedPages(store, table, ['subjectId'], binding.key, unfinished, manager);
    await progress.through(
      inPages(stored, ({ subjectId }) => subjectId),
      mendWith(findUnseen),
    );
  }
  return progress.counts;
}
