import { createHash } from 'node:crypto';
import { QueryFailedError, type QueryRunner } from 'typeorm';
import { driverField } from './dialect';

interface Client {
  query(statement: { name: string; text: string; values: unknown }): Promise<{ rows: unknown[] }>;
}

/** A pooler has changed the session, or a migration the result's type. The statement has not run. */
const UNUSABLE = new Set<unknown>(['26000', '42P05', '0A000']);

const names = new Map<string, string>();
const unprepared = new WeakSet<object>();

function nameOf(sql: string): string {
  let name = names.get(sql);
  if (!name)
    names.set(sql, (name = `flowchart_${createHash('sha256').update(sql).digest('hex').slice(0, 32)}`));
  return name;
}

/** Runs a PostgreSQL statement that is in no transaction, planned once for each connection where that works. */
export async function queryPrepared(runner: QueryRunner, sql: string, values?: unknown): Promise<unknown> {
  const { options } = (runner as unknown as { driver: { options: Record<string, unknown> } }).driver;
  // TypeORM has no prepared statements, and would not log one that goes past it.
  const isLogged =
    Boolean(options.logging) || Boolean(options.logger) || Boolean(options.maxQueryExecutionTime);
  if (!isLogged && !unprepared.has(options)) {
    const client = (await runner.connect()) as Client;
    try {
      return (await client.query({ name: nameOf(sql), text: sql, values })).rows;
    } catch (error) {
      if (!UNUSABLE.has(driverField(error, 'code')))
        throw new QueryFailedError(sql, values as unknown[], error as Error);
      unprepared.add(options);
    }
  }
  return await runner.query(sql, values as unknown[]);
}
