import { types } from 'node:util';
import { InvalidArgument, InvalidInput } from '../../../errors';
import { readDuration } from '../../../flowchart/read-option';
import { newId } from '../../../storage/tables/new-id';
import { type RunRow, runSchema } from '../../../storage/tables/run-tables';
import type { Transaction } from '../../../storage/transactions/transaction';
import { checkInput } from '../../check-input';
import type { Data } from '../../data';
import { newState } from '../../interpreter/state';
import type { OperationNode } from '../../tree';
import { storedKey } from '../run-key';
import { tenantOfNew } from '../run-tenant';
import { readRunOptions } from './read-run-options';
import { DurableRun } from '../durable-run';
import type { Engine } from '../engine';
import { checkKey } from './paging';
import { describeRows } from './read-runs';
import type { OperationId, Registered } from '../registry';
import type { Run, RunLaunchOptions } from '../run-types';
import { saveRun } from '../saving/save-run';
import { callerSource, type Source, transactionSource } from '../encoding/source';

/** The tenant of a new run, and its key within that tenant. */
interface RunOwner {
  readonly tenant: string | null;
  readonly key?: string | undefined;
}

type Start = RunOwner & Pick<RunLaunchOptions, 'delay' | 'expiresIn'>;

/** Builds a run's row. Its revision of 0 marks it as not yet stored. */
export function newRow(
  { operation, version, origin }: OperationId,
  id: string,
  { key, tenant }: RunOwner,
  now: number,
): RunRow {
  const rest = { status: 'running', revision: 0, steps: 0, state: '', mail: null, endedAt: null };
  return {
    id,
    operation,
    version,
    origin,
    key: key === undefined ? null : storedKey(key, tenant),
    tenant,
    ...rest,
    createdAt: now,
    updatedAt: now,
  };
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
  { key, tenant, delay, expiresIn }: Start,
  storedData: readonly Data[] = [],
): Promise<DurableRun> {
  const now = engine.now();
  const run = new DurableRun(
    engine,
    newRow(registered, newId(), { key, tenant }, now),
    registered.root,
    source,
  );
  run.storedData = storedData;
  run.check(data);
  run.state = newState(data);
  if (tenant !== null) run.state.key = key;
  const expiresAt = expiresIn === undefined ? undefined : now + readDuration('expiresIn', expiresIn);
  await run.interpreter().start({ at: startOf(delay, now), expiresAt });
  return run;
}

/** `tenant` is that of its entity or schedule, if any. `storedData` is the input again, where that was read from storage. */
export async function launchIn(
  engine: Engine,
  transaction: Transaction,
  wanted: unknown,
  input: unknown,
  tenant: string | null | undefined,
  storedData?: readonly Data[],
): Promise<void> {
  const registered = await engine.registry.resolve(wanted);
  const data = await requireInput(registered.root, input);
  const start = { tenant: tenant ?? tenantOfNew(engine.store, undefined, data) };
  await saveRun(
    transaction,
    await newRun(engine, transactionSource(engine.store, transaction), registered, data, start, storedData),
  );
}

async function findByKey(
  engine: Engine,
  source: Source,
  operation: string,
  key: string,
  tenant: string | null,
): Promise<Run | undefined> {
  const where = `WHERE {key} = ? AND {operation} = ?${source.lock}`;
  const rows = await source.read((runner) =>
    engine.store.table(runSchema).select(runner, where, [storedKey(key, tenant), operation]),
  );
  return (
    await describeRows(
      engine,
      source,
      rows.filter((row) => row.tenant === tenant),
    )
  )[0];
}

/** `ownTenant` is that of the entity whose state launches it. */
export async function launch(
  engine: Engine,
  wanted: unknown,
  input: unknown,
  given?: RunLaunchOptions,
  ownTenant?: string | null,
): Promise<Run> {
  const options = readRunOptions(engine.store, 'launch', given, ['key', 'delay', 'expiresIn', 'version']);
  const { store } = engine;
  const { transactions } = store;
  const { key, manager } = options;
  const source = callerSource(store, manager);
  const registered = await engine.registry.resolve(wanted, options.version);
  const data = await requireInput(registered.root, input);
  const tenant = ownTenant ?? tenantOfNew(store, options.tenant, data);
  const earlier =
    key !== undefined && (await findByKey(engine, source, registered.operation, checkKey(key), tenant));
  if (earlier) return earlier;

  const run = await newRun(engine, source, registered, data, { ...options, tenant });
  try {
    await transactions.run((transaction) => saveRun(transaction, run, undefined, true), {
      manager,
      deferred: true,
      tenant,
    });
    return run.describe();
  } catch (error) {
    if (key === undefined || !store.dialect.isUniqueViolation(error)) throw error;
    const find = (transaction: Transaction): Promise<Run | undefined> =>
      findByKey(engine, transactionSource(store, transaction), registered.operation, key, tenant);
    const rival = await transactions.run(find, { manager, tenant });
    if (rival) return rival;
    throw error;
  }
}
