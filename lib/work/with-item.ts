import type { EntityManager } from 'typeorm';
import { WorkForbidden } from '../errors';
import type { WorkRow } from '../storage/tables/work-tables';
import type { Transaction } from '../storage/transactions/transaction';
import { isOpen } from '../workchart/task';
import { type LockedWorkItem, findRow, notOpen, lockItem, tenantOfRow } from './locked-work-item';
import type { WorkContext } from './work-context';

export interface ItemCall {
  readonly manager?: EntityManager | undefined;
  /** Who acts on the item, or is to get it. */
  readonly person?: unknown;
  /** The item's, where it is known already. */
  readonly tenant?: string | null;
  /** Runs before anything is locked. */
  readonly before?: (row: WorkRow, transaction: Transaction) => unknown;
}

/** Runs `work` on an open item, in one transaction. */
export async function withItem<T>(
  workContext: WorkContext,
  id: string,
  { manager, person, tenant, before }: ItemCall,
  work: (locked: LockedWorkItem) => Promise<T>,
): Promise<T> {
  const { store } = workContext;
  const done = await store.transactions.run(
    async (transaction) => {
      const row = await findRow(workContext, transaction.runner, id);
      const outsider = store.tenancy.refusal(person as object, tenantOfRow(store, row));
      if (outsider) throw new WorkForbidden(`The work item ${id} is not for someone who ${outsider}.`);
      if (!isOpen(row)) throw notOpen(id, row.status);
      await before?.(row, transaction);
      const locked = await lockItem(workContext, transaction, row);
      if (typeof locked === 'string') return undefined;
      if (!isOpen(locked.task)) throw notOpen(id, locked.task.status);
      return { result: await work(locked) };
    },
    { manager, tenant },
  );
  // Thrown only now, so that the cancelling of an item with no subject commits.
  if (!done) throw notOpen(id, 'cancelled');
  return done.result;
}
