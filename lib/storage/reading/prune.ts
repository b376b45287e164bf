import type { QueryRunner } from 'typeorm';
import type { Store } from '../store';
import { historySchema } from '../tables/history-table';
import type { Table } from '../tables/table';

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

export function pruneHistory(store: Store, before: number): Promise<number> {
  return deleteInPages(store, store.table(historySchema), '{at} < ?', [before]);
}
