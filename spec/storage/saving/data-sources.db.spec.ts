import { DataSource, type EntityMetadata } from 'typeorm';
import { connectFlowchart, NotConnected, TransactionConflict } from 'typeorm-flowchart';
import { driver, isSqlite, openDatabase, useDatabase } from '../../support/database';
import { copyOf, hooks, newOrder, Order, User } from '../../support/orders';
import { Line, Invoice } from './promises/entities';

const db = useDatabase([Order, User, Line, Invoice], {
  file: true,
  dataSource: isSqlite ? {} : { poolSize: 2 },
});

/** Another data source on the same database, with no flow. */
async function withAnother(work: (dataSource: DataSource) => Promise<void>, options = {}) {
  const dataSource = await new DataSource({ ...db.options, ...options }).initialize();
  try {
    await work(dataSource);
  } finally {
    await dataSource.destroy();
    for (const type of [Order, User]) type.useDataSource(db.dataSource);
  }
}

function connectionsInUse() {
  const { master, pool } = db.dataSource.driver as any;
  if (driver === 'postgres') return master.totalCount - master.idleCount + master.waitingCount;
  if (driver === 'mariadb') return pool._allConnections.length - pool._freeConnections.length;
  return Number(db.dataSource.createQueryRunner().isTransactionActive);
}

it('finishes 100 parallel saving calls on a pool of 2, and leaks no connection', async () => {
  const { manager } = db.dataSource;
  const ann = await User.create({ name: 'ann' }).save();
  const orders = await Order.save(Array.from({ length: 60 }, (_, total) => Order.create({ total })));
  const lines = await manager.save(Array.from({ length: 10 }, () => new Line()));
  const rivals = await Order.findBy(orders.slice(0, 10).map(({ id }) => ({ id })));
  hooks.enter = async (order, transition) => {
    await transition.manager!.count(User);
    if (order.total >= 50) throw new RangeError('planned');
  };
  hooks.afterCommit = (order) => order.reload();
  const settled = await Promise.allSettled([
    ...[...orders, ...rivals].map((order) => order.uploadAndSave()),
    ...lines.map((line) => line.shipAndSave()),
    ...Array.from({ length: 10 }, () => new Order().feedPairingWorkAndSave(ann, ann)),
    ...Array.from({ length: 10 }, () => manager.transaction(() => new Order().closeAndSave())),
  ]);
  const names = settled.map((outcome) => ('reason' in outcome ? outcome.reason.name : 'won'));
  expect(
    ['won', 'StaleState', 'RangeError'].map((name) => names.filter((other) => other === name).length),
  ).toEqual([80, 10, 10]);
  expect([connectionsInUse(), db.errors]).toEqual([0, []]);
});

if (isSqlite) {
  it('rejects as retryable while another connection holds the file for too long', async () => {
    const order = await newOrder();
    await withAnother(async (other) => {
      await db.dataSource.query('PRAGMA busy_timeout = 0');
      await other.query('BEGIN IMMEDIATE');
      await expect(order.uploadAndSave({ manager: db.dataSource.manager })).rejects.toThrow(
        TransactionConflict,
      );
      await other.query('ROLLBACK');
    });
    expect(await order.uploadAndSave()).toBe(true);
  });
}

it('keeps the data sources of one process apart', async () => {
  const second = await openDatabase([Order, User]);
  try {
    const [here, there] = [db.dataSource.manager, second.dataSource.manager];
    const [mine, theirs] = [await here.save(new Order()), await there.save(new Order())];
    await expect(mine.uploadAndSave()).rejects.toThrow(NotConnected);
    const attempt = here.transaction(async () => {
      await mine.uploadAndSave();
      await theirs.closeAndSave({ manager: there });
      throw new Error('planned');
    });
    await expect(attempt).rejects.toThrow('planned');
    expect((await db.flow.history(mine)).map(({ to }) => to)).toEqual(['init']);
    expect((await second.flow.history(theirs)).map(({ to }) => to)).toEqual(['init', 'closed']);
    expect([mine.currentState, theirs.currentState]).toEqual(['init', 'closed']);
  } finally {
    await second.close();
    for (const type of [Order, User]) type.useDataSource(db.dataSource);
  }
});

describe('close()', () => {
  /** Every function that the data source's own objects and their prototypes hold. */
  function functionsOf(dataSource: DataSource) {
    const runner = dataSource.createQueryRunner();
    const members = dataSource.entityMetadatas.flatMap((metadata: EntityMetadata) => [
      metadata,
      ...metadata.columns,
      ...metadata.relations,
    ]);
    const objects = [
      dataSource,
      dataSource.manager,
      dataSource.relationLoader,
      runner,
      runner.manager,
      runner.broadcaster,
      ...members,
    ];
    const list = (holders: object[]) =>
      holders.flatMap((holder) =>
        Object.entries(Object.getOwnPropertyDescriptors(holder)).flatMap(([name, { value }]) =>
          typeof value === 'function' ? [[name, value]] : [],
        ),
      );
    return { own: list(objects), inherited: list([...new Set(objects.map(Object.getPrototypeOf))]) };
  }

  it('undoes the wrapping, which touches no prototype', () =>
    withAnother(async (dataSource) => {
      const before = functionsOf(dataSource);
      for (let round = 0; round < 2; round++) {
        const flow = await connectFlowchart(dataSource);
        expect(functionsOf(dataSource).own).not.toEqual(before.own);
        expect(functionsOf(dataSource).inherited).toEqual(before.inherited);
        const order = await dataSource.manager.save(new Order());
        await order.uploadAndSave({ manager: dataSource.manager });
        expect(await flow.history(order)).toHaveLength(2);
        await flow.close();
        expect(functionsOf(dataSource)).toEqual(before);
        await expect(order.closeAndSave({ manager: dataSource.manager })).rejects.toThrow(NotConnected);
      }
    }));

  it('lets a transaction that is open end with its guarantees', () =>
    withAnother(async (dataSource) => {
      const before = functionsOf(dataSource);
      const flow = await connectFlowchart(dataSource);
      const committed = (hooks.afterCommit = jest.fn());
      const order = await dataSource.manager.save(new Order());
      await dataSource.transaction(async (manager) => {
        await order.uploadAndSave();
        await flow.close();
        await order.process();
        await manager.save(order);
      });
      expect([committed.mock.calls.length, (await copyOf(order)).processStatus]).toEqual([2, 'open']);
      expect(await db.flow.history(order)).toHaveLength(3);
      expect(functionsOf(dataSource)).toEqual(before);
    }));
});

it('warns of an afterCommit hook that throws, where there is no onError', () =>
  withAnother(async (dataSource) => {
    await connectFlowchart(dataSource);
    const warn = jest.spyOn(process, 'emitWarning').mockImplementation();
    hooks.afterCommit = () => Promise.reject(new Error('planned'));
    await new Order().uploadAndSave({ manager: dataSource.manager });
    const warnings = [...warn.mock.calls];
    warn.mockRestore();
    expect(warnings).toEqual([['planned', expect.objectContaining({ type: 'FlowchartWarning' })]]);
  }));

it('notes what was loaded where constructors are skipped, and reloads past the cache', () =>
  withAnother(
    async (dataSource) => {
      await connectFlowchart(dataSource);
      await dataSource.synchronize();
      const order = await copyOf(await newOrder());
      await order.reload();
      await Order.update(order.id, { total: 5 });
      await Object.assign(order, { title: 'b' }).uploadAndSave({ manager: dataSource.manager });
      await order.reload();
      expect(order).toMatchObject({ processStatus: 'uploaded', title: 'b', total: 5 });
    },
    { entitySkipConstructor: true, cache: { alwaysEnabled: true, duration: 600_000 } },
  ));
