import type { Statement } from '../dialects/wire';
import { historyRow } from '../history/history-row';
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
  return store
    .table(historySchema)
    .insertFragment(historyRow(store, binding, binding.shape.key.stored(entity), move, at));
}
