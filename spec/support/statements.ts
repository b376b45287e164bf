import type { DataSource } from 'typeorm';

export interface Statement {
  readonly sql: string;
  readonly parameters: unknown[];
}

/**
 * Calls back before each statement is sent; a throw makes it fail unsent. It goes through the logger, since a
 * subscriber would change how statements are sent. Returns the way to stop.
 */
export function watchStatements({ logger }: DataSource, watcher: (statement: Statement) => void): () => void {
  const logQuery = logger.logQuery.bind(logger);
  logger.logQuery = (sql, parameters, runner) => {
    watcher({ sql, parameters: (parameters ?? []) as unknown[] });
    logQuery(sql, parameters, runner);
  };
  return () => void (logger.logQuery = logQuery);
}

export async function statementsOf(
  dataSource: DataSource,
  work: () => Promise<unknown>,
): Promise<Statement[]> {
  const statements: Statement[] = [];
  const stop = watchStatements(dataSource, (statement) => statements.push(statement));
  await work().finally(stop);
  return statements;
}

const prepared = new Map<string, string>();

/** Notes what scripts prepare, so that `partsOf` can tell what a later `EXECUTE` runs. */
export function followPrepared(dataSource: DataSource): void {
  watchStatements(dataSource, ({ sql }) => {
    for (const [, name, text] of sql.matchAll(/; PREPARE (\w+) AS (.*?)(?=; EXECUTE )/gs))
      prepared.set(name, text);
  });
}

/** What a MariaDB block or a PostgreSQL script stands for, less its own bookkeeping. */
export function partsOf(sql: string): string[] {
  if (/^(START TRANSACTION[^;]*|SELECT .* FOR NO KEY UPDATE); (SELECT|PREPARE|EXECUTE) /s.test(sql))
    return sql
      .split('; ')
      .filter((part) => !part.startsWith('PREPARE '))
      .map((part) => prepared.get(/^EXECUTE (\w+)/.exec(part)?.[1] ?? '') ?? part);
  const body = /^IF TRUE THEN (?:writes: BEGIN )?(.*?)(?:; END)?; END IF$/s.exec(sql)?.[1];
  return body?.replace(/; IF ROW_COUNT.*?END IF/g, '').split('; ') ?? [sql];
}
