import type { QueryRunner } from 'typeorm';
import {
  type RunRow,
  runSchema,
  runStepSchema,
  type RunValueRow,
  runValueSchema,
} from '../../storage/tables/run-tables';
import type { Table } from '../../storage/tables/table';
import type { DurableRun } from './durable-run';
import type { Encoder } from './encoder';
import { toAscii } from './stored-text';

const MOST_ROWS_IN_ONE_STATEMENT = 8;
/** Keeps an INSERT of large values inside MySQL's packet. */
const MOST_TEXT_IN_ONE_STATEMENT = 4 * 1024 * 1024;
const UNCHANGED = '{id} = ? AND {revision} = ?';

export function valueRows(runId: string, { newValues }: Encoder): RunValueRow[] {
  return Array.from(newValues, ([id, text]) => ({ runId, id, value: toAscii(text) }));
}

/** Whether `writeRun` is one statement, and so needs no transaction. */
export function writesAtOnce({ engine, effects, encoder, row }: DurableRun): boolean {
  const rows = effects.steps.length + encoder.newValues.size;
  return engine.store.dialect.writesInWith && row.revision > 0 && rows <= MOST_ROWS_IN_ONE_STATEMENT;
}

function changesOf({ status, revision, steps, state, mail, updatedAt, endedAt }: RunRow): Partial<RunRow> {
  return { status, revision, steps, state, mail, updatedAt, endedAt };
}

async function writeAtOnce(runner: QueryRunner, run: DurableRun, next: RunRow): Promise<boolean> {
  const { store } = run.engine;
  const changes = changesOf(next);
  const settings = Object.keys(changes).map((property) => `{${property}} = ?`);
  const parts = [`swapped AS (UPDATE {table} SET ${settings.join(', ')} WHERE ${UNCHANGED} RETURNING 1)`];
  const parameters: unknown[] = [...Object.values(changes), next.id, run.row.revision];
  const insert = <Row extends object>(table: Table<Row>, row: Row): void => {
    const keys = Object.keys(row);
    const into = table.fragment(`{table} (${keys.map((key) => `{${key}}`).join(', ')})`);
    parts.push(`row${parts.length} AS (INSERT INTO ${into} SELECT ${keys.map(() => '?').join(', ')} FROM swapped)`);
    parameters.push(...(Object.values(row) as unknown[]));
  };
  for (const row of run.effects.steps) insert(store.table(runStepSchema), row);
  for (const row of valueRows(next.id, run.encoder)) insert(store.table(runValueSchema), row);
  const sql = `WITH ${parts.join(', ')} SELECT 1 FROM swapped`;
  return (await store.table(runSchema).run(runner, sql, parameters)).records.length > 0;
}

export async function insertValues(runner: QueryRunner, table: Table<RunValueRow>, rows: RunValueRow[]): Promise<void> {
  while (rows.length > 0) {
    let size = 0;
    const tooMuch = rows.findIndex(({ value }) => (size += value.length) > MOST_TEXT_IN_ONE_STATEMENT);
    await table.insert(runner, rows.splice(0, tooMuch < 0 ? rows.length : Math.max(tooMuch, 1)));
  }
}

/** Writes the run's row, history and values, unless its revision has moved on. */
export async function writeRun(runner: QueryRunner, run: DurableRun, next: RunRow): Promise<boolean> {
  if (writesAtOnce(run)) return await writeAtOnce(runner, run, next);
  const { store } = run.engine;
  const { id, revision } = run.row;
  const runs = store.table(runSchema);
  if (revision === 0) await runs.insert(runner, [next]);
  else if ((await runs.update(runner, changesOf(next), UNCHANGED, [id, revision])) === 0) return false;
  await store.table(runStepSchema).insert(runner, run.effects.steps);
  await insertValues(runner, store.table(runValueSchema), valueRows(id, run.encoder));
  return true;
}
