import type { TransactionControl } from '../dialect';
import { cached, type Combined, type RawRow, type Statement } from '../statement';

export const placeholders = cached((sql) => {
  let count = 0;
  return sql.replace(/"[^"]*"|'[^']*'|\?/g, (match) => (match === '?' ? `$${++count}` : match));
});

const isLiteral = (value: unknown): boolean =>
  typeof value === 'string' ? !value.includes('\0') : Number.isSafeInteger(value);

/** PostgreSQL takes several statements only with their values spelt out, so this is for queries by plain keys. */
export function combineQueries(
  queries: readonly Statement[],
  control?: TransactionControl,
): Combined<RawRow[][]> | undefined {
  if (
    !control?.isDirect ||
    !control.script ||
    !queries.every(({ parameters }) => parameters.every(isLiteral))
  )
    return undefined;
  const level = control.isolation ? ` ISOLATION LEVEL ${control.isolation}` : '';
  const parts = queries.map((query) => ({ ...query, sql: placeholders(query.sql) }));
  const script = control.script(
    control.begins ? [{ sql: `START TRANSACTION${level}`, parameters: [] }, ...parts] : parts,
  );
  return { ...script, read: ({ records }) => records as unknown as RawRow[][] };
}
