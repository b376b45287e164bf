import type { DataSource, QueryRunner } from 'typeorm';
import { InvalidArgument } from '../../errors';
import { historySchema } from '../tables/history-table';
import { dataSourceOf, transactionDepth } from './internals';
import { Overrides } from './overrides';

const isMethod = (holder: object | undefined, name: string): boolean =>
  typeof (holder as Record<string, unknown> | undefined)?.[name] === 'function';

/** Loads a made-up history row through a runner that sends nothing, and lists the steps that were seen. */
async function stepsOfLoading(dataSource: DataSource, runner: QueryRunner): Promise<Set<string>> {
  const seen = new Set<string>();
  const overrides = new Overrides();
  const metadata = dataSource.getMetadata(historySchema);
  const query = (sql: string): Promise<object> => {
    const row = Object.fromEntries(
      Array.from(sql.matchAll(/ AS ["`](\w+)/g), ([, alias]) => [alias, '1']),
    ) as object;
    return Promise.resolve({ raw: [row], records: [row] });
  };
  const broadcast = (event: string): Promise<unknown> => Promise.resolve(seen.add(event));
  const silent = Object.create(runner, {
    query: { value: query },
    broadcaster: { value: { broadcast } },
  }) as QueryRunner;
  const watch = (
    target: object | undefined,
    name: string,
    counts = (..._args: unknown[]): boolean => true,
  ): void => {
    if (!isMethod(target, name)) return;
    overrides.replace(
      target as object,
      name,
      (original: (...args: unknown[]) => unknown) =>
        function (this: unknown, ...args) {
          if (counts(...args)) seen.add(name);
          return original.apply(this, args);
        },
    );
  };
  try {
    const builder = dataSource.createQueryBuilder(historySchema, 'history', silent).cache(false);
    watch(builder, 'executeEntitiesAndRawResults');
    watch(metadata.columns[0], 'setEntityValue');
    watch(
      metadata,
      'create',
      (given, options) =>
        given === silent &&
        (options as { fromDeserializer?: boolean } | undefined)?.fromDeserializer === true,
    );
    await builder.getMany();
  } catch {
    // The error can be ignored, since the steps that are absent from `seen` show what is missing.
  } finally {
    overrides.undo();
  }
  return seen;
}

/**
 * Refuses a version of TypeORM that lacks something that this folder relies on. Without the check, a stale copy
 * would silently rewind its row. It sends no query.
 */
export async function checkInternals(dataSource: DataSource): Promise<void> {
  if (!dataSource.hasMetadata(historySchema)) return;
  const runner = dataSource.createQueryRunner();
  const seen = await stepsOfLoading(dataSource, runner);
  const found = {
    'SelectQueryBuilder.executeEntitiesAndRawResults': seen.has('executeEntitiesAndRawResults'),
    'EntityMetadata.create with fromDeserializer': seen.has('create'),
    'ColumnMetadata.setEntityValue': seen.has('setEntityValue'),
    'ColumnMetadata.getEntityValue': isMethod(
      dataSource.getMetadata(historySchema).columns[0],
      'getEntityValue',
    ),
    "Broadcaster.broadcast with 'Load'": isMethod(runner.broadcaster, 'broadcast') && seen.has('Load'),
    'QueryRunner.transactionDepth': typeof transactionDepth(runner) === 'number',
    'EntityManager.connection': dataSourceOf(runner.manager) !== undefined,
    'RelationLoader.load': isMethod(dataSource.relationLoader, 'load'),
  };
  const missing = Object.entries(found).flatMap(([name, isThere]) => (isThere ? [] : name));
  if (missing.length === 0) return;
  throw new InvalidArgument(
    `This version of TypeORM lacks what typeorm-flowchart needs to keep its guarantees: ${missing.join(', ')}. ` +
      'Upgrade typeorm-flowchart, or go back to the version of TypeORM that worked.',
  );
}
