import type { Subject } from '../change';
import type { Store } from '../store';
import { type WorkRow, workSchema } from '../tables/work-tables';

export interface CurrentRows {
  /** Oldest first, those of a removed predecessor included. */
  readonly rows: readonly WorkRow[];
  /** What further reads must end with to be as current as these. */
  readonly lock: string;
}

/**
 * The work items of a locked subject, as they are now. In a caller's transaction MySQL's plain reads may be
 * older than the lock, while locking a range also locks the gaps that neighbours insert into, and so
 * deadlocks. So the range is locked only when `mayLackItems` or a second look by key says that it must be.
 */
export async function currentRows(
  store: Store,
  { transaction, binding, id }: Subject,
  mayLackItems: (rows: readonly WorkRow[]) => boolean,
): Promise<CurrentRows> {
  const table = store.table(workSchema);
  const { runner } = transaction;
  const { forUpdate } = store.dialect;
  const read = async (lock: string): Promise<CurrentRows> => {
    const rest = `WHERE {subjectType} = ? AND {subjectId} = ? ORDER BY {position}${lock}`;
    return { rows: await table.select(runner, rest, [binding.key, id]), lock };
  };
  const plain = await read('');
  if (transaction.freshReads) return plain;
  if (mayLackItems(plain.rows)) return await read(forUpdate);
  for (const row of plain.rows.filter(({ finishedAt }) => finishedAt === null)) {
    const [current] = await table.select(runner, `WHERE {id} = ?${forUpdate}`, [row.id]);
    if (current?.revision !== row.revision) return await read(forUpdate);
  }
  return plain;
}
