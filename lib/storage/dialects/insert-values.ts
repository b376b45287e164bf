import type { TableColumn } from './dialect';
import type { RawRow, Statement } from './statement';

/** The text of the usual INSERT of one row, by its columns. */
const texts = new WeakMap<readonly TableColumn[], { tuple: string; sql: string }>();

/** The standard `INSERT … VALUES`. */
export function insertValues(
  table: string,
  columns: readonly TableColumn[],
  rows: readonly RawRow[],
): Statement {
  let text = texts.get(columns);
  if (!text) {
    const head = `INSERT INTO ${table} (${columns.map(({ name }) => name).join(', ')}) VALUES `;
    const tuple = `(${columns.map(() => '?').join(', ')})`;
    texts.set(columns, (text = { tuple, sql: head + tuple }));
  }
  const parameters = [];
  for (const row of rows) for (const { property } of columns) parameters.push(row[property] ?? null);
  return {
    sql: rows.length === 1 ? text.sql : text.sql + `, ${text.tuple}`.repeat(rows.length - 1),
    parameters,
  };
}
