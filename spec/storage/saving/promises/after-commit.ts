import { copyOf, hooks, newOrder } from '../../../support/orders';
import { calls } from './entities';
import { db, fail, newInvoice, rolledBack, trail, withRunner } from './support';

describe('7. afterCommit hooks', () => {
  it('run once each: of the chart, the state, the transition', async () => {
    const invoice = await newInvoice();
    await invoice.sendAndSave();
    await invoice.save();
    expect(calls).toEqual(['chart', 'state', 'transition']);
  });

  it('wait for the outermost commit, not for a savepoint', async () => {
    const order = await newOrder();
    hooks.afterCommit = async () => calls.push((await copyOf(order)).processStatus);
    await db.dataSource.transaction(async (manager) => {
      await manager.transaction(() => order.uploadAndSave());
      calls.push('released');
    });
    expect(calls).toEqual(['released', 'uploaded']);
  });

  it('wait for the outermost commit of a query runner', async () => {
    const order = await newOrder();
    hooks.afterCommit = () => calls.push('hook');
    await withRunner(async (runner) => {
      await runner.startTransaction();
      await order.upload();
      await runner.manager.save(order);
      await runner.commitTransaction();
      calls.push('released');
      await runner.commitTransaction();
    });
    expect(calls).toEqual(['released', 'hook']);
  });

  it('never run for what was rolled back', async () => {
    const order = await newOrder();
    hooks.afterCommit = (_order, { action }) => calls.push(action);
    await rolledBack((manager) => manager.transaction(() => order.closeAndSave()));
    await db.dataSource.transaction(async (manager) => {
      await manager.transaction(() => order.closeAndSave().then(fail)).catch(() => undefined);
      await order.uploadAndSave();
    });
    expect(calls).toEqual(['upload']);
  });

  it('report an error to onError, undo nothing and stop no other', async () => {
    const order = await newOrder();
    hooks.afterCommit = (_order, { action }) => (action === 'upload' ? fail() : calls.push(action));
    await order.upload();
    expect(await order.processAndSave()).toBe(true);
    expect(db.errors).toEqual([new Error('planned')]);
    expect([calls, order.currentState, (await copyOf(order)).currentState]).toEqual([
      ['process'],
      'open',
      'open',
    ]);
  });

  it('may fire actions', async () => {
    const order = await newOrder();
    hooks.afterCommit = (entity, { to, manager }) => to === 'uploaded' && entity.processAndSave({ manager });
    await order.uploadAndSave();
    expect(await trail(order)).toEqual(['null:init', 'upload:uploaded', 'process:open']);
  });
});
