import type { ColumnType } from 'typeorm';

export interface DeclaredColumn {
  readonly type: ColumnType;
  readonly isPrimary: boolean;
}

/** What a database needs changed in a column of the library's tables, which are declared for PostgreSQL. */
export type ColumnFormat = (column: DeclaredColumn) => { type?: ColumnType; collation?: string };

/** The default collation takes "Ann" for "ann", also in a unique index, and may not hold every character. */
const collated =
  (collation: string): ColumnFormat =>
  ({ type }) => {
    // MySQL's own JSON type reorders keys, and MariaDB's refuses deep values.
    if (type === 'json') return { type: 'longtext', collation };
    return type === 'varchar' || type === 'text' ? { collation } : {};
  };

const sqlite: ColumnFormat = ({ type, isPrimary }) => {
  // Under any other name, text that looks like a number is stored as one, and rounded.
  if (type === 'json') return { type: 'text' };
  // SQLite generates keys only in an `integer` column, which also has 64 bits.
  return isPrimary && type === 'bigint' ? { type: 'integer' } : {};
};

export const COLUMN_FORMATS: ReadonlyMap<string, ColumnFormat> = new Map([
  ['sqlite', sqlite],
  ['better-sqlite3', sqlite],
  // This type is used with both servers, and they share no collation that also tells trailing spaces.
  ['mysql', collated('utf8mb4_bin')],
  ['mariadb', collated('utf8mb4_nopad_bin')],
]);
