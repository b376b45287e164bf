import { DataSource, SelectQueryBuilder } from 'typeorm';
import { ColumnMetadata } from 'typeorm/metadata/ColumnMetadata';
import { connectFlowchart, InvalidArgument } from 'typeorm-flowchart';
import { isSqlite, useDatabase } from '../support/database';
import { statementsOf } from '../support/statements';

const db = useDatabase([]);
let dataSource: DataSource;
let restore: (() => void) | undefined;

beforeEach(async () => void (dataSource = await new DataSource(db.options).initialize()));
afterEach(async () => {
  restore?.();
  restore = undefined;
  await dataSource.destroy();
});

function replace(holder: any, name: string, value: unknown) {
  const original = Object.getOwnPropertyDescriptor(holder, name);
  Object.defineProperty(holder, name, { value, configurable: true, writable: true });
  restore = () => void (original ? Object.defineProperty(holder, name, original) : delete holder[name]);
}

function changeRunners(change: (runner: any) => unknown) {
  const runner = dataSource.createQueryRunner();
  change(runner);
  replace(dataSource, 'createQueryRunner', () => runner);
}

const LOSSES: Record<string, () => void> = {
  'SelectQueryBuilder.executeEntitiesAndRawResults': () =>
    replace(SelectQueryBuilder.prototype, 'executeEntitiesAndRawResults', undefined),
  'EntityMetadata.create with fromDeserializer': () =>
    replace(dataSource.getMetadata('FlowchartHistory'), 'create', undefined),
  'ColumnMetadata.setEntityValue': () => replace(ColumnMetadata.prototype, 'setEntityValue', undefined),
  'ColumnMetadata.getEntityValue': () => replace(ColumnMetadata.prototype, 'getEntityValue', undefined),
  "Broadcaster.broadcast with 'Load'": () =>
    changeRunners(({ broadcaster }) => (broadcaster.broadcast = null)),
  'QueryRunner.transactionDepth': () => changeRunners((runner) => delete runner.transactionDepth),
  'EntityManager.connection': () => changeRunners((runner) => (runner.manager = {})),
  'RelationLoader.load': () => replace(dataSource.relationLoader, 'load', undefined),
};

describe('connecting', () => {
  it.each(Object.keys(LOSSES))('refuses a TypeORM without %s, and sends no query', async (name) => {
    LOSSES[name]!();
    let refusal: unknown;
    const sent = await statementsOf(dataSource, () =>
      connectFlowchart(dataSource).catch((error: unknown) => (refusal = error)),
    );
    expect(refusal).toBeInstanceOf(InvalidArgument);
    expect((refusal as Error).message).toContain(name);
    expect(sent).toEqual([]);
  });

  it('accepts this TypeORM, and asks for nothing but the views of SQLite', async () => {
    const sent = await statementsOf(dataSource, () => connectFlowchart(dataSource));
    expect(sent.map(({ sql }) => sql)).toEqual(isSqlite ? [expect.stringContaining('sqlite_master')] : []);
  });
});
