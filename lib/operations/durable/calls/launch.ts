import { types } from 'node:util';
import { InvalidArgument, InvalidInput } from '../../../errors';
import { readDuration } from '../../../jobs/settings';
import { newId } from '../../../storage/tables/new-id';
import { type RunRow, runSchema } from '../../../storage/tables/run-tables';
import type { Transaction } from '../../../storage/transactions/transaction';
import { checkInput } from '../../check-input';
import type { Data } from '../../data';
import { newState } from '../../interpreter/state';
import type { OperationNode } from '../../tree';
import { checkOptions } from './check-options';
import { DurableRun } from '../durable-run';
import type { Engine } from '../engine';
import { checkKey } from './paging';
import { describeRows } from './read-runs';
import type { OperationId, Registered } from '../registry';
import type { Run, RunLaunchOptions } from '../run-types';
import { saveRun } from '../saving/save-run';
import { callerSource, type Source, transactionSource } from '../encoding/source';

/** A row that is not stored yet, which its revision of 0 says. */
export function newRow(
  { operation, version, origin }: OperationId,
  id: string,
  key: string | null,
  now: number,
): RunRow {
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
  const at = types.isDate(delay) ? delay.getTime() : now + readDuration('delay', delay);
  if (Number.isNaN(at)) throw new InvalidArgument('"delay" is an invalid date.');
  return at > now ? at : undefined;
}

/** A run that has made its first move, and is not stored yet. */
async function newRun(
  engine: Engine,
  source: Source,
  registered: Registered,
  data: Data,
  { key, delay, expiresIn }: RunLaunchOptions,
  storedData: readonly Data[] = [],
): Promise<DurableRun> {
  const now = engine.now();
  const run = new DurableRun(engine, newRow(registered, newId(), key ?? null, now), registered.root, source);
  run.storedData = storedData;
  run.check(data);
  run.state = newState(data);
  const expiresAt = expiresIn === undefined ? undefined : now + readDuration('expiresIn', expiresIn);
  await run.interpreter().start({ at: startOf(delay, now), expiresAt });
  return run;
}

/** `storedData` is the input again, where that was read from storage. */
export async function launchIn(
  engine: Engine,
  transaction: Transaction,
  wanted: unknown,
  input: unknown,
  storedData?: readonly Data[],
): Promise<void> {
  const registered = await engine.registry.resolve(wanted);
  const data = await requireInput(registered.root, input);
  await saveRun(
    transaction,
    await newRun(engine, transactionSource(engine.store, transaction), registered, data, {}, storedData),
  );
}

async function findByKey(
  engine: Engine,
  source: Source,
  operation: string,
  key: string,
): Promise<Run | undefined> {
  const where = `WHERE {key} = ? AND {operation} = ?${source.lock}`;
  const rows = await source.read((runner) =>
    engine.store.table(runSchema).select(runner, where, [key, operation]),
  );
  return (await describeRows(engine, source, rows))[0];
}

export async function launch(
  engine: Engine,
  wanted: unknown,
  input: unknown,
  given?: RunLaunchOptions,
): Promise<Run> {
  const options = checkOptions('launch', given, ['key', 'delay', 'expiresIn', 'version']);
  const { store } = engine;
  const { transactions } = store;
  const { key, manager } = options;
  const source = callerSource(store, manager);
  const registered = await engine.registry.resolve(wanted, options.version);
  const data = await requireInput(registered.root, input);
  const earlier = key !== undefined && (await findByKey(engine, source, registered.operation, checkKey(key)));
  if (earlier) return earlier;

  const run = await newRun(engine, source, registered, data, options);
  try {
    await transactions.run((transaction) => saveRun(transaction, run, undefined, true), {
      manager,
      deferred: true,
    });
    return run.describe();
  } catch (error) {
    if (key === undefined || !store.dialect.isUniqueViolation(error)) throw error;
    const find = (transaction: Transaction): Promise<Run | undefined> =>
      findByKey(engine, transactionSource(store, transaction), registered.operation, key);
    const rival = await transactions.run(find, { manager });
    if (rival) return rival;
    throw error;
  }
}
