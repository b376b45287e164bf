import type { QueryRunner } from 'typeorm';
import type { Store } from '../storage/store';
import { type WorkRow, workSchema } from '../storage/tables/work-tables';
import { allOf, anyOf, type Condition, where } from './condition';
import { finishedOf, type ItemFilter, ofTypes } from './item-filter';
import { ORDERS } from './orders';
import type { WorkOrder } from './types';

export interface PageQuery extends ItemFilter {
  /** The queues to merge. Undefined for all open work. */
  readonly streams: readonly Condition[] | undefined;
  readonly order: WorkOrder;
  /** The tenant that `openRows` reads in, where the conditions look into the application's tables. */
  readonly readsIn?: string | undefined;
}

/** Open items in their order, from behind a cursor. One statement takes the head of each range and merges them. */
export async function readOpenPage(
  store: Store,
  runner: QueryRunner,
  { streams, conditions, subjectTypes, isOneEntity, order }: PageQuery,
  after: string,
  limit: number,
): Promise<WorkRow[]> {
  const table = store.table(workSchema);
  if (streams?.length === 0) return [];
  const { columns, place, direction } = ORDERS[order];
  // Ordering by an expression leaves the database free to take the index of subjects.
  const sorted = columns
    .map((column) => (isOneEntity ? `COALESCE(${column}, NULL)` : column) + direction)
    .join(', ');
  const queues = streams && !isOneEntity ? streams : [streams ? anyOf(streams) : ofTypes(subjectTypes)];
  const heads = queues.flatMap((queue) =>
    ORDERS[order].rangesAfter(after, store.dialect).map((range) => {
      const { sql, parameters } = allOf([queue, ...conditions, range]);
      return { sql: `WHERE ${sql} ORDER BY ${sorted} LIMIT ${limit}`, parameters };
    }),
  );
  const [only] = heads;
  if (only && heads.length === 1) return await table.select(runner, only.sql, only.parameters);
  const union = heads
    .map(
      ({ sql }, index) =>
        `SELECT * FROM (SELECT {id} AS pick, ${place} AS place FROM {table} ${sql}) head${index}`,
    )
    .join(' UNION ALL ');
  const merged = (prefix: string): string => `ORDER BY ${prefix}place${direction}, ${prefix}pick${direction}`;
  return await table.select(
    runner,
    `JOIN (${union} ${merged('')} LIMIT ${limit}) page ON page.pick = {id} ${merged('page.')}`,
    heads.flatMap(({ parameters }) => parameters),
  );
}

/** Items of a finished status, from behind an id. They come newest first, unless the order is `oldest`. */
export function readFinishedPage(
  store: Store,
  runner: QueryRunner,
  { conditions, subjectTypes, tenant, order }: PageQuery,
  after: string,
  limit: number,
): Promise<WorkRow[]> {
  const [sign, direction] = order === 'oldest' ? ['>', ''] : ['<', ' DESC'];
  const behind = after ? [where(`{id} ${sign} ?`, after)] : [];
  const { sql, parameters } = allOf([ofTypes(subjectTypes), ...conditions, ...finishedOf(tenant), ...behind]);
  return store
    .table(workSchema)
    .select(runner, `WHERE ${sql} ORDER BY {id}${direction} LIMIT ${limit}`, parameters);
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
      query.readsIn,
    );
    yield* rows;
    if (rows.length < size) return;
    after = ORDERS[query.order].cursorOf(rows.at(-1) as WorkRow);
  }
}
