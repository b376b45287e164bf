import type { DataSource, DataSourceOptions, QueryRunner } from 'typeorm';
import type { Query, Wire } from './wire';

/** Every way in which the supported databases differ. Shared code asks what one can do, never its name. */
export interface Dialect {
  /** All of a data source's statements go through one connection. */
  readonly singleConnection: boolean;
  /** Ends a SELECT that locks its rows. Empty where a transaction locks the whole database. */
  readonly forUpdate: string;
  /** The same, passing over rows that another transaction holds. */
  readonly forUpdateSkipLocked: string;
  /** Ends a subquery that must see what was committed while its statement waited for a lock, where one can. */
  readonly afterWaiting: string | undefined;
  /** TypeORM's name for `forUpdate`. */
  readonly lockMode: 'pessimistic_write' | 'for_no_key_update' | undefined;
  /** By default a transaction's plain reads show the database as it was at the first of them. */
  readonly readsFromSnapshot: boolean;
  /** After any failed statement a transaction can only be rolled back. */
  readonly errorAbortsTransaction: boolean;
  /** `UPDATE … RETURNING` works, also inside `WITH`. */
  readonly writesInWith: boolean;
  /** The driver writes parameters into the text, so the server parses each one every time. */
  readonly spellsOutParameters: boolean;
  /** What `IN (...)` stands for: a test against a list that is passed as one parameter. */
  readonly inList: string;
  /** A list parameter of texts as a table with the column `value`, where there is such a thing. */
  readonly textList: string | undefined;
  listParameter(values: readonly unknown[]): unknown;
  /** Turns each `?` into the driver's own placeholder. */
  placeholders(sql: string): string;
  /** Selects a JSON column as text, which drivers would otherwise parse or not as they please. */
  jsonText(column: string): string;
  /** A column as something that groups by its exact value, whatever its collation. */
  exactly(column: string): string;
  /** What to run in place of TypeORM's statement that begins a transaction. */
  begin(statement: string): string;
  /** Whether the server commits the open transaction before this statement. Absent where it never does. */
  commitsImplicitly?(sql: string): boolean;
  /** A deadlock, a serialization failure or a lock that timed out. */
  isConflict(error: unknown): boolean;
  /** The server rolled the whole transaction back, and would run further statements outside it. */
  endsTransaction(error: unknown): boolean;
  isUniqueViolation(error: unknown): boolean;
  /** Whether the driver is set to give up on a slow statement, which the server then goes on running. */
  abandonsStatements?(options: DataSourceOptions): boolean;
  /** One statement that runs others if a condition holds. Absent where there is no such thing. */
  readonly when?: (condition: string, statements: readonly string[]) => string;
  /** A quicker way for a runner's statements than `plain`, its own method. */
  wire?(runner: QueryRunner, plain: Query, dataSource: DataSource): Wire;
  /** Keeps a connection that the server ends from crashing the process. Returns the way to stop. */
  guardPool?(driver: object): () => void;
}

/** TypeORM copies a driver's fields onto its own error. */
export function driverField(error: unknown, field: 'code' | 'errno'): unknown {
  return (error as Record<string, unknown> | null | undefined)?.[field];
}
