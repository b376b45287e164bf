import { types } from 'node:util';
import { InvalidArgument, InvalidInput } from '../../errors';
import { newId } from '../../storage/tables/new-id';
import { type RunRow, runSchema } from '../../storage/tables/run-tables';
import type { Transaction } from '../../storage/transactions/transaction';
import { toMilliseconds } from '../../time/duration';
import { checkInput } from '../check-input';
import type { Data } from '../data';
import { newState } from '../interpreter/state';
import type { OperationNode } from '../tree';
import { checkOptions } from './check-options';
import { DurableRun } from './durable-run';
import type { Engine } from './engine';
import { checkKey } from './paging';
import { describeRows } from './read-runs';
import type { OperationId, Registered } from './registry';
import type { Run, RunLaunchOptions } from './run-types';
import { saveRun } from './save-run';
import { transactionSource } from './source';

/** A row that is not stored yet, which its revision of 0 says. */
export function newRow({ operation, version, origin }: OperationId, id: string, key: string | null, now: number): RunRow {
  const rest = { status: 'running', revision: 0, steps: 0, state: '', mail: null, endedAt: null };
  return { id, operation, version, origin, key, ...rest, createdAt: now, updatedAt: now };
}

export async function requireInput(root: OperationNode, input: unknown): Promise<Data> {
  const checked = await checkInput(root, input);
  if ('problems' in checked) throw new InvalidInput(`the operation "${root.name}"`, checked.problems);
  return checked.data;
}

function startOf(delay: RunLaunchOptions['delay'], now: number): number | undefined {
  if (delay === undefined) return undefined;
  const at = types.isDate(delay) ? delay.getTime() : now + toMilliseconds(delay, '"delay"');
  if (Number.isNaN(at)) throw new InvalidArgument('"delay" is an invalid date.');
  return at > now ? at : undefined;
}

export async function startRun(
  engine: Engine,
  transaction: Transaction,
  registered: Registered,
  data: Data,
  { key, delay, expiresIn }: RunLaunchOptions = {},
): Promise<Run> {
  const now = engine.now();
  const row = newRow(registered, newId(), key ?? null, now);
  const run = new DurableRun(engine, row, registered.root, transactionSource(engine.store, transaction));
  run.check(data);
  run.state = newState(data);
  const expiresAt = expiresIn === undefined ? undefined : now + toMilliseconds(expiresIn, '"expiresIn"');
  await run.interpreter().start({ at: startOf(delay, now), expiresAt });
  await saveRun(transaction, run);
  return run.describe();
}

export async function launch(engine: Engine, wanted: unknown, input: unknown, given?: RunLaunchOptions): Promise<Run> {
  const options = checkOptions('launch', given, ['key', 'delay', 'expiresIn', 'version']);
  const { store } = engine;
  const { key, manager } = options;
  if (key !== undefined) checkKey(key);
  const registered = await engine.registry.resolve(wanted, options.version);
  const data = await requireInput(registered.root, input);

  const keyed = async (transaction: Transaction, lock: string): Promise<Run | undefined> => {
    if (key === undefined) return undefined;
    const where = `WHERE {key} = ? AND {operation} = ?${lock}`;
    const rows = await store.table(runSchema).select(transaction.runner, where, [key, registered.operation]);
    return (await describeRows(engine, transactionSource(store, transaction), rows))[0];
  };
  try {
    return await store.transactions.run(
      async (transaction) => (await keyed(transaction, '')) ?? startRun(engine, transaction, registered, data, options),
      { manager },
    );
  } catch (error) {
    if (key === undefined || !store.dialect.isUniqueViolation(error)) throw error;
    const rival = await store.transactions.run((transaction) => keyed(transaction, transactionSource(store, transaction).lock), { manager });
    if (rival) return rival;
    throw error;
  }
}
