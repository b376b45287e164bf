import { InvalidArgument } from '../../../errors';
import { describeValue, listOf } from '../../../flowchart/definition-reader';
import { type RunRow, runSchema } from '../../../storage/tables/run-tables';
import type { RunState } from '../../interpreter/state';
import type { OperationNode } from '../../tree';
import { checkOptions } from './check-options';
import { Decoder } from '../encoding/decoder';
import { checkFormat } from '../encoding/state-format';
import { describeRun } from './describe-run';
import type { Engine } from '../engine';
import { findRow } from '../saving/find-run';
import { isId, isKey, pageSize, refuseCursor } from './paging';
import { type Run, RUN_STATUSES, type RunCall, type RunFilter, type RunStatus } from '../run-types';
import { callerSource, type Source } from '../encoding/source';

export async function describeRows(engine: Engine, source: Source, rows: readonly RunRow[]): Promise<Run[]> {
  const ids = rows.map(({ id }) => id);
  const texts = rows.map(({ state }) => state);
  const states = await new Decoder(engine.store, engine.cache, source).documents<RunState>(ids, texts);
  const trees = new Map<string, OperationNode | undefined>();
  const runs = [];
  for (const [index, row] of rows.entries()) {
    const name = `${row.origin} ${row.version} ${row.operation}`;
    if (!trees.has(name)) trees.set(name, await engine.registry.rootOf(row));
    runs.push(describeRun(row, checkFormat(row.id, states[index] as RunState), trees.get(name)));
  }
  return runs;
}

export async function getRun(engine: Engine, id: string, call?: RunCall): Promise<Run | null> {
  const source = callerSource(engine.store, checkOptions('get', call, []).manager);
  const row = await source.read((runner) => findRow(engine.store, runner, id));
  return (await describeRows(engine, source, row ? [row] : []))[0] ?? null;
}

export function checkStatuses(option: string, given: unknown): RunStatus[] {
  const wrong = listOf(given).find((status) => !RUN_STATUSES.includes(status as RunStatus));
  if (wrong === undefined) return listOf(given) as RunStatus[];
  throw new InvalidArgument(
    `"${option}" takes ${RUN_STATUSES.join(', ')} or a list of them, not ${describeValue(wrong)}.`,
  );
}

export async function listRuns(
  engine: Engine,
  given?: RunFilter,
): Promise<{ items: Run[]; next: string | null }> {
  const filter = checkOptions('list', given, ['operation', 'status', 'key', 'limit', 'after']);
  const size = pageSize(filter.limit);
  const { key, status, after } = filter;
  const operation = typeof filter.operation === 'object' ? filter.operation.name : filter.operation;
  if (after && !isId(after)) refuseCursor(after);
  const tests = Object.entries({
    '{operation} = ?': operation,
    '{key} = ?': key,
    '{status} IN (...)': status === undefined ? undefined : checkStatuses('status', status),
    '{id} < ?': after || undefined,
  }).filter(([, value]) => value !== undefined);
  if ([operation, key].some((text) => text !== undefined && !isKey(text))) return { items: [], next: null };

  const where = tests.length === 0 ? '' : `WHERE ${tests.map(([test]) => test).join(' AND ')} `;
  const source = callerSource(engine.store, filter.manager);
  const values = tests.map(([, value]) => value);
  const rows = await source.read((runner) =>
    engine.store.table(runSchema).select(runner, `${where}ORDER BY {id} DESC LIMIT ${size + 1}`, values),
  );
  const items = await describeRows(engine, source, rows.slice(0, size));
  return { items, next: rows.length > size ? (items.at(-1) as Run).id : null };
}
