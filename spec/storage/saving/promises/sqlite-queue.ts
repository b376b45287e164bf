import { copyOf, hooks, newOrder, Order, User } from '../../../support/orders';
import { db, fail, gate, onSqlite, outcomes, rolledBack } from './support';

// On the servers these hold by themselves, and must go on holding.
describe('8. SQLite queues', () => {
  it('runs twenty transactions side by side, each all or nothing', async () => {
    const attempts = Array.from({ length: 20 }, (_, position) =>
      db.dataSource.transaction(async (manager) => {
        await manager.save(User.create({ name: `parallel ${position % 2}` }));
        await new Promise(setImmediate);
        if (position % 2) fail();
      }),
    );
    expect(await outcomes(attempts)).toEqual([...Array(10).fill('Error'), ...Array(10).fill('won')]);
    expect([await User.countBy({ name: 'parallel 0' }), await User.countBy({ name: 'parallel 1' })]).toEqual([
      10, 0,
    ]);
  });

  it.each(['a callback', 'a saving call'])(
    "keeps bystanders out of another's rollback in %s",
    async (kind) => {
      const order = await newOrder();
      const [inside, done] = [gate(), gate()];
      const linger = async (manager: any) => {
        await manager.insert(User, { name: 'never committed' });
        inside.open();
        await done.opened;
      };
      hooks.enter = (_order, { manager }) => linger(manager).then(fail);
      const failing = kind === 'a callback' ? rolledBack(linger) : outcomes([order.uploadAndSave()]);
      await inside.opened;
      const name = `bystander of ${kind}`;
      const bystanders = Promise.all([
        User.countBy({ name: 'never committed' }),
        User.create({ name }).save(),
        User.insert({ name }),
        User.createQueryBuilder().useTransaction(true).insert().values({ name }).execute(),
        db.dataSource.query(`INSERT INTO ${db.dataSource.driver.escape('user')} (name) VALUES ('${name}')`),
        Order.create({ title: name }).save(),
      ]);
      await new Promise(setImmediate);
      done.open();
      const [[dirty]] = await Promise.all([bystanders, failing]);
      expect([dirty, await User.countBy({ name }), await Order.countBy({ title: name })]).toEqual([0, 4, 1]);
    },
  );

  it('saves entities with no chart side by side, where one fails', async () => {
    const users = ['side', null, 'side'].map((name) => User.create({ name: name as string }));
    expect(await outcomes(users.map((user) => user.save()))).toEqual(['QueryFailedError', 'won', 'won']);
    expect(await User.countBy({ name: 'side' })).toBe(2);
  });

  onSqlite('begins transactions IMMEDIATE', async () => {
    const order = await newOrder();
    for (const work of [() => order.uploadAndSave(), () => db.dataSource.transaction(() => copyOf(order))])
      expect((await db.queriesOf(work))[0]).toBe('BEGIN IMMEDIATE TRANSACTION');
  });

  onSqlite("counts the transaction's manager as inside, also from a callback made outside", async () => {
    const order = await newOrder();
    const inside = gate();
    let manager: any;
    const outside = inside.opened.then(() => order.uploadAndSave({ manager }));
    await rolledBack(async (given) => {
      manager = given;
      inside.open();
      await outside;
    });
    expect((await copyOf(order)).currentState).toBe('init');
  });
});
