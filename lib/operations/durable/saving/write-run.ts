import type { QueryRunner } from 'typeorm';
import type { Writes } from '../../../jobs/job-kind';
import {
  type RunRow,
  runSchema,
  runStepSchema,
  type RunValueRow,
  runValueSchema,
} from '../../../storage/tables/run-tables';
import type { Table } from '../../../storage/tables/table';
import type { DurableRun } from '../durable-run';
import type { Encoder } from '../encoding/encoder';
import { toAscii } from '../encoding/stored-text';

const MOST_ROWS_IN_ONE_STATEMENT = 8;
/** Keeps an INSERT of large values inside MySQL's packet. */
const MOST_TEXT_IN_ONE_STATEMENT = 4 * 1024 * 1024;
const UNCHANGED = '{id} = ? AND {revision} = ?';

export function valueRows(runId: string, { newValues }: Encoder): RunValueRow[] {
  return Array.from(newValues, ([id, text]) => ({ runId, id, value: toAscii(text) }));
}

/** Whether `writeRun` is one statement, and so needs no transaction. */
export function writesAtOnce({ engine, effects, encoder }: DurableRun): boolean {
  const rows = effects.steps.length + encoder.newValues.size;
  return engine.store.dialect.writesInWith && rows <= MOST_ROWS_IN_ONE_STATEMENT;
}

function changesOf({ status, revision, steps, state, mail, updatedAt, endedAt }: RunRow): Partial<RunRow> {
  return { status, revision, steps, state, mail, updatedAt, endedAt };
}

/** All that `writeRun` writes, as the parts of a `WITH`. `fence` is a further condition of a change. */
export function writesOf(run: DurableRun, next: RunRow, fence?: Writes): Writes {
  const { store } = run.engine;
  const { id, revision } = run.row;
  const parts: string[] = [];
  const parameters: unknown[] = [];
  const add = (
    name: string,
    table: Pick<Table<object>, 'fragment'>,
    sql: string,
    values: unknown[],
  ): void => {
    parts.push(`${name} AS (${table.fragment(sql)})`);
    parameters.push(...values);
  };
  const insertion = (row: object): string => {
    const keys = Object.keys(row);
    return `INSERT INTO {table} (${keys.map((key) => `{${key}}`).join(', ')}) SELECT ${keys.map(() => '?').join(', ')}`;
  };

  const changes = changesOf(next);
  const settings = Object.keys(changes).map((property) => `{${property}} = ?`);
  const update = `UPDATE {table} SET ${settings.join(', ')} WHERE ${UNCHANGED}${fence ? ` AND ${fence.sql}` : ''}`;
  const values: unknown[] =
    revision === 0
      ? Object.values(next)
      : [...Object.values(changes), id, revision, ...(fence?.parameters ?? [])];
  add('written', store.table(runSchema), `${revision === 0 ? insertion(next) : update} RETURNING 1`, values);
  for (const row of run.effects.steps) {
    add(
      `step${parts.length}`,
      store.table(runStepSchema),
      `${insertion(row)} FROM written`,
      Object.values(row),
    );
  }
  for (const row of valueRows(id, run.encoder)) {
    add(
      `value${parts.length}`,
      store.table(runValueSchema),
      `${insertion(row)} FROM written`,
      Object.values(row),
    );
  }
  return { sql: parts.join(', '), parameters };
}

export async function insertValues(
  runner: QueryRunner,
  table: Table<RunValueRow>,
  rows: RunValueRow[],
): Promise<void> {
  while (rows.length > 0) {
    let size = 0;
    const tooMuch = rows.findIndex(({ value }) => (size += value.length) > MOST_TEXT_IN_ONE_STATEMENT);
    await table.insert(runner, rows.splice(0, tooMuch < 0 ? rows.length : Math.max(tooMuch, 1)));
  }
}

/** Resolves whether they took effect. */
export async function writeAtOnce(
  runner: QueryRunner,
  run: DurableRun,
  { sql, parameters }: Writes,
): Promise<boolean> {
  const runs = run.engine.store.table(runSchema);
  return (await runs.run(runner, `WITH ${sql} SELECT 1 FROM written`, parameters)).records.length > 0;
}

/** Writes the run's row, history and values, unless its revision has moved on. */
export async function writeRun(runner: QueryRunner, run: DurableRun, next: RunRow): Promise<boolean> {
  const { store } = run.engine;
  const { id, revision } = run.row;
  const runs = store.table(runSchema);
  if (writesAtOnce(run)) return await writeAtOnce(runner, run, writesOf(run, next));
  if (revision === 0) await runs.insert(runner, [next]);
  else if ((await runs.update(runner, changesOf(next), UNCHANGED, [id, revision])) === 0) return false;
  await store.table(runStepSchema).insert(runner, run.effects.steps);
  await insertValues(runner, store.table(runValueSchema), valueRows(id, run.encoder));
  return true;
}
