import type { DataSource, QueryRunner } from 'typeorm';
import type { Dialect } from '../dialects/dialect';
import { chunksOf } from '../tables/chunks';
import { type Column, parameterFor } from './column';
import type { ColumnField, RowShape } from './row-shape';

/** Some columns of a stored row, as an entity would hold them, by their field's slot. */
export type LockedRow = readonly unknown[];

interface Database {
  readonly dataSource: DataSource;
  readonly dialect: Dialect;
}

interface Target {
  readonly table: string;
  readonly shape: RowShape;
}

export interface Statement {
  readonly sql: string;
  readonly parameters: readonly unknown[];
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

export function hydrate(
  { dataSource }: Database,
  fields: readonly ColumnField[],
  record: Record<string, unknown>,
): LockedRow {
  const row: unknown[] = [];
  for (const { slot, column } of fields)
    row[slot] = dataSource.driver.prepareHydratedValue(record[column.databaseName], column);
  return row;
}

/** Reads some columns of the entities' rows, in their order; null where there is no row. */
export async function selectRows(
  database: Database,
  runner: QueryRunner,
  target: Target,
  entities: readonly object[],
  fields: readonly ColumnField[],
  lock = '',
): Promise<(LockedRow | null)[]> {
  const { key } = target.shape;
  const columns = [...new Set([...key.columns, ...fields.map(({ column }) => column)])];
  const select = `SELECT ${columns.map((column) => columnName(database, column)).join(', ')} FROM ${target.table}`;
  const order = key.columns.map((column) => columnName(database, column)).join(', ');
  const rows: (LockedRow | null)[] = [];
  for (const chunk of chunksOf(entities, key.batchSize)) {
    // One order for everyone, so that two saves of the same rows do not deadlock.
    const sql = `${select} WHERE ${keyCondition(database, target, chunk.length)}${chunk.length > 1 ? ` ORDER BY ${order}` : ''}${lock}`;
    const parameters = chunk.flatMap((entity) => key.parameters(entity));
    const records = (await runner.query(database.dialect.placeholders(sql), parameters)) as Record<
      string,
      unknown
    >[];
    const byKey =
      chunk.length > 1 ? new Map(records.map((record) => [key.ofRecord(record), record])) : undefined;
    for (const entity of chunk) {
      const record = byKey ? byKey.get(key.of(entity)) : records[0];
      rows.push(record ? hydrate(database, fields, record) : null);
    }
  }
  return rows;
}

/** Sets columns of one row, and nothing else. `extra` holds further assignments, and `along` a write for WITH. */
export async function updateRow(
  database: Database,
  runner: QueryRunner,
  target: Target,
  entity: object,
  settings: Settings,
  extra: readonly string[] = [],
  along?: Statement,
): Promise<void> {
  const assignments = [...settings.map(([{ column }]) => `${columnName(database, column)} = ?`), ...extra];
  const prelude = along ? `WITH along AS (${along.sql}) ` : '';
  const sql = `${prelude}UPDATE ${target.table} SET ${assignments.join(', ')} WHERE ${keyCondition(database, target)}`;
  const values = settings.map(([field, value]) => storedValue(database, field, value));
  await runner.query(database.dialect.placeholders(sql), [
    ...(along?.parameters ?? []),
    ...values,
    ...target.shape.key.parameters(entity),
  ]);
}
