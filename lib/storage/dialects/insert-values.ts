import type { InsertColumns } from './dialect';
import type { RawRow, Statement } from './statement';

/** The standard `INSERT … VALUES`. */
export function insertValues(columns: InsertColumns, rows: readonly RawRow[]): Statement {
  const { head, placeholders, list } = columns;
  const parameters = [];
  for (const row of rows) for (const { property } of list) parameters.push(row[property] ?? null);
  const one = (columns.text ??= `${head} VALUES (${placeholders})`);
  return { sql: rows.length === 1 ? one : one + `, (${placeholders})`.repeat(rows.length - 1), parameters };
}
