import {
  ClsPluginTransactional,
  TransactionHost,
  Propagation as ClsPropagation,
} from '@nestjs-cls/transactional';
import { TransactionalAdapterTypeOrm } from '@nestjs-cls/transactional-adapter-typeorm';
import { Module } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { ClsModule } from 'nestjs-cls';
import type { EntityManager } from 'typeorm';
import { connectFlowchart, StaleState } from 'typeorm-flowchart';
import {
  addTransactionalDataSource,
  deleteDataSourceByName,
  initializeTransactionalContext,
  Propagation,
  runInTransaction,
  StorageDriver,
} from 'typeorm-transactional';
import { isSqlite, type SpecDatabase, useDatabase } from '../support/database';
import { copyOf, hooks, newOrder, Order, User } from '../support/orders';

interface Package {
  /** What its users write other entities with. */
  manager: () => EntityManager;
  run: <T>(work: () => Promise<T>, propagation?: 'new') => Promise<T>;
  /** nestjs-cls takes a transaction for open until its call returns, which is after the afterCommit hooks. */
  outside: <T>(work: () => Promise<T>) => Promise<T>;
}

function behavesUnder(db: SpecDatabase, { manager, run, outside }: Package) {
  const stateOf = async (order: Order) => (await copyOf(order)).currentState;
  const fail = () => Promise.reject(new Error('changed my mind'));

  it('commits a move with the rest, and runs afterCommit only then, outside the transaction', async () => {
    const order = await newOrder();
    const seen: unknown[] = [];
    hooks.enter = (_, transition) => transition.manager!.save(User.create({ name: 'by the hook' }));
    hooks.afterCommit = async (_, transition) => {
      delete hooks.afterCommit;
      const where = { id: order.id, processStatus: 'uploaded' };
      seen.push(await transition.manager!.existsBy(Order, where));
      seen.push(await outside(() => manager().existsBy(Order, where)));
      seen.push(await order.closeAndSave());
    };
    await run(async () => {
      await run(() => order.uploadAndSave());
      expect(await manager().existsBy(User, { name: 'by the hook' })).toBe(true);
      expect(seen).toEqual([]);
    });
    expect([seen, db.errors]).toEqual([[true, true, true], []]);
  });

  it('rolls back the row, the instance, history, work and other entities together', async () => {
    const [first, second] = [await newOrder(), await newOrder()];
    const committed = (hooks.afterCommit = jest.fn());
    const attempt = run(async () => {
      const ann = await manager().save(User.create({ name: 'never' }));
      await first.uploadAndSave();
      await first.feedPairingWorkAndSave(ann, ann);
      await second.close();
      await manager().getRepository(Order).save(second);
      expect(await db.flow.history(second)).toHaveLength(2);
      await fail();
    });
    await expect(attempt).rejects.toThrow('changed my mind');
    expect([first.currentState, await stateOf(first), await stateOf(second)]).toEqual([
      'init',
      'init',
      'init',
    ]);
    expect((await copyOf(first)).currentWorkOwners.feedPairingWork).toBeNull();
    expect(await db.flow.history(second)).toHaveLength(1);
    expect([await User.existsBy({ name: 'never' }), committed.mock.calls]).toEqual([false, []]);
  });

  it("undoes what a failed hook wrote through the package's manager, and goes on", async () => {
    const [order, stale] = await newOrder().then(async (made) => [made, await copyOf(made)]);
    await run(async () => {
      hooks.enter = () =>
        manager()
          .save(User.create({ name: 'undone' }))
          .then(fail);
      await expect(order.uploadAndSave()).rejects.toThrow('changed my mind');
      delete hooks.enter;
      await order.uploadAndSave();
      await expect(stale.closeAndSave()).rejects.toThrow(StaleState);
    });
    expect([await stateOf(order), await User.existsBy({ name: 'undone' })]).toEqual(['uploaded', false]);
  });

  it('keeps transactions that run side by side apart', async () => {
    const orders = await Promise.all([0, 1, 2, 3].map(() => newOrder()));
    await Promise.allSettled(
      orders.map((order, n) => run(() => order.uploadAndSave().then(n % 2 ? fail : undefined))),
    );
    expect(await Promise.all(orders.map(stateOf))).toEqual(['uploaded', 'init', 'uploaded', 'init']);
  });

  it('joins a transaction that the package only hides from itself', async () => {
    const order = await newOrder();
    await expect(run(() => outside(() => order.uploadAndSave()).then(fail))).rejects.toThrow('my mind');
    expect(await stateOf(order)).toBe('init');
  });

  // SQLite has one connection, so there a transaction inside another is a savepoint.
  it('joins the innermost transaction', async () => {
    const order = await newOrder();
    await expect(run(() => run(() => order.uploadAndSave(), 'new').then(fail))).rejects.toThrow('my mind');
    const expected = isSqlite ? 'init' : 'uploaded';
    expect([order.currentState, await stateOf(order)]).toEqual([expected, expected]);
  });
}

describe.each(['with', 'without'])('nestjs-cls, %s the manager option', (option) => {
  let host: TransactionHost<TransactionalAdapterTypeOrm>;
  const db = useDatabase([Order, User], { flow: option === 'with' ? { manager: () => host.tx } : {} });

  beforeAll(async () => {
    @Module({ providers: [{ provide: 'db', useValue: db.dataSource }], exports: ['db'] })
    class DatabaseModule {}
    const adapter = new TransactionalAdapterTypeOrm({ dataSourceToken: 'db' });
    const plugins = [new ClsPluginTransactional({ imports: [DatabaseModule], adapter })];
    @Module({ imports: [ClsModule.forRoot({ plugins })] })
    class AppModule {}
    const app = await NestFactory.createApplicationContext(AppModule, { logger: false, abortOnError: false });
    host = app.get(TransactionHost);
  });

  behavesUnder(db, {
    manager: () => host.tx,
    outside: (work) => host.withoutTransaction(work),
    run: (work, propagation) =>
      host.withTransaction(propagation ? ClsPropagation.RequiresNew : ClsPropagation.Required, work),
  });
});

// It patches TypeORM's prototypes for good, so it comes last.
describe.each(['before', 'after'])('typeorm-transactional, added %s connecting', (order) => {
  const manager = () => db.dataSource.manager;
  beforeAll(() => void initializeTransactionalContext({ storageDriver: StorageDriver.ASYNC_LOCAL_STORAGE }));
  const db: SpecDatabase = useDatabase([Order, User], { flow: { manager } });

  beforeAll(async () => {
    if (order === 'before') await db.flow.close();
    addTransactionalDataSource(db.dataSource);
    if (order === 'before')
      db.flow = await connectFlowchart(db.dataSource, { onError: (error) => db.errors.push(error) });
  });
  afterAll(() => deleteDataSourceByName('default'));

  behavesUnder(db, {
    manager,
    outside: (work) => runInTransaction(work, { propagation: Propagation.NOT_SUPPORTED }),
    run: (work, propagation) =>
      runInTransaction(work, { propagation: propagation ? Propagation.REQUIRES_NEW : Propagation.REQUIRED }),
  });
});
