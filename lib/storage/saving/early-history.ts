import { historyRow } from '../history/history-row';
import type { Statement } from '../rows/row-sql';
import type { Store } from '../store';
import { historySchema } from '../tables/history-table';
import type { EntityWrite } from './entity-write';
import { isMove } from './plan-steps';

/**
 * The history of a save's only move, for a database that can insert it in the statement that updates the row.
 * Whatever a bystander adds while that statement runs comes after this move.
 */
export function earlyHistory(
  store: Store,
  { binding, entity, planned }: EntityWrite,
  at: Date,
): Statement | undefined {
  if (!store.dialect.writesInWith) return undefined;
  const [move, another] = planned.filter(isMove);
  if (!move?.action || another || !move.chart.history) return undefined;
  const row = historyRow(store, binding, binding.shape.key.stored(entity), move, at);
  const columns = Object.keys(row).map((property) => `{${property}}`);
  const sql = `INSERT INTO {table} (${columns.join(', ')}) VALUES (${columns.map(() => '?').join(', ')})`;
  return { sql: store.table(historySchema).fragment(sql), parameters: Object.values(row) };
}
