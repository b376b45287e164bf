import { cancelOnPostgres } from '../../typeorm/cancel-statement';
import { closePgClient, pgTraits, prepareNext, watchPgPool } from '../../typeorm/pg-client';
import { type Dialect, driverField } from '../dialect';
import { combineQueries, placeholders } from './combine-queries';
import { combineAlone, combineWrites } from './combine-writes';
import { insertSelect } from './insert-select';

const SERIALIZATION_FAILURE = '40001';
const DEADLOCK_DETECTED = '40P01';
const LOCK_NOT_AVAILABLE = '55P03';
const UNIQUE_VIOLATION = '23505';
const UNKNOWN_COLUMN_OR_TABLE = new Set<unknown>(['42703', '42P01']);
const CONFLICTS = new Set<unknown>([SERIALIZATION_FAILURE, DEADLOCK_DETECTED, LOCK_NOT_AVAILABLE]);

export const postgres: Dialect = {
  singleConnection: false,
  // A plain FOR UPDATE would also block inserts of rows that refer to the locked one.
  forUpdate: ' FOR NO KEY UPDATE',
  forUpdateSkipLocked: ' FOR NO KEY UPDATE SKIP LOCKED',
  lockMode: 'for_no_key_update',
  readsFromSnapshot: false,
  errorAbortsTransaction: true,
  padsChar: true,
  hasPlainJsonb: true,
  inList: '= ANY(?)',
  combiner: {
    writes: combineWrites,
    alone: combineAlone,
    queries: combineQueries,
    needsDirect: true,
    traitsOf: pgTraits,
  },
  listParameter: (values) => values,
  // On a table with no statistics, a test against a list would read every row of the class. OFFSET keeps it a loop.
  forEach: (query) =>
    `SELECT found.* FROM unnest(?::text[]) AS wanted(item), LATERAL (${query('wanted.item')} OFFSET 0) AS found`,
  placeholders,
  insert: insertSelect,
  // As an array the ids are found once, and the planner cannot choose a join that reads the whole table.
  updateSelected: (update, id, query, selection) =>
    `${update} WHERE ${id} = ANY(ARRAY(${query})) RETURNING ${selection}`,
  lockFacts: (columns) =>
    `current_setting('transaction_isolation') LIKE 'read %' AS flowchart_fresh_reads, ` +
    `ARRAY[${columns.map((column) => `pg_typeof(${column})`).join(', ')}]::oid[]::text AS flowchart_column_types`,
  unlessVisible: ' ON CONFLICT DO NOTHING',
  deferredConstraints: 'SELECT 1 FROM pg_constraint WHERE condeferred LIMIT 1',
  jsonList: (values) => `json_build_array(${values.join(', ')})::text`,
  jsonText: (column) => `${column}::text`,
  exactly: (column) => `${column}::text`,
  begin: (statement) => statement,
  isConflict: (error) => CONFLICTS.has(driverField(error, 'code')),
  endsTransaction: () => false,
  isUniqueViolation: (error) => driverField(error, 'code') === UNIQUE_VIOLATION,
  isUnknownName: (error) => UNKNOWN_COLUMN_OR_TABLE.has(driverField(error, 'code')),
  prepare: prepareNext,
  closeConnection: closePgClient,
  cancelStatement: cancelOnPostgres,
  watchPool: watchPgPool,
};
