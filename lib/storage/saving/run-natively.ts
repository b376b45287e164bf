import type { EntityManager } from 'typeorm';
import type { QueryResult } from '../dialects/statement';
import type { Store } from '../store';
import type { Transaction } from '../transactions/transaction';
import { managerFor } from '../typeorm/runner-proxy';
import { showUnchanged } from '../typeorm/unchanged-fields';
import { rowName } from './cascade';
import type { EntityWrite } from './entity-write';
import { lockRows } from './lock-rows';

/** Runs TypeORM's own, unwrapped method on a manager. */
export type Native = (manager: EntityManager) => Promise<unknown>;

/** Instances that TypeORM is saving now. A listener's save of one leaves the record to the save around it. */
const beingSaved = new WeakSet<object>();

export const isBeingSaved = (entity: object): boolean => beingSaved.has(entity);

/**
 * Runs TypeORM's method, and shows each write the row that TypeORM reads for it. Resolves how many rows it inserted
 * into each of their tables.
 */
export async function runNatively(
  store: Store,
  transaction: Transaction,
  writes: readonly EntityWrite[],
  native: Native,
  isSave: boolean,
): Promise<Map<string, number>> {
  const byRow = new Map(writes.map((write) => [rowName(write.binding.shape, write.entity), write]));
  const onLoad = (stored: object): void =>
    byRow.get(rowName(store.catalog.require(stored).shape, stored))?.meet(stored);
  const outermost = writes.filter(({ entity }) => !beingSaved.has(entity));
  const unlocked = outermost.filter(({ row }) => row === undefined);
  const inserted = new Map(writes.map(({ binding }) => [binding.shape.table, 0]));
  let locking: Promise<void> | undefined;
  const aroundWrite = async (sql: string, send: () => Promise<unknown>): Promise<unknown> => {
    // A listener may move an instance that had no change, and so no lock, when the save began.
    if (unlocked.length > 0)
      await (locking ??= lockRows(
        store,
        transaction,
        unlocked.filter((write) => write.found && !write.isUntouched),
      ));
    const result = await send();
    for (const [table, count] of inserted)
      if (sql.startsWith(`INSERT INTO ${table}`))
        inserted.set(table, count + ((result as QueryResult).affected ?? Infinity));
    return result;
  };

  // Listeners get the runner's own manager, which would not begin a transaction that was put off.
  await transaction.begin();
  if (isSave) for (const { entity } of outermost) beingSaved.add(entity);
  try {
    await native(managerFor(store.dataSource, transaction.runner, { onLoad, aroundWrite }));
    return inserted;
  } finally {
    for (const { entity } of outermost) {
      beingSaved.delete(entity);
      showUnchanged(entity);
    }
  }
}
