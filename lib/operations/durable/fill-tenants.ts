/* Runs and schedules from before the `tenant` option was set take the tenant of the entities in their input. */
import type { EntityManager } from 'typeorm';
import { jobSchema } from '../../storage/tables/job-tables';
import { type RunRow, runSchema, runStepSchema } from '../../storage/tables/run-tables';
import type { Transaction } from '../../storage/transactions/transaction';
import { fillRunItems } from '../../work/run-items';
import type { RunState } from '../interpreter/state';
import { Decoder } from './encoding/decoder';
import { callerSource } from './encoding/source';
import type { StepDetail } from './encoding/step-detail';
import { toAscii } from './encoding/stored-text';
import type { Engine } from './engine';
import { storedKey } from './run-key';
import { soleTenantIn } from './run-tenant';
import { PAUSE_KINDS } from './run-types';
import { findRow } from './saving/find-run';
import type { Schedules } from './schedules/schedules';

const PAGE = 250;

export interface FillOptions {
  /** Only what turns out to be of this tenant is filled in. */
  readonly tenant: string | undefined;
  readonly manager: EntityManager | undefined;
  readonly signal: AbortSignal | undefined;
}

/** By run id. A run's data changes, so its input is what its first step was given. */
async function inputsOf(
  { store, cache }: Engine,
  rows: readonly RunRow[],
  { tenant, manager }: FillOptions,
): Promise<Map<string, unknown>> {
  const source = callerSource(store, manager);
  const ids = rows.map(({ id }) => id);
  const firsts = `WHERE ({runId}, {number}) IN (
    SELECT {runId}, MIN({number}) FROM {table} WHERE {runId} IN (...) AND NOT ({kind} IN (...)) GROUP BY {runId})`;
  const steps = await source.read((runner) =>
    store.table(runStepSchema).select(runner, firsts, [ids, PAUSE_KINDS]),
  );
  const details = new Map(steps.map(({ runId, detail }) => [runId, detail]));
  const documents = await new Decoder(store, cache, source, { tenant }).documents<StepDetail | RunState>(
    ids,
    rows.map(({ id, state }) => details.get(id) ?? state),
  );
  return new Map(
    documents.map((one, index) => [
      ids[index] as string,
      'before' in one ? one.before : (one.end ?? one.strands[0])?.data,
    ]),
  );
}

/** A run whose key has since been given to a run of its tenant keeps the key as it was stored. */
async function keyChanges(
  { store }: Engine,
  { runner }: Transaction,
  { key, operation, state }: RunRow,
  tenant: string,
): Promise<Partial<RunRow>> {
  if (key === null) return {};
  const folded = storedKey(key, tenant);
  const rivals = await store
    .table(runSchema)
    .select(runner, 'WHERE {key} = ? AND {operation} = ?', [folded, operation]);
  if (rivals.length > 0) return {};
  return { key: folded, state: toAscii(JSON.stringify({ ...(JSON.parse(state) as object), key })) };
}

async function fillRun(engine: Engine, transaction: Transaction, id: string, tenant: string): Promise<void> {
  const { store } = engine;
  const { runner } = transaction;
  const row = await findRow(store, runner, id, store.dialect.forUpdate);
  if (row?.tenant !== null) return;
  // The new revision makes a worker that is in one of its steps read the run again.
  const changes = {
    tenant,
    revision: row.revision + 1,
    ...(await keyChanges(engine, transaction, row, tenant)),
  };
  await store.table(runSchema).update(runner, changes, '{id} = ?', [id]);
  await fillRunItems(store, transaction, id, tenant);
  await store.table(jobSchema).update(runner, { tenant }, "{subjectType} = 'run' AND {subjectId} = ?", [id]);
}

export async function fillTenants(engine: Engine, schedules: Schedules, options: FillOptions): Promise<void> {
  const { store } = engine;
  const { manager, signal } = options;
  const rest = `WHERE {tenant} IS NULL AND {id} > ? ORDER BY {id} LIMIT ${PAGE}`;
  for (let after: string | undefined = ''; after !== undefined;) {
    if (signal?.aborted) return;
    const from: string = after;
    const rows = await store.transactions.read(
      (runner) => store.table(runSchema).select(runner, rest, [from]),
      manager,
    );
    for (const [id, input] of rows.length > 0 ? await inputsOf(engine, rows, options) : []) {
      const tenant = soleTenantIn(store, input);
      if (tenant === undefined) continue;
      await store.transactions.run((transaction) => fillRun(engine, transaction, id, tenant), {
        manager,
        tenant,
      });
    }
    after = rows[PAGE - 1]?.id;
  }
  await schedules.fillTenants(options.tenant, manager);
}
