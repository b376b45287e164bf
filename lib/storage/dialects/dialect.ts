import type { ColumnType, DataSourceOptions, QueryRunner } from 'typeorm';
import type { Combined, RawRow, Statement, Write, WriteResult } from './statement';

/** A column of one of the library's tables, with its escaped name. */
export interface TableColumn {
  readonly property: string;
  readonly name: string;
  readonly type: ColumnType;
}

/** The columns that an INSERT sets. */
export interface InsertColumns {
  readonly list: readonly TableColumn[];
  /** `INSERT INTO` with the table and the columns. */
  readonly head: string;
  readonly placeholders: string;
  /** Where the dialect keeps its statement for one row. */
  text?: string;
}

/** What is known of one of the driver's connections. */
export interface ConnectionTraits {
  /** No pooler or proxy is in between, which would have to see where a transaction begins and ends. */
  readonly isDirect: boolean;
  /** The driver gives up on a slow statement, which the server then goes on running. */
  readonly timesOut: boolean;
  /** Where the server takes no parameters with several statements: spells them as one, whose rows are theirs in lists. */
  script?(this: void, parts: readonly Statement[]): Statement;
}

/** Whether a combined statement also begins or commits its transaction. */
export interface TransactionControl extends Pick<ConnectionTraits, 'isDirect' | 'script'> {
  readonly begins: boolean;
  readonly commits: boolean;
  readonly isolation: string | undefined;
}

/** How a database runs several statements in one round trip. */
export interface Combiner {
  /** Combines writes into one statement. Only a dialect without `alone` is given a `control`. */
  writes(writes: readonly Write[], control?: TransactionControl): Combined<WriteResult>;
  /** The same as a statement that is all or nothing with no transaction around it. */
  alone?(writes: readonly Write[]): Combined<WriteResult>;
  /** Each query sees what was committed while the one before it waited for a lock. Undefined if they must go apart. */
  queries(queries: readonly Statement[], control?: TransactionControl): Combined<RawRow[][]> | undefined;
  /** Queries are combined only on a connection that is known to be direct. */
  readonly needsDirect?: boolean;
  traitsOf(runner: QueryRunner, options: DataSourceOptions): Promise<ConnectionTraits>;
}

/** Every way in which the supported databases differ. Shared code asks what one can do, never its name. */
export interface Dialect {
  /** All of a data source's statements go through one connection. */
  readonly singleConnection: boolean;
  /** Ends a SELECT that locks its rows. Empty where a transaction locks the whole database. */
  readonly forUpdate: string;
  /** Like `forUpdate`, but it skips rows that another transaction has locked. */
  readonly forUpdateSkipLocked: string;
  /** TypeORM's name for `forUpdate`. */
  readonly lockMode: 'pessimistic_write' | 'for_no_key_update' | undefined;
  /** By default plain reads show the database as it was at a transaction's first, and locking reads as it is. */
  readonly readsFromSnapshot: boolean;
  /** After any failed statement a transaction can only be rolled back. */
  readonly errorAbortsTransaction: boolean;
  /** It sorts all matching rows, whatever the index, if ORDER BY names a column that can only be null in them. */
  readonly sortsNullRanges?: boolean;
  /** A `char(n)` column gives its values back padded with spaces. */
  readonly padsChar: boolean;
  /** TypeORM writes a `jsonb` column as a bare parameter. */
  readonly hasPlainJsonb: boolean;
  /** What `IN (...)` stands for: a test against a list that is passed as one parameter. */
  readonly inList: string;
  readonly combiner?: Combiner;
  listParameter(values: readonly unknown[]): unknown;
  /**
   * Runs a query once for each text of a list, which is the first parameter. `query` gets the name of the current one.
   * Absent where `IN (...)` always finds each text through its index.
   */
  forEach?(query: (item: string) => string): string;
  /** Turns each `?` into the driver's own placeholder. */
  placeholders(sql: string): string;
  insert(columns: InsertColumns, rows: readonly RawRow[]): Statement;
  /** Changes the rows whose `id` a query gives, and yields `selection` of each, where one statement can. */
  updateSelected?(update: string, id: string, query: string, selection: string): string;
  /** What a locking read also selects, given the escaped columns that writes may set. See `LockFacts`. */
  lockFacts?(columns: readonly string[]): string;
  /**
   * Where locking reads show the transaction's snapshot too: ends an INSERT so that it fails as a conflict if a row
   * that the snapshot hides has its unique key, and does nothing if a visible row has.
   */
  readonly unlessVisible?: string;
  /** A query that yields a row if some constraint is checked only at the commit. Absent where none can tell. */
  readonly deferredConstraints?: string;
  /** A query for the `name` of each view, where an UPDATE of one counts no row. */
  readonly uncountedViews?: string;
  /** Selects a JSON column as text, which drivers would otherwise parse or not as they please. */
  jsonText(column: string): string;
  /** Selects several values as the text of one JSON list, which costs a driver less than a column for each. */
  jsonList(values: readonly string[]): string;
  /** A column as something that groups by its exact value, whatever its collation. */
  exactly(column: string): string;
  /** What to run in place of TypeORM's statement that begins a transaction. */
  begin(statement: string): string;
  /** Whether the server commits the open transaction before this statement. Absent where it never does. */
  commitsImplicitly?(sql: string): boolean;
  /** Whether an UPDATE counts a row that it matches and leaves as it was. Absent where it always does. */
  countsMatchedRows?(options: DataSourceOptions): boolean;
  /** A deadlock, a serialization failure or a lock that timed out. */
  isConflict(error: unknown): boolean;
  /** The server rolled the whole transaction back, and would run further statements outside it. */
  endsTransaction(error: unknown): boolean;
  isUniqueViolation(error: unknown): boolean;
  /** A statement named a table or a column that does not exist. */
  isUnknownName(error: unknown): boolean;
  /** Quotes a column of the library's tables, where TypeORM's way would hide that it is missing. */
  quoteColumn?(name: string): string;
  /** Has the statement that is about to be sent with these very parameters prepared. */
  prepare?(parameters: readonly unknown[], variant: string, inTransaction: boolean): void;
  /** Closes a runner's connection, so that the pool does not hand on a transaction that could not be rolled back. */
  closeConnection?(runner: QueryRunner): Promise<void>;
  /** Cancels the statement that a query runner is waiting for. */
  cancelStatement(runner: QueryRunner, driver: object): Promise<void>;
  /** Sets up the connections of the driver's pool. Returns the way to stop. */
  watchPool?(driver: object): () => void;
}

/** The columns of `lockFacts`. */
export interface LockFacts {
  /** Reads in this transaction see what others have committed. */
  readonly flowchart_fresh_reads?: boolean;
  /** Differs whenever the type of one of the columns does. */
  readonly flowchart_column_types?: string;
}

/** TypeORM copies a driver's fields onto its own error. */
export function driverField(error: unknown, field: 'code' | 'errno'): unknown {
  return (error as Record<string, unknown> | null | undefined)?.[field];
}
