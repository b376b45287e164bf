import type { InsertColumns } from '../dialect';
import type { RawRow, Statement } from '../statement';

/**
 * An INSERT that ends in a WHERE clause, so that it can be made to depend on another write. Many rows go as one
 * array for each column, which keeps the text the same for any number of them.
 */
export function insertSelect(columns: InsertColumns, rows: readonly RawRow[]): Statement {
  const { head, placeholders, list } = columns;
  const [row] = rows;
  if (row && rows.length === 1) {
    const sql = (columns.text ??= `${head} SELECT ${placeholders} WHERE TRUE`);
    return { sql, parameters: list.map(({ property }) => row[property]), prepareAs: '' };
  }
  const arrays = list.map(({ type }) => `?::${type as string}[]`).join(', ');
  const parameters = list.map(({ property }) => rows.map((each) => each[property] ?? null));
  return { sql: `${head} SELECT * FROM unnest(${arrays}) WHERE TRUE`, parameters, prepareAs: '' };
}
