import type { DataSource, EntitySubscriberInterface } from 'typeorm';

export interface Statement {
  readonly sql: string;
  readonly parameters: unknown[];
}

/** The statements that `work` sends, so that a floor can send the very same. */
export async function statementsOf(
  dataSource: DataSource,
  work: () => Promise<unknown>,
): Promise<Statement[]> {
  const statements: Statement[] = [];
  const spy: EntitySubscriberInterface = {
    beforeQuery: ({ query, parameters }) =>
      void statements.push({ sql: query, parameters: (parameters ?? []) as unknown[] }),
  };
  dataSource.subscribers.push(spy);
  await work().finally(() => dataSource.subscribers.splice(dataSource.subscribers.indexOf(spy), 1));
  return statements;
}

/** Sends each group of statements on a connection from the pool, with nothing else done. */
export async function sendRaw(dataSource: DataSource, groups: readonly Statement[][]): Promise<number> {
  for (const group of groups) {
    const runner = dataSource.createQueryRunner();
    for (const { sql, parameters } of group) await runner.query(sql, parameters);
    await runner.release();
  }
  return groups.length;
}
