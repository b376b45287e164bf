import type { TableColumn } from '../dialect';
import type { RawRow, Statement } from '../statement';

const texts = new WeakMap<readonly TableColumn[], { one: string; many: string }>();

/**
 * An INSERT that ends in a WHERE clause, so that it can be made to depend on another write. Many rows go as one
 * array for each column, which keeps the text the same for any number of them.
 */
export function insertSelect(
  table: string,
  columns: readonly TableColumn[],
  rows: readonly RawRow[],
): Statement {
  let text = texts.get(columns);
  if (!text) {
    const head = `INSERT INTO ${table} (${columns.map(({ name }) => name).join(', ')}) SELECT`;
    const one = `${head} ${columns.map(() => '?').join(', ')} WHERE TRUE`;
    const many = `${head} * FROM unnest(${columns.map(({ type }) => `?::${type as string}[]`).join(', ')}) WHERE TRUE`;
    texts.set(columns, (text = { one, many }));
  }
  const [row] = rows;
  if (row && rows.length === 1)
    return { sql: text.one, parameters: columns.map(({ property }) => row[property] ?? null), prepareAs: '' };
  const parameters = columns.map(({ property }) => rows.map((each) => each[property] ?? null));
  return { sql: text.many, parameters, prepareAs: '' };
}
