import type { QueryRunner } from 'typeorm';
import { NotFound } from '../../../errors';
import { describeValue } from '../../../flowchart/definition-reader';
import type { Store } from '../../../storage/store';
import { isId } from '../../../storage/tables/new-id';
import { type RunRow, runSchema } from '../../../storage/tables/run-tables';
import { isVisibleIn } from '../../../storage/tenancy';
import type { Transaction } from '../../../storage/transactions/transaction';
import type { Checked } from '../calls/read-run-options';
import { DurableRun } from '../durable-run';
import type { Engine } from '../engine';
import { transactionSource } from '../encoding/source';
import type { RunCall } from '../run-types';

export async function findRow(
  store: Store,
  runner: QueryRunner,
  id: unknown,
  lock = '',
): Promise<RunRow | undefined> {
  return isId(id)
    ? (await store.table(runSchema).select(runner, `WHERE {id} = ?${lock}`, [id]))[0]
    : undefined;
}

/** The row that a call of `flow.runs` names, unless the call is for another tenant. */
export async function findForCall(
  store: Store,
  id: unknown,
  { manager, tenant }: Checked<RunCall>,
): Promise<RunRow | undefined> {
  const row = await store.transactions.read((runner) => findRow(store, runner, id), manager);
  return row && isVisibleIn(tenant, row) ? row : undefined;
}

export function noSuchRun(id: unknown): never {
  throw new NotFound(`There is no run with the id ${describeValue(id).slice(0, 80)}.`);
}

/** `seen` is a copy from before the lock. If it is untouched and the run has not changed since, it serves. */
export async function lockRun(
  engine: Engine,
  transaction: Transaction,
  id: string,
  seen?: DurableRun,
): Promise<DurableRun> {
  const { store } = engine;
  const row = (await findRow(store, transaction.runner, id, store.dialect.forUpdate)) ?? noSuchRun(id);
  const source = transactionSource(store, transaction);
  if (seen?.row.revision === row.revision && !seen.touched) return Object.assign(seen, { source });
  return await DurableRun.open(engine, row, source, seen?.known);
}
