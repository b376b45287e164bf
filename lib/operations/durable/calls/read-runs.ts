import { InvalidArgument } from '../../../errors';
import { describeValue, listOf } from '../../../flowchart/definition-reader';
import type { Clause } from '../../../jobs/sql/update-unlocked';
import { groupBy } from '../../../storage/tables/chunks';
import { isId } from '../../../storage/tables/new-id';
import { type RunRow, runSchema } from '../../../storage/tables/run-tables';
import type { RunState } from '../../interpreter/state';
import type { OperationNode } from '../../tree';
import { storedKey, storedKeyRange } from '../run-key';
import { readRunOptions } from './read-run-options';
import { Decoder } from '../encoding/decoder';
import { checkFormat } from '../encoding/state-format';
import { describeRun } from './describe-run';
import type { Engine } from '../engine';
import { findForCall } from '../saving/find-run';
import { isKey, pageSize, refuseCursor } from './paging';
import { type Run, RUN_STATUSES, type RunCall, type RunFilter, type RunStatus } from '../run-types';
import { callerSource, type Source } from '../encoding/source';

export async function describeRows(engine: Engine, source: Source, rows: readonly RunRow[]): Promise<Run[]> {
  const states = new Map<RunRow, RunState | undefined>();
  for (const [tenant, group] of groupBy(rows, (row) => row.tenant)) {
    const decoded = await new Decoder(engine.store, engine.cache, source, { tenant }).documents<RunState>(
      group.map(({ id }) => id),
      group.map(({ state }) => state),
    );
    group.forEach((row, index) => states.set(row, decoded[index]));
  }
  const trees = new Map<string, OperationNode | undefined>();
  const runs = [];
  for (const row of rows) {
    const name = `${row.origin} ${row.version} ${row.operation}`;
    if (!trees.has(name)) trees.set(name, await engine.registry.rootOf(row));
    runs.push(describeRun(row, checkFormat(row.id, states.get(row) as RunState), trees.get(name)));
  }
  return runs;
}

export async function getRun(engine: Engine, id: string, given?: RunCall): Promise<Run | null> {
  const call = readRunOptions(engine.store, 'get', given, []);
  const row = await findForCall(engine.store, id, call);
  const source = callerSource(engine.store, call.manager);
  return (await describeRows(engine, source, row ? [row] : []))[0] ?? null;
}

export function checkStatuses(option: string, given: unknown): RunStatus[] {
  const wrong = listOf(given).find((status) => !RUN_STATUSES.includes(status as RunStatus));
  if (wrong === undefined) return listOf(given) as RunStatus[];
  throw new InvalidArgument(
    `"${option}" takes ${RUN_STATUSES.join(', ')} or a list of them, not ${describeValue(wrong)}.`,
  );
}

function keyTest({ store }: Engine, key: string, tenant: string | undefined): Clause {
  return store.tenancy.isOn && tenant === undefined
    ? ['({key} = ? OR {key} BETWEEN ? AND ?)', [key, ...storedKeyRange(key)]]
    : ['{key} = ?', [storedKey(key, tenant ?? null)]];
}

export async function listRuns(
  engine: Engine,
  given?: RunFilter,
): Promise<{ items: Run[]; next: string | null }> {
  const filter = readRunOptions(engine.store, 'list', given, [
    'operation',
    'status',
    'key',
    'limit',
    'after',
  ]);
  const size = pageSize(filter.limit);
  const { key, status, after, tenant } = filter;
  const operation = typeof filter.operation === 'object' ? filter.operation.name : filter.operation;
  if (after && !isId(after)) refuseCursor(after);
  const tests = Object.entries({
    '{tenant} = ?': tenant,
    // For a single value SQLite would take the index of operations over the tenant's.
    ...(tenant === undefined
      ? { '{operation} = ?': operation }
      : { '{operation} IN (...)': operation === undefined ? undefined : [operation] }),
    '{status} IN (...)': status === undefined ? undefined : checkStatuses('status', status),
    '{id} < ?': after || undefined,
  }).flatMap(([test, value]): Clause[] => (value === undefined ? [] : [[test, [value]]]));
  if ([operation, key].some((text) => text !== undefined && !isKey(text))) return { items: [], next: null };
  if (key !== undefined) tests.push(keyTest(engine, key, tenant));

  const where = tests.length === 0 ? '' : `WHERE ${tests.map(([test]) => test).join(' AND ')} `;
  const source = callerSource(engine.store, filter.manager);
  const values = tests.flatMap(([, parameters]) => parameters);
  const rows = await source.read((runner) =>
    engine.store.table(runSchema).select(runner, `${where}ORDER BY {id} DESC LIMIT ${size + 1}`, values),
  );
  const items = await describeRows(engine, source, rows.slice(0, size));
  return { items, next: rows.length > size ? (items.at(-1) as Run).id : null };
}
