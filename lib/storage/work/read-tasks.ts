import type { QueryRunner } from 'typeorm';
import type { Workowner } from '../../workchart/compiled-workchart';
import type { Task } from '../../workchart/task';
import { send } from '../dialects/send';
import { cached } from '../dialects/statement';
import type { Wanted } from '../references';
import type { Store } from '../store';
import { flatten, groupBy } from '../tables/chunks';
import { type AssignmentRow, assignmentSchema, type WorkRow, workSchema } from '../tables/work-tables';
import { parseDetails, splitDetails, type StoredDetails } from './task-details';

type OwnersOf<Row = ItemRow> = (row: Row) => readonly Workowner[];
type Entry = Omit<AssignmentRow, 'workId'>;

/** What a task is made of. Its queue, sort key and owner follow from these. */
const ITEM_FIELDS = [
  ...([
    'id',
    'subjectId',
    'position',
    'revision',
    'delegate',
    'status',
    'group',
    'priority',
    'hiddenFrom',
    'note',
  ] as const),
  ...([
    'openedAt',
    'goalAt',
    'deadlineAt',
    'goalAlarmAt',
    'deadlineAlarmAt',
    'pausedAt',
    'pausedFor',
    'finishedAt',
  ] as const),
  ...(['handledIn', 'completedByType', 'completedById', 'tenant', 'details'] as const),
];
const ENTRY_FIELDS = ['position', 'toType', 'toId', 'byType', 'byId', 'note', 'loan', 'at'] as const;

export type ItemRow = Pick<WorkRow, (typeof ITEM_FIELDS)[number]>;

const dateOf = (instant: number | null): Date | null => (instant === null ? null : new Date(instant));

function refsOf({ toType, toId, byType, byId }: Entry, owners: readonly Workowner[]): (Wanted | null)[] {
  return [
    toType === null ? null : { owners, type: toType, id: toId ?? '' },
    byType === null ? null : { owners, type: byType, id: byId ?? '' },
  ];
}

/** Only for an item that has one. */
export function completerOf(
  { completedByType, completedById }: ItemRow,
  owners: readonly Workowner[],
): Wanted {
  return { owners, type: completedByType as string, id: completedById as string };
}

/** Loads the people in the rows' assignments, with one query for each model. */
async function toTasks<Row extends ItemRow>(
  store: Store,
  runner: QueryRunner,
  rows: readonly Row[],
  entriesOf: (row: Row) => Entry[],
  ownersOf: OwnersOf<Row>,
): Promise<Task[]> {
  const traces = rows.map((row) =>
    entriesOf(row)
      .sort((left, right) => left.position - right.position)
      .map((entry) => ({ entry, refs: refsOf(entry, ownersOf(row)) })),
  );
  const wanted = flatten(flatten(traces).map(({ refs }) => refs)).filter((ref) => ref !== null);
  const details = rows.map((row) => {
    const stored = parseDetails(row.details);
    for (const { by } of stored.updates ?? []) if (by) wanted.push({ ...by, owners: ownersOf(row) });
    return stored;
  });
  const { references } = store;
  const resolve =
    wanted.length > 0 ? await references.load(runner, wanted) : references.standIn.bind(references);
  return rows.map((row, position) => ({
    id: row.id,
    position: row.position,
    revision: row.revision,
    delegate: row.delegate,
    status: row.status,
    group: row.group,
    priority: row.priority,
    openedAt: new Date(row.openedAt),
    goalAt: dateOf(row.goalAt),
    deadlineAt: dateOf(row.deadlineAt),
    goalAlarmAt: dateOf(row.goalAlarmAt),
    deadlineAlarmAt: dateOf(row.deadlineAlarmAt),
    pausedAt: dateOf(row.pausedAt),
    pausedFor: row.pausedFor,
    finishedAt: dateOf(row.finishedAt),
    handledIn: row.handledIn,
    note: row.note,
    hiddenFrom: row.hiddenFrom,
    completedBy: row.completedByType === null ? null : resolve(completerOf(row, ownersOf(row))),
    ...splitDetails(details[position] as StoredDetails, (ref) => resolve({ ...ref, owners: ownersOf(row) })),
    tenant: row.tenant,
    trace: (traces[position] ?? []).map(({ entry, refs: [to, by] }) => ({
      assignedTo: to ? resolve(to) : null,
      assignedBy: by ? resolve(by) : null,
      at: new Date(Number(entry.at)),
      note: entry.note ?? undefined,
      loan: entry.loan ?? undefined,
    })),
  }));
}

/** Gives work items that are read already their traces and owners. */
export async function readTasks(
  store: Store,
  runner: QueryRunner,
  rows: readonly WorkRow[],
  ownersOf: OwnersOf<WorkRow>,
  lock = '',
): Promise<Task[]> {
  if (rows.length === 0) return [];
  const ids = rows.map(({ id }) => id);
  const assignments = await store
    .table(assignmentSchema)
    .select(runner, `WHERE {workId} IN (...)${lock}`, [ids]);
  const byWork = groupBy(assignments, ({ workId }) => workId);
  return await toTasks(store, runner, rows, ({ id }) => byWork.get(id) ?? [], ownersOf);
}

const joins = new WeakMap<Store, (rest: string) => string>();

/** Gives the template of the query that ends in a text. */
function joinOf(store: Store): (rest: string) => string {
  let join = joins.get(store);
  if (join === undefined) {
    const [items, assignments] = [store.table(workSchema), store.table(assignmentSchema)];
    const { dialect } = store;
    const columns = [
      ...ITEM_FIELDS.map((name) => items.readable('w.', name)),
      ...ENTRY_FIELDS.map((name) => assignments.fragment(`a.{${name}}`)),
    ];
    const from = assignments.fragment(
      `${items.name} w LEFT JOIN {table} a ON a.{workId} = ${items.fragment('w.{id}')}`,
    );
    const head = `SELECT ${dialect.jsonList(columns)} AS item FROM ${from}`;
    joins.set(store, (join = cached((rest) => `${head} WHERE ${rest.replaceAll('{', 'w.{')}`)));
  }
  return join;
}

type Found = { row: ItemRow; task: Task }[];

const ofSubject = (test: string): string =>
  `{subjectType} = ? AND {subjectId} ${test} AND {removedAt} IS NULL`;
const [OF_ONE, OF_SEVERAL] = [ofSubject('= ?'), ofSubject('IN (...)')];

/** The work items that match, oldest first, with their assignments from the same query and their owners. */
export function selectTasks(
  store: Store,
  runner: QueryRunner,
  where: string,
  parameters: readonly unknown[],
  ownersOf: OwnersOf,
  lock = '',
): Promise<Found> {
  return queryTasks(store, runner, joinOf(store)(where + lock), parameters, ownersOf);
}

/** The same, for all the items of some rows. */
export function selectTasksOf(
  store: Store,
  runner: QueryRunner,
  subjectType: string,
  ids: readonly string[],
  ownersOf: OwnersOf,
  lock = '',
): Promise<Found> {
  if (ids.length === 1) return selectTasks(store, runner, OF_ONE, [subjectType, ids[0]], ownersOf, lock);
  const loop = lock ? undefined : store.dialect.forEach?.((id) => joinOf(store)(ofSubject(`= ${id}`)));
  return loop
    ? queryTasks(store, runner, loop, [ids, subjectType], ownersOf)
    : selectTasks(store, runner, OF_SEVERAL, [subjectType, ids], ownersOf, lock);
}

async function queryTasks(
  store: Store,
  runner: QueryRunner,
  template: string,
  parameters: readonly unknown[],
  ownersOf: OwnersOf,
): Promise<Found> {
  const { records } = await send<{ item: string }>(
    store,
    runner,
    store.table(workSchema).statement(template, parameters, ''),
  );
  if (records.length === 0) return [];
  const byId = groupBy(
    records.map(({ item }) => JSON.parse(item) as unknown[]),
    ([id]) => id,
  );
  const rows = Array.from(byId.values(), ([values]) => named(ITEM_FIELDS, values as unknown[], 0) as ItemRow);
  // An item with no assignment comes with one of nulls.
  const entriesOf = ({ id }: ItemRow): Entry[] =>
    (byId.get(id) ?? [])
      .filter((values) => values[ITEM_FIELDS.length] !== null)
      .map((values) => named(ENTRY_FIELDS, values, ITEM_FIELDS.length) as Entry);
  const tasks = await toTasks(
    store,
    runner,
    rows.sort((left, right) => left.position - right.position),
    entriesOf,
    ownersOf,
  );
  return rows.map((row, position) => ({ row, task: tasks[position] as Task }));
}

function named(fields: readonly string[], values: readonly unknown[], start: number): object {
  const row: Record<string, unknown> = {};
  fields.forEach((field, position) => (row[field] = values[start + position]));
  return row;
}
