import type { DataSource, QueryRunner } from 'typeorm';
import type { Dialect } from '../dialects/dialect';
import { type Outcome, send, type Statement } from '../dialects/wire';
import { chunksOf } from '../tables/chunks';
import { type Column, parameterFor } from './column';
import type { ColumnField, RowShape } from './row-shape';

/** Some columns of a stored row, as an entity would hold them, by their field's slot. */
export type LockedRow = readonly unknown[];

/** Some columns of a row, as the driver gives them. */
export type RawRow = Record<string, unknown>;

interface Database {
  readonly dataSource: DataSource;
  readonly dialect: Dialect;
}

interface Target {
  readonly table: string;
  readonly shape: RowShape;
}

export type Settings = readonly (readonly [ColumnField, unknown])[];

export function columnName({ dataSource }: Database, column: Column): string {
  return dataSource.driver.escape(column.databaseName);
}

export function keyCondition(database: Database, { shape }: Target, count = 1): string {
  return shape.key.condition(
    count,
    (column) => columnName(database, column),
    () => '?',
  );
}

export function storedValue({ dataSource }: Database, { column }: ColumnField, value: unknown): unknown {
  return parameterFor(dataSource, column, value);
}

export function hydrate({ dataSource }: Database, fields: readonly ColumnField[], record: RawRow): LockedRow {
  const row: unknown[] = [];
  for (const { slot, column } of fields)
    row[slot] = dataSource.driver.prepareHydratedValue(record[column.databaseName], column);
  return row;
}

const KEPT_TEXTS = 200;
const texts = new WeakMap<Target, Map<string, string>>();

/** A statement on one row is built once, under a `name` that tells it from the target's others. */
function textOf({ dialect }: Database, target: Target, name: string, build: () => string): string {
  let known = texts.get(target);
  if (!known || known.size >= KEPT_TEXTS) texts.set(target, (known = new Map<string, string>()));
  let text = known.get(name);
  if (text === undefined) known.set(name, (text = dialect.placeholders(build())));
  return text;
}

function selectSql(
  database: Database,
  target: Target,
  fields: readonly ColumnField[],
  count: number,
  also = '',
): string {
  const names = (columns: Iterable<Column>): string =>
    [...columns].map((column) => columnName(database, column)).join(', ');
  const keys = target.shape.key.columns;
  const columns = names(new Set([...keys, ...fields.map(({ column }) => column)]));
  // One order for everyone, so that two saves of the same rows do not deadlock.
  const order = count > 1 ? ` ORDER BY ${names(keys)}` : '';
  return `SELECT ${also && `${also}, `}${columns} FROM ${target.table} WHERE ${keyCondition(database, target, count)}${order}`;
}

/** Some columns of an entity's row. `also` is one more thing to select, the same for all of the target's rows. */
export function selectRecord(
  database: Database,
  runner: QueryRunner,
  target: Target,
  entity: object,
  fields: readonly ColumnField[],
  lock: string,
  also?: Statement,
): Promise<Outcome<RawRow>> {
  let name = also ? `select also${lock}` : `select${lock}`;
  for (const { slot } of fields) name += ` ${slot}`;
  const sql = textOf(database, target, name, () => selectSql(database, target, fields, 1, also?.sql) + lock);
  const key = target.shape.key.parameters(entity);
  return send(runner, sql, also ? [...also.parameters, ...key] : key, { carrier: true });
}

/** Reads some columns of an entity's row; null if there is none. */
export async function selectRow(
  database: Database,
  runner: QueryRunner,
  target: Target,
  entity: object,
  fields: readonly ColumnField[],
  lock = '',
): Promise<LockedRow | null> {
  const [record] = (await selectRecord(database, runner, target, entity, fields, lock)).records;
  return record ? hydrate(database, fields, record) : null;
}

/** The same for several, in their order. */
export async function selectRows(
  database: Database,
  runner: QueryRunner,
  target: Target,
  entities: readonly object[],
  fields: readonly ColumnField[],
  lock = '',
): Promise<(LockedRow | null)[]> {
  const { key } = target.shape;
  const rows: (LockedRow | null)[] = [];
  for (const chunk of chunksOf(entities, key.batchSize)) {
    if (chunk.length === 1) {
      rows.push(await selectRow(database, runner, target, chunk[0] as object, fields, lock));
      continue;
    }
    const sql = database.dialect.placeholders(selectSql(database, target, fields, chunk.length) + lock);
    const parameters = chunk.flatMap((entity) => key.parameters(entity));
    const { records } = await send(runner, sql, parameters, { carrier: true });
    const byKey = new Map(records.map((record) => [key.ofRecord(record), record]));
    for (const entity of chunk) {
      const record = byKey.get(key.of(entity));
      rows.push(record ? hydrate(database, fields, record) : null);
    }
  }
  return rows;
}

/** Sets columns of one row, and nothing else. `extra` holds further assignments, and `along` a write for WITH. */
export function updateRow(
  database: Database,
  runner: QueryRunner,
  target: Target,
  entity: object,
  settings: Settings,
  extra: readonly string[] = [],
  along?: Statement,
): Promise<unknown> {
  const parameters = along ? [...along.parameters] : [];
  let name = `update ${extra.join()}`;
  for (const [field, value] of settings) {
    name += ` ${field.slot}`;
    parameters.push(storedValue(database, field, value));
  }
  parameters.push(...target.shape.key.parameters(entity));
  const sql = textOf(database, target, along ? `${name} ${along.sql}` : name, () => {
    const assignments = [...settings.map(([{ column }]) => `${columnName(database, column)} = ?`), ...extra];
    const prelude = along ? `WITH along AS (${along.sql}) ` : '';
    return `${prelude}UPDATE ${target.table} SET ${assignments.join(', ')} WHERE ${keyCondition(database, target)}`;
  });
  return send(runner, sql, parameters, { deferred: true });
}
