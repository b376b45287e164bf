import type { Subject } from '../change';
import type { Store } from '../store';
import { historySchema } from '../tables/history-table';

/** Keeps a removed entity's history, but away from any later row with its key. */
export async function retireHistory(
  store: Store,
  { transaction: { runner }, binding, id, at }: Subject,
): Promise<void> {
  const table = store.table(historySchema);
  // By primary key, since an update of a range would lock the gaps that neighbours insert into on MySQL.
  const where = 'WHERE {subjectType} = ? AND {subjectId} = ? AND {removedAt} IS NULL';
  const ids = (await table.select(runner, where, [binding.key, id]))
    .filter((row) => row.subjectId === id)
    .map((row) => row.id);
  if (ids.length > 0) await table.update(runner, { removedAt: at.getTime() }, '{id} IN (...)', [ids]);
}
