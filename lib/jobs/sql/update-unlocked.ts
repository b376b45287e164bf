import type { Store } from '../../storage/store';
import { type JobRow, jobSchema } from '../../storage/tables/job-tables';
import { inOwnTransaction, onOwnConnection } from './connection';

/** SQL with its parameters. */
export type Clause = readonly [sql: string, parameters: readonly unknown[]];

/**
 * Changes the jobs that `where` selects, and resolves them as they now are. It passes over rows that another
 * transaction holds, so it never waits for a job or takes part in a deadlock.
 */
export function updateUnlocked(
  store: Store,
  [where, values]: Clause,
  [set, news]: Clause,
): Promise<JobRow[]> {
  const { dialect } = store;
  const table = store.table(jobSchema);
  const select = `SELECT {id} AS id FROM {table} WHERE ${where}${dialect.forUpdateSkipLocked}`;
  const sql = dialect.updateSelected?.(`UPDATE {table} SET ${set}`, '{id}', select, table.selection);
  if (sql)
    return onOwnConnection(store, (runner) => table.rows(runner, table.statement(sql, [...news, ...values])));
  return inOwnTransaction(store, async ({ runner }) => {
    const ids = (await table.run<{ id: string }>(runner, select, values)).records.map(({ id }) => id);
    if (ids.length === 0) return [];
    await table.run(runner, `UPDATE {table} SET ${set} WHERE {id} IN (...)`, [...news, ids]);
    return await table.select(runner, 'WHERE {id} IN (...)', [ids]);
  });
}
