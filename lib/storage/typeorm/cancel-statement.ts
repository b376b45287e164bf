/*
 * Ends the statement that a runner is in, which TypeORM has no call for. It goes past the pool, since stuck statements
 * may hold all of that, and relies on `databaseConnection` being the driver's own connection.
 */
import type { EventEmitter } from 'node:events';
import type { QueryRunner } from 'typeorm';

interface PostgresClient {
  readonly constructor: new (options: object) => PostgresClient;
  readonly host: string;
  readonly port: number;
  readonly processID: number;
  readonly secretKey: number;
  readonly connection: EventEmitter & {
    connect(portOrPath: number | string, host?: string): void;
    cancel(processId: number, secretKey: number): void;
  };
}

interface MysqlConnection extends EventEmitter {
  readonly threadId: number;
  query(sql: string, answer: (error: (Error & { errno?: number }) | null) => void): void;
  end(): void;
}

interface Driver {
  readonly options: { readonly replication?: { readonly master: object } };
  readonly master: { readonly options: object };
  readonly mysql: { createConnection(options: object): MysqlConnection };
  createConnectionOptions(options: object, credentials: object): object;
}

const NO_SUCH_THREAD = 1094;

const connectionOf = <T>(holder: object): T | undefined =>
  (holder as { databaseConnection?: T }).databaseConnection;

/** The protocol's own request, which a pooler passes on. The server hangs up once it has acted on it. */
export function cancelOnPostgres(runner: QueryRunner, driver: object): Promise<void> {
  const client = connectionOf<PostgresClient>(runner);
  if (!client?.secretKey) return Promise.resolve();
  const { host, port, processID, secretKey } = client;
  const { connection } = new client.constructor((driver as Driver).master.options);
  return new Promise((resolve, reject) => {
    connection.on('error', reject).on('end', resolve);
    connection.on('connect', () => connection.cancel(processID, secretKey));
    if (host.startsWith('/')) connection.connect(`${host}/.s.PGSQL.${port}`);
    else connection.connect(port, host);
  });
}

export function cancelOnMysql(runner: QueryRunner, given: object): Promise<void> {
  const threadId = connectionOf<MysqlConnection>(runner)?.threadId;
  // A replica's thread has a number that may be another's on the master.
  if (!threadId || runner.getReplicationMode() !== 'master') return Promise.resolve();
  const driver = given as Driver;
  const { options } = driver;
  const connection = driver.mysql.createConnection(
    driver.createConnectionOptions(options, options.replication?.master ?? options),
  );
  return new Promise((resolve, reject) => {
    connection.on('error', reject);
    connection.query(`KILL QUERY ${threadId}`, (error) => {
      connection.end();
      if (error && error.errno !== NO_SUCH_THREAD) reject(error);
      else resolve();
    });
  });
}

/** With better-sqlite3 there is nothing to end, as no other code runs during a statement. */
export function cancelOnSqlite(_runner: QueryRunner, driver: object): Promise<void> {
  return Promise.resolve(connectionOf<{ interrupt?(): void }>(driver)?.interrupt?.());
}
