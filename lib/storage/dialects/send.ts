import type { DataSource, QueryRunner } from 'typeorm';
import type { Dialect } from './dialect';
import {
  type QueryResult,
  type RawRow,
  returningQuery,
  type Statement,
  type Write,
  type WriteResult,
} from './statement';

export interface Database {
  readonly dataSource: DataSource;
  readonly dialect: Dialect;
  /** The `prepare` option. */
  readonly prepares: boolean;
}

/** Sends a statement through TypeORM, and so past its logger and subscribers. */
export function send<Row = RawRow>(
  { dialect, prepares }: Database,
  runner: Pick<QueryRunner, 'query' | 'isTransactionActive'>,
  { sql, parameters, prepareAs }: Statement,
): Promise<QueryResult<Row>> {
  if (prepares && prepareAs !== undefined)
    dialect.prepare?.(parameters, prepareAs, runner.isTransactionActive);
  // A script holds its values, so each has another text, which would crowd the others out of the dialect's cache.
  return runner.query(parameters.length > 0 ? dialect.placeholders(sql) : sql, parameters as unknown[], true);
}

/** Sends each write by itself, and stops at the first that matches too few rows. */
export async function writeInTurn(
  database: Database,
  runner: QueryRunner,
  writes: readonly Write[],
): Promise<WriteResult> {
  const returned = {};
  for (const [position, write] of writes.entries()) {
    const { affected = 0 } = await send(database, runner, write);
    if (affected < (write.rows ?? 0)) return { missed: write, returned };
    const query = returningQuery(write, position);
    if (query) Object.assign(returned, (await send(database, runner, query)).records[0]);
  }
  return { returned };
}
