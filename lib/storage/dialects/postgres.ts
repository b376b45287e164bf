import type { EventEmitter } from 'node:events';
import { type Dialect, driverField } from './dialect';
import { PostgresWire } from './postgres-wire';

const SERIALIZATION_FAILURE = '40001';
const DEADLOCK_DETECTED = '40P01';
const LOCK_NOT_AVAILABLE = '55P03';
const UNIQUE_VIOLATION = '23505';
const CONFLICTS = new Set<unknown>([SERIALIZATION_FAILURE, DEADLOCK_DETECTED, LOCK_NOT_AVAILABLE]);

const ignore = (): void => undefined;

/**
 * The pool stops listening for a connection's errors a tick before TypeORM starts to, and one that comes in
 * between is thrown out of the event loop. Once heard, it merely fails the connection's next statement.
 */
function guardPool(driver: object): () => void {
  const pool = (driver as { master?: EventEmitter }).master;
  const guard = (client: EventEmitter): unknown => client.off('error', ignore).on('error', ignore);
  pool?.on('acquire', guard);
  return () => void pool?.off('acquire', guard);
}

export const postgres: Dialect = {
  singleConnection: false,
  // A plain FOR UPDATE would also block inserts of rows that refer to the locked one.
  forUpdate: ' FOR NO KEY UPDATE',
  forUpdateSkipLocked: ' FOR NO KEY UPDATE SKIP LOCKED',
  afterWaiting: undefined,
  lockMode: 'for_no_key_update',
  readsFromSnapshot: false,
  errorAbortsTransaction: true,
  writesInWith: true,
  spellsOutParameters: false,
  inList: '= ANY(?)',
  textList: 'unnest(?::text[]) AS value',
  listParameter: (values) => values,
  placeholders(sql) {
    let count = 0;
    return sql.replace(/"[^"]*"|'[^']*'|\?/g, (match) => (match === '?' ? `$${++count}` : match));
  },
  jsonText: (column) => `${column}::text`,
  exactly: (column) => `${column}::text`,
  begin: (statement) => statement,
  isConflict: (error) => CONFLICTS.has(driverField(error, 'code')),
  endsTransaction: () => false,
  isUniqueViolation: (error) => driverField(error, 'code') === UNIQUE_VIOLATION,
  abandonsStatements: (options) =>
    Boolean((options.extra as { query_timeout?: unknown } | undefined)?.query_timeout) ||
    ('url' in options && options.url?.includes('query_timeout=') === true),
  wire: (runner, plain, dataSource) => new PostgresWire(runner, plain, dataSource),
  guardPool,
};
