import type { DataSource } from 'typeorm';
import type { Statement } from '../../spec/support/statements';

type Send = (statement: Statement) => unknown;

interface SqliteStatement {
  readonly reader: boolean;
  all(parameters: unknown[]): unknown;
  run(parameters: unknown[]): unknown;
}

function throughSqlite(database: { prepare(sql: string): SqliteStatement }): Send {
  const statements = new Map<string, SqliteStatement>();
  return ({ sql, parameters }) => {
    let prepared = statements.get(sql);
    if (!prepared) statements.set(sql, (prepared = database.prepare(sql)));
    return prepared.reader ? prepared.all(parameters) : prepared.run(parameters);
  };
}

const names = new Map<string, string>();

function throughPostgres(client: { query(statement: object, values: unknown[]): unknown }): Send {
  return ({ sql, parameters }) => {
    if (!names.has(sql)) names.set(sql, `raw_${names.size}`);
    return client.query({ text: sql, name: parameters.length > 0 && names.get(sql) }, parameters);
  };
}

function throughMysql(connection: {
  query(sql: string, values: unknown[], answer: (error: Error | null) => void): void;
}): Send {
  return ({ sql, parameters }) =>
    new Promise<void>((resolve, reject) =>
      connection.query(sql, parameters, (error) => (error ? reject(error) : resolve())),
    );
}

const SENDERS: Record<string, (connection: never) => Send> = {
  'better-sqlite3': throughSqlite,
  postgres: throughPostgres,
  mariadb: throughMysql,
};

/** Sends each group of statements straight through the driver, prepared where it does so without a further trip. */
export async function sendRaw(dataSource: DataSource, groups: readonly Statement[][]): Promise<number> {
  const runner = dataSource.createQueryRunner();
  const send = SENDERS[dataSource.options.type]?.((await runner.connect()) as never) as Send;
  for (const group of groups) for (const statement of group) await send(statement);
  await runner.release();
  return groups.length;
}
