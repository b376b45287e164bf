import type { DataSourceOptions, QueryRunner } from 'typeorm';
import type { ConnectionTraits } from '../dialects/dialect';

/** The members of mysql2's connection that this file uses. */
interface Connection {
  readonly threadId: number;
  query(sql: string, answer: (error: Error | null, rows: { id: unknown }[]) => void): void;
}

const known = new WeakMap<Connection, ConnectionTraits>();

/** Detects a proxy by the thread id in its handshake, which differs from the server's own. */
export async function mysqlTraits(
  runner: QueryRunner,
  options: DataSourceOptions,
): Promise<ConnectionTraits> {
  const connection = (await runner.connect()) as Connection;
  let traits = known.get(connection);
  if (traits) return traits;
  const isDirect = await new Promise<boolean>((resolve) =>
    connection.query('SELECT CONNECTION_ID() AS id', (error, rows) =>
      resolve(!error && Number(rows[0]?.id) === connection.threadId),
    ),
  );
  traits = { isDirect, timesOut: 'enableQueryTimeout' in options && options.enableQueryTimeout === true };
  known.set(connection, traits);
  return traits;
}
