import { cancelOnSqlite } from '../../typeorm/cancel-statement';
import { type Dialect, driverField } from '../dialect';
import { insertValues } from '../insert-values';

const codeOf = (error: unknown): string => String(driverField(error, 'code'));

export const sqlite: Dialect = {
  singleConnection: true,
  forUpdate: '',
  forUpdateSkipLocked: '',
  lockMode: undefined,
  readsFromSnapshot: false,
  errorAbortsTransaction: false,
  padsChar: false,
  hasPlainJsonb: false,
  inList: 'IN (SELECT value FROM json_each(?))',
  listParameter: (values) => JSON.stringify(values),
  placeholders: (sql) => sql,
  insert: insertValues,
  uncountedViews: "SELECT name FROM sqlite_master WHERE type = 'view'",
  jsonList: (values) => `json_array(${values.join(', ')})`,
  jsonText: (column) => `CAST(${column} AS TEXT)`,
  exactly: (column) => `${column} COLLATE BINARY`,
  // A deferred transaction that reads and then writes fails at once when another process wrote in between.
  begin: (statement) => (statement === 'BEGIN TRANSACTION' ? 'BEGIN IMMEDIATE TRANSACTION' : statement),
  isConflict: (error) => codeOf(error).startsWith('SQLITE_BUSY'),
  endsTransaction: () => false,
  // The sqlite3 driver reports no finer code than this one.
  isUniqueViolation: (error) => /^SQLITE_CONSTRAINT(_UNIQUE|_PRIMARYKEY)?$/.test(codeOf(error)),
  isUnknownName: (error) => /no such (column|table)|has no column named/.test(String(error)),
  // Some builds read an unknown name in double quotes as text.
  quoteColumn: (name) => `\`${name.replaceAll('`', '``')}\``,
  cancelStatement: cancelOnSqlite,
};
