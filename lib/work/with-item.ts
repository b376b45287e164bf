import type { EntityManager } from 'typeorm';
import type { WorkRow } from '../storage/tables/work-tables';
import type { Transaction } from '../storage/transactions/transaction';
import { isOpen } from '../workchart/task';
import { type Desk, findRow, notOpen, openDesk } from './desk';
import type { Workplace } from './workplace';

export interface ItemCall {
  readonly manager?: EntityManager | undefined;
  /** Runs before anything is locked. */
  readonly before?: (row: WorkRow, transaction: Transaction) => unknown;
}

/** Runs `work` on an open item, in one transaction. */
export async function withItem<T>(
  workplace: Workplace,
  id: string,
  { manager, before }: ItemCall,
  work: (desk: Desk) => Promise<T>,
): Promise<T> {
  const done = await workplace.store.transactions.run(
    async (transaction) => {
      const row = await findRow(workplace, transaction.runner, id);
      if (!isOpen(row)) throw notOpen(id, row.status);
      await before?.(row, transaction);
      const desk = await openDesk(workplace, transaction, row);
      if (typeof desk === 'string') return undefined;
      if (!isOpen(desk.task)) throw notOpen(id, desk.task.status);
      return { result: await work(desk) };
    },
    { manager },
  );
  // Thrown only now, so that the cancelling of an item with no subject commits.
  if (!done) throw notOpen(id, 'cancelled');
  return done.result;
}
