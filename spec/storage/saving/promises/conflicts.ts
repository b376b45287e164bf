import { TransactionConflict } from 'typeorm-flowchart';
import { driver } from '../../../support/database';
import { copyOf, hooks, newOrder, newUsers, Order, User } from '../../../support/orders';
import { db, gate, onServers, outcomes, trail, withRunner } from './support';

/** Each of two parties waits here for the other. */
function meeting() {
  const [first, second] = [gate(), gate()];
  let count = 0;
  return () => ([first, second][count++ % 2].open(), Promise.all([first.opened, second.opened]));
}

describe('deadlocks and serialization failures', () => {
  onServers('rejects one side of a deadlock as retryable, and runs no hook again', async () => {
    const orders = [await newOrder(), await newOrder()];
    const meet = meeting();
    const entered = (hooks.enter = jest.fn(async (order, { manager }) => {
      await meet();
      await manager!.increment(Order, { id: orders.find((other) => other !== order)!.id }, 'total', 1);
    }));
    const results = await Promise.all(orders.map((order) => order.uploadAndSave().catch((error) => error)));
    const loser = orders[results.findIndex((result) => result !== true)];
    expect(results.filter((result) => result !== true)).toEqual([expect.any(TransactionConflict)]);
    expect(results).toContainEqual(expect.objectContaining({ retryable: true, cause: expect.any(Error) }));
    expect([entered.mock.calls.length, loser.currentState]).toEqual([2, 'init']);
    await loser.uploadAndSave();
    for (const order of orders) expect(await trail(order)).toEqual(['null:init', 'upload:uploaded']);
  });

  // MySQL rolls the whole transaction back, and would then commit each further statement by itself.
  if (driver === 'mariadb') {
    it.each(['a hook', 'the caller, before any save'])(
      'stores nothing after a deadlock that is swallowed by %s',
      async (who) => {
        const orders = [await newOrder(), await newOrder()];
        const users = await newUsers('ann', 'bob');
        const meet = meeting();
        const cross = async (order: Order, manager: any) => {
          const [first, second] = order === orders[0] ? users : [...users].reverse();
          await manager.update(User, first.id, { name: 'first' });
          await meet();
          await manager.update(User, second.id, { name: 'second' }).catch(() => undefined);
        };
        if (who === 'a hook') hooks.enter = (order, { manager }) => cross(order, manager);
        const attempts = orders.map((order) =>
          db.dataSource.transaction(async (manager) => {
            if (who !== 'a hook') await cross(order, manager);
            await order.uploadAndSave().catch(() => undefined);
          }),
        );
        expect(await outcomes(attempts)).toEqual(['TransactionConflict', 'won']);
        const states = orders.map(({ currentState }) => currentState);
        expect((await Promise.all(orders.map(copyOf))).map(({ currentState }) => currentState)).toEqual(
          states,
        );
        expect(states.sort()).toEqual(['init', 'uploaded']);
      },
    );
  }

  onServers('rejects one side of a serialization failure as retryable', async () => {
    const title = 'one of two';
    const orders = [await newOrder({ title }), await newOrder({ title })];
    const meet = meeting();
    const committed = (hooks.afterCommit = jest.fn());
    const attempts = orders.map((order) =>
      db.dataSource.transaction('SERIALIZABLE', async (manager) => {
        await manager.countBy(Order, { title, processStatus: 'init' });
        await meet();
        await order.uploadAndSave();
      }),
    );
    expect(await outcomes(attempts)).toEqual(['TransactionConflict', 'won']);
    expect(orders.map(({ currentState }) => currentState).sort()).toEqual(['init', 'uploaded']);
    expect(committed).toHaveBeenCalledTimes(1);
  });

  if (driver === 'postgres') {
    it('rejects a failure at the commit as retryable, and does not take a second commit for a success', async () => {
      const title = 'skewed';
      const orders = [await newOrder({ title }), await newOrder({ title })];
      const committed = (hooks.afterCommit = jest.fn());
      await withRunner((first) =>
        withRunner(async (second) => {
          for (const [position, { manager }] of [first, second].entries()) {
            await manager.query('SET TRANSACTION ISOLATION LEVEL SERIALIZABLE');
            await manager.countBy(Order, { title, processStatus: 'init' });
            await orders[position].uploadAndSave({ manager });
          }
          await first.commitTransaction();
          await expect(second.commitTransaction()).rejects.toThrow(TransactionConflict);
          await expect(second.commitTransaction()).rejects.toThrow(TransactionConflict);
        }),
      );
      expect([orders[1].currentState, committed.mock.calls.length]).toEqual(['init', 1]);
    });
  }

  onServers("rejects one of two saves whose hooks save each other's instance", async () => {
    const orders = [await newOrder(), await newOrder()];
    const meet = meeting();
    hooks.enter = (order) => meet().then(() => orders.find((other) => other !== order)!.save());
    expect(await outcomes(orders.map((order) => order.uploadAndSave()))).toEqual([
      'TransactionConflict',
      'won',
    ]);
  });
});
