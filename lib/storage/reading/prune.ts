import type { QueryRunner } from 'typeorm';
import type { Store } from '../store';
import { historySchema } from '../tables/history-table';
import type { Table } from '../tables/table';
import { recordsOf } from './pages';

const PAGE = 1_000;

/**
 * Deletes the rows that match, a page to a transaction. It walks the primary key `id`, so the whole job reads
 * the table once. `alsoDelete` removes what belongs to a page's rows.
 */
export async function deleteInPages<Row extends { id: unknown }>(
  store: Store,
  table: Table<Row>,
  where: string,
  parameters: readonly unknown[],
  alsoDelete?: (runner: QueryRunner, ids: Row['id'][]) => Promise<unknown>,
): Promise<number> {
  let deleted = 0;
  let after: Row['id'][] = [];
  for (;;) {
    const ids = await store.transactions.run(async ({ runner }) => {
      const sql = `SELECT {id} AS id FROM {table} WHERE (${where})${after.length > 0 ? ' AND {id} > ?' : ''} ORDER BY {id} LIMIT ${PAGE}`;
      const { records } = await table.run<Pick<Row, 'id'>>(runner, sql, [...parameters, ...after]);
      const page = records.map(({ id }) => id);
      if (page.length === 0) return page;
      await alsoDelete?.(runner, page);
      deleted += await table.delete(runner, `{id} IN (...) AND (${where})`, [page, ...parameters]);
      return page;
    });
    if (ids.length < PAGE) return deleted;
    after = ids.slice(-1);
  }
}

/** What `flow.prune` deletes: what finished before an instant, of all tenants or of one. */
export interface PruneScope {
  readonly before: number;
  readonly tenant: string | undefined;
}

/** The condition for rows that have a `tenant` column, and finished at `column`. */
export function finishedIn({ before, tenant }: PruneScope, column: string): [string, unknown[]] {
  return tenant === undefined
    ? [`{${column}} < ?`, [before]]
    : [`{${column}} < ? AND {tenant} = ?`, [before, tenant]];
}

export async function pruneHistory(store: Store, { before, tenant }: PruneScope): Promise<number> {
  const table = store.table(historySchema);
  if (tenant === undefined) return await deleteInPages(store, table, '{at} < ?', [before]);
  // History has no tenant of its own, so a tenant's is found through its rows.
  let deleted = 0;
  for (const binding of store.catalog.bindings.filter((one) => one.tenant)) {
    for await (const records of recordsOf(store, binding, [], { tenant, withDeleted: true })) {
      const parameters = [binding.key, records.map((record) => binding.shape.key.ofRecord(record)), before];
      const where = '{subjectType} = ? AND {subjectId} IN (...) AND {removedAt} IS NULL AND {at} < ?';
      deleted += await store.transactions.run(({ runner }) => table.delete(runner, where, parameters));
    }
  }
  return deleted;
}
