import type { QueryRunner } from 'typeorm';
import type { Store } from '../../storage/store';
import type { Transaction } from '../../storage/transactions/transaction';

/** Runs statements that each commit by themselves. A worker's never join a transaction of the application's. */
export async function onOwnConnection<T>(
  store: Store,
  work: (runner: QueryRunner) => Promise<T>,
): Promise<T> {
  const runner = store.dataSource.createQueryRunner();
  try {
    return await work(runner);
  } finally {
    await runner.release();
  }
}

export function inOwnTransaction<T>(
  store: Store,
  work: (transaction: Transaction) => Promise<T>,
  tenant?: string | null,
): Promise<T> {
  return store.transactions.run(work, { lazy: true, tenant });
}

/** Reads the application's tables for a job, outside the job's own transaction. */
export function readForTenant<T>(
  store: Store,
  tenant: string | null,
  work: (runner: QueryRunner) => Promise<T>,
): Promise<T> {
  if (!store.tenancy.mayHideRows || tenant === null) return onOwnConnection(store, work);
  return store.transactions.run(({ runner }) => work(runner), { separate: true, tenant });
}
