import type { EntityManager, QueryRunner } from 'typeorm';
import type { Store } from '../../../storage/store';
import type { Transaction } from '../../../storage/transactions/transaction';

/** Where a run's rows are read from. */
export interface Source {
  /** `tenant` is for a read of the application's tables, which may need `inTenant`. */
  read<T>(work: (runner: QueryRunner) => Promise<T>, tenant?: string | null): Promise<T>;
  /** Ends a SELECT where a plain one might miss rows that are newer than the caller's transaction. */
  readonly lock: string;
}

/** The caller's transaction if there is one, and otherwise any connection. */
export function callerSource({ transactions }: Store, manager?: EntityManager): Source {
  return { read: (work, tenant) => transactions.read(work, manager, tenant), lock: '' };
}

export function runnerSource(runner: QueryRunner): Source {
  return { read: (work) => work(runner), lock: '' };
}

export function transactionSource({ dialect }: Store, { runner, freshReads }: Transaction): Source {
  return { ...runnerSource(runner), lock: freshReads ? '' : dialect.forUpdate };
}
