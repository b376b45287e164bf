import type { QueryRunner } from 'typeorm';
import type { Store } from '../storage/store';
import { type WorkRow, workSchema } from '../storage/tables/work-tables';
import { allOf, anyOf, type Condition, where } from './condition';
import { ofTypes, type ItemFilter } from './item-filter';

export interface PageQuery extends ItemFilter {
  /** The queues to merge. Undefined for all open work. */
  readonly streams: readonly Condition[] | undefined;
}

/** Open items in inbox order, from behind a sort key. One statement takes the head of each stream and merges them. */
export async function readOpenPage(
  store: Store,
  runner: QueryRunner,
  { streams, conditions, subjectTypes, isOneEntity }: PageQuery,
  after: string,
  limit: number,
): Promise<WorkRow[]> {
  const table = store.table(workSchema);
  if (streams?.length === 0) return [];
  const ordered = (place: Condition): Condition => {
    const { sql, parameters } = allOf([place, ...conditions, where('{sortKey} > ?', after)]);
    // Ordering by an expression leaves the database free to take the index of subjects.
    const order = isOneEntity ? "COALESCE({sortKey}, '')" : '{sortKey}';
    return { sql: `WHERE ${sql} ORDER BY ${order} LIMIT ${limit}`, parameters };
  };
  if (!streams || streams.length === 1 || isOneEntity) {
    const { sql, parameters } = ordered(streams ? anyOf(streams) : ofTypes(subjectTypes));
    return await table.select(runner, sql, parameters);
  }
  const heads = streams.map(ordered);
  const union = heads
    .map(
      ({ sql }, index) =>
        `SELECT * FROM (SELECT {id} AS pick, {sortKey} AS place FROM {table} ${sql}) head${index}`,
    )
    .join(' UNION ALL ');
  return await table.select(
    runner,
    `JOIN (${union} ORDER BY place LIMIT ${limit}) page ON page.pick = {id} ORDER BY page.place`,
    heads.flatMap(({ parameters }) => parameters),
  );
}

/** Items of a finished status, newest first, from behind an id. */
export function readFinishedPage(
  store: Store,
  runner: QueryRunner,
  { conditions, subjectTypes }: ItemFilter,
  after: string,
  limit: number,
): Promise<WorkRow[]> {
  const behind = after ? [where('{id} < ?', after)] : [];
  const { sql, parameters } = allOf([ofTypes(subjectTypes), ...conditions, ...behind]);
  return store.table(workSchema).select(runner, `WHERE ${sql} ORDER BY {id} DESC LIMIT ${limit}`, parameters);
}

/** Every row of an open query, a page at a time. Rows may leave it on the way. */
export async function* openRows(
  store: Store,
  query: PageQuery,
  manager: QueryRunner['manager'] | undefined,
  size: number,
): AsyncGenerator<WorkRow> {
  for (let after = ''; ;) {
    const from = after;
    const rows = await store.transactions.read(
      (runner) => readOpenPage(store, runner, query, from, size),
      manager,
    );
    yield* rows;
    if (rows.length < size) return;
    after = rows.at(-1)?.sortKey as string;
  }
}
