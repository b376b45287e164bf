import { cancelOnMysql } from '../../typeorm/cancel-statement';
import { mysqlTraits } from '../../typeorm/mysql-connection';
import { type Dialect, driverField } from '../dialect';
import { insertValues } from '../insert-values';
import { combineQueries, combineWrites } from './combine-statements';

const RECORD_CHANGED = 1020;
const DUPLICATE_ENTRY = 1062;
const LOCK_WAIT_TIMEOUT = 1205;
const DEADLOCK = 1213;
const UNKNOWN_COLUMN_OR_TABLE = new Set<unknown>([1054, 1146]);
const ROLLED_BACK = new Set<unknown>([DEADLOCK, RECORD_CHANGED]);

const endsTransaction = (error: unknown): boolean => ROLLED_BACK.has(driverField(error, 'errno'));

/** Collects the driver's flags from every place in the options where they can be set. */
function flagsOf(options: object): unknown[] {
  const { flags, url, extra } = options as { flags?: unknown; url?: string; extra?: { flags?: unknown } };
  return [flags, url, extra?.flags];
}

export const mysql: Dialect = {
  singleConnection: false,
  forUpdate: ' FOR UPDATE',
  forUpdateSkipLocked: ' FOR UPDATE SKIP LOCKED',
  lockMode: 'pessimistic_write',
  readsFromSnapshot: true,
  sortsNullRanges: true,
  errorAbortsTransaction: false,
  padsChar: false,
  hasPlainJsonb: false,
  inList: 'IN (?)',
  // The driver spells a list out, and an empty one would be a syntax error.
  listParameter: (values) => (values.length > 0 ? values : [null]),
  placeholders: (sql) => sql,
  insert: insertValues,
  jsonList: (values) => `CAST(JSON_ARRAY(${values.join(', ')}) AS CHAR)`,
  // A plain cast takes the connection's collation, which may be a binary one that cannot be mixed with ours.
  jsonText: (column) => `CONVERT(${column} USING utf8mb4)`,
  exactly: (column) => `CAST(${column} AS BINARY)`,
  begin: (statement) => statement,
  commitsImplicitly: (sql) => /^\s*(ALTER|RENAME|TRUNCATE|(CREATE|DROP)(?!\s+TEMPORARY))\s/i.test(sql),
  countsMatchedRows: (options) => !/-FOUND_ROWS/i.test(JSON.stringify(flagsOf(options))),
  isConflict: (error) => endsTransaction(error) || driverField(error, 'errno') === LOCK_WAIT_TIMEOUT,
  endsTransaction,
  isUniqueViolation: (error) => driverField(error, 'errno') === DUPLICATE_ENTRY,
  isUnknownName: (error) => UNKNOWN_COLUMN_OR_TABLE.has(driverField(error, 'errno')),
  cancelStatement: cancelOnMysql,
};

export const mariadb: Dialect = {
  ...mysql,
  combiner: { writes: combineWrites, queries: combineQueries, traitsOf: mysqlTraits },
};
