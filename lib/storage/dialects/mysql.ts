import { type Dialect, driverField } from './dialect';
import { MariadbWire, when } from './mariadb-wire';

const RECORD_CHANGED = 1020;
const DUPLICATE_ENTRY = 1062;
const LOCK_WAIT_TIMEOUT = 1205;
const DEADLOCK = 1213;
const ROLLED_BACK = new Set<unknown>([DEADLOCK, RECORD_CHANGED]);

const endsTransaction = (error: unknown): boolean => ROLLED_BACK.has(driverField(error, 'errno'));

export const mysql: Dialect = {
  singleConnection: false,
  forUpdate: ' FOR UPDATE',
  forUpdateSkipLocked: ' FOR UPDATE SKIP LOCKED',
  afterWaiting: ' LOCK IN SHARE MODE',
  lockMode: 'pessimistic_write',
  readsFromSnapshot: true,
  errorAbortsTransaction: false,
  writesInWith: false,
  spellsOutParameters: true,
  inList: 'IN (?)',
  textList: undefined,
  // The driver spells a list out, and an empty one would be a syntax error.
  listParameter: (values) => (values.length > 0 ? values : [null]),
  placeholders: (sql) => sql,
  jsonText: (column) => `CAST(${column} AS CHAR)`,
  exactly: (column) => `CAST(${column} AS BINARY)`,
  begin: (statement) => statement,
  commitsImplicitly: (sql) => /^\s*(ALTER|RENAME|TRUNCATE|(CREATE|DROP)(?!\s+TEMPORARY))\s/i.test(sql),
  isConflict: (error) => endsTransaction(error) || driverField(error, 'errno') === LOCK_WAIT_TIMEOUT,
  endsTransaction,
  isUniqueViolation: (error) => driverField(error, 'errno') === DUPLICATE_ENTRY,
};

export const mariadb: Dialect = {
  ...mysql,
  abandonsStatements: (options) => 'enableQueryTimeout' in options && options.enableQueryTimeout === true,
  when,
  wire: (runner, plain, dataSource) => new MariadbWire(runner, plain, dataSource),
};
