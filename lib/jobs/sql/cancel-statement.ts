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

/** The protocol's own request, which a pooler passes on. The server hangs up once it has acted on it. */
function cancelOnPostgres({ master }: Driver, client: PostgresClient): Promise<void> {
  const { host, port, processID, secretKey } = client;
  const { connection } = new client.constructor(master.options);
  return new Promise((resolve, reject) => {
    connection.on('error', reject).on('end', resolve);
    connection.on('connect', () => connection.cancel(processID, secretKey));
    if (host.startsWith('/')) connection.connect(`${host}/.s.PGSQL.${port}`);
    else connection.connect(port, host);
  });
}

function cancelOnMysql(driver: Driver, { threadId }: MysqlConnection): Promise<void> {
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

/**
 * Ends the statement that a runner is in, which TypeORM has no call for. It goes past the pool, since stuck statements
 * may hold all of that. With better-sqlite3 there is nothing to end, as no other code runs during a statement.
 */
export async function cancelStatement(runner: QueryRunner, driver: object): Promise<void> {
  const { databaseConnection } = runner as { databaseConnection?: object };
  const connection = databaseConnection ?? (driver as { databaseConnection?: object }).databaseConnection;
  if (!connection) return;
  if ('secretKey' in connection) await cancelOnPostgres(driver as Driver, connection as PostgresClient);
  // A replica's thread has a number that may be another's on the master.
  else if ('threadId' in connection && runner.getReplicationMode() === 'master')
    await cancelOnMysql(driver as Driver, connection as MysqlConnection);
  else if ('interrupt' in connection) (connection as { interrupt(): void }).interrupt();
}
