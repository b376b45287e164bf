import type { DataSourceOptions, QueryRunner } from 'typeorm';
import type { ConnectionTraits } from '../dialects/dialect';

/** As much of mysql2's connection as this takes. */
interface Connection {
  readonly threadId: number;
  query(sql: string, answer: (error: Error | null, rows: { id: unknown }[]) => void): void;
}

const known = new WeakMap<Connection, ConnectionTraits>();

/** Relies on a proxy making up the thread id that it greets with. */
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
