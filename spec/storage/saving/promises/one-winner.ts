import { InvalidTransition, StaleState, WorkTaken } from 'typeorm-flowchart';
import { copyOf, hooks, newOrder, newUsers, Order, User } from '../../../support/orders';
import { Basket, Seat } from './entities';
import { again, db, gate, newInvoice, newLine, onServers, outcomes, subscribe, trail } from './support';

const ONE_OF_FIVE = ['StaleState', 'StaleState', 'StaleState', 'StaleState', 'won'];
const fiveOf = <T extends { id: number }>(entity: T) => Promise.all([1, 2, 3, 4, 5].map(() => again(entity)));

describe('2. one winner', () => {
  it('names both states to the loser', async () => {
    const order = await newOrder();
    const loser = await copyOf(order);
    await order.uploadAndSave();
    const error = await loser.closeAndSave().catch((reason) => reason);
    expect(error).toBeInstanceOf(StaleState);
    expect(error).toMatchObject({
      expected: 'init',
      actual: 'uploaded',
      message: expect.stringMatching(/"init".*"uploaded"/),
    });
  });

  it('runs no hook for a loser', async () => {
    const copies = await fiveOf(await newOrder());
    const ran = (hooks.leave = hooks.enter = hooks.afterCommit = jest.fn());
    expect(await outcomes(copies.map((copy) => copy.uploadAndSave()))).toEqual(ONE_OF_FIVE);
    expect(ran).toHaveBeenCalledTimes(3);
  });

  it('has one winner among moves that need no hook', async () => {
    const line = await newLine();
    expect(await outcomes((await fiveOf(line)).map((copy) => copy.shipAndSave()))).toEqual(ONE_OF_FIVE);
    expect(await trail(line)).toEqual(['null:packed', 'ship:shipped']);
  });

  it('has one winner among moves in memory that are then saved', async () => {
    const order = await newOrder();
    const attempts = (await fiveOf(order)).map((copy) => copy.upload().then(() => copy.save()));
    expect(await outcomes(attempts)).toEqual(ONE_OF_FIVE);
    expect(await trail(order)).toHaveLength(2);
  });

  it('rejects a move of a row that is gone', async () => {
    const order = await newOrder();
    await Order.delete(order.id);
    await expect(order.uploadAndSave()).rejects.toMatchObject({ code: 'STALE_STATE', actual: null });
    expect(await Order.countBy({ id: order.id })).toBe(0);
  });

  it('compares the version, also after the stale copy has saved something else', async () => {
    const invoice = await newInvoice();
    const stale = await again(invoice);
    await Object.assign(invoice, { total: 5 }).save();
    await expect(stale.sendAndSave()).rejects.toThrow(/version 2, not 1/);
    await Object.assign(stale, { title: 'b' }).save();
    await expect(stale.sendAndSave()).rejects.toThrow(StaleState);
    await stale.reload();
    await stale.sendAndSave();
    expect([stale.version, (await again(stale)).version]).toEqual([4, 4]);
  });

  it('compares a version that was set by hand, as from a form', async () => {
    const invoice = await Object.assign(await newInvoice(), { total: 5 }).save();
    invoice.version = 1;
    await expect(invoice.sendAndSave()).rejects.toThrow(StaleState);
  });

  it('cannot be got round by a reload in a condition', async () => {
    const order = await newOrder();
    const loser = await copyOf(order);
    await order.closeAndSave();
    hooks.condition = (entity) => entity.reload().then(() => true);
    await expect(loser.uploadAndSave()).rejects.toThrow(StaleState);
    expect(await trail(order)).toEqual(['null:init', 'close:closed']);
  });

  it.each(['hook', 'listener'])('cannot be got round by its own %s, through another copy', async (kind) => {
    const order = await newOrder();
    const interfere = async (entity: unknown, manager: any) =>
      entity === order && (await manager.findOneByOrFail(Order, { id: order.id })).closeAndSave();
    if (kind === 'hook') hooks.enter = (entity, { manager }) => interfere(entity, manager);
    else subscribe({ afterUpdate: ({ entity, manager }) => interfere(entity, manager) });
    await expect(order.uploadAndSave()).rejects.toMatchObject({ code: 'STALE_STATE', actual: 'closed' });
    expect([order.currentState, await trail(order)]).toEqual(['init', ['null:init']]);
  });

  it('locks a row that only a listener moves', async () => {
    const order = await newOrder();
    const rival = await copyOf(order);
    const basket = await Object.assign(new Basket(), { order }).save();
    subscribe({
      listenTo: () => Basket,
      beforeUpdate: ({ manager }) =>
        manager.update(Order, rival.id, { processStatus: 'closed' }).then(() => order.upload()),
    });
    await expect(Object.assign(basket, { name: 'b' }).save()).rejects.toThrow(StaleState);
  });

  describe('with lock: true', () => {
    it('refreshes unchanged columns before the conditions, and keeps changed ones', async () => {
      const seat = await new Seat().save();
      await Seat.update(seat.id, { price: 9, label: 'theirs' });
      seat.label = 'mine';
      expect(await seat.takeAndSave()).toBe(true);
      expect(await again(seat)).toMatchObject({ processStatus: 'taken', price: 9, label: 'mine' });
    });

    it('judges each racer by the state that it then finds', async () => {
      const copies = await fiveOf(await Object.assign(new Seat(), { price: 1 }).save());
      const lost = Array(4).fill(InvalidTransition.name);
      expect(await outcomes(copies.map((copy) => copy.takeAndSave()))).toEqual([...lost, 'won']);
    });

    onServers('locks no row of an eager relation', async () => {
      const [ann] = await newUsers('ann');
      const seat = await again(await Object.assign(new Seat(), { price: 1, holder: ann }).save());
      const [inside, done] = [gate(), gate()];
      hooks.enter = () => (inside.open(), done.opened);
      const taking = seat.takeAndSave();
      await inside.opened;
      const lock = (type: any, id: number) =>
        db.dataSource.transaction((manager) =>
          manager
            .createQueryBuilder(type, 'it')
            .whereInIds(id)
            .setLock('pessimistic_write')
            .setOnLocked('nowait')
            .getOne(),
        );
      const tried = await Promise.allSettled([lock(User, ann.id), lock(Seat, seat.id)]);
      done.open();
      await taking;
      expect(tried.map(({ status }) => status)).toEqual(['fulfilled', 'rejected']);
    });
  });

  it('runs the hooks of a move to the same state, and keeps its work open', async () => {
    const [ann] = await newUsers('ann');
    const order = await newOrder({ processStatus: 'open' });
    await order.reviewAndSave(ann, ann);
    const stale = await copyOf(order);
    const ran = (hooks.leave = hooks.enter = jest.fn());
    await order.touchAndSave();
    await stale.touchAndSave();
    expect(ran).toHaveBeenCalledTimes(4);
    expect(await trail(order)).toEqual(['null:open', 'touch:open', 'touch:open']);
    expect((await copyOf(order)).currentWorkOwners.review?.assignedTo).toEqual(ann);
  });

  it('restarts the timers on a move to the same state', async () => {
    const invoice = await newInvoice({ processStatus: 'sent' });
    db.advance('1h');
    await invoice.remindAndSave();
    const { items } = await db.flow.jobs.list({ entity: invoice, status: 'scheduled' });
    expect(items.map(({ runAt }) => runAt)).toEqual([new Date('2026-01-06T10:00:00Z')]);
  });

  it('accepts a copy whose state left and came back', async () => {
    const order = await newOrder();
    const stale = await copyOf(order);
    await order.closeAndSave();
    await order.reopenAndSave();
    expect(await stale.uploadAndSave()).toBe(true);
  });

  it('lets a version tell of a move to the same state, and of a state that came back', async () => {
    const invoice = await newInvoice({ processStatus: 'sent' });
    expect(await outcomes((await fiveOf(invoice)).map((copy) => copy.remindAndSave()))).toEqual(ONE_OF_FIVE);
    await invoice.reload();
    const stale = await again(invoice);
    await invoice.recall();
    await invoice.sendAndSave();
    await expect(stale.settleAndSave()).rejects.toThrow(StaleState);
  });

  it('compares the state and the last-seen owner for an assignment', async () => {
    const [ann, bob] = await newUsers('ann', 'bob');
    const order = await newOrder();
    const [behind, ownerless] = [await copyOf(order), await copyOf(order)];
    await order.feedPairingWorkAndSave(ann, ann);
    await expect(ownerless.feedPairingWorkAndSave(bob, bob)).rejects.toThrow(WorkTaken);
    await order.uploadAndSave();
    await expect(behind.feedPairingWorkAndSave(bob, bob)).rejects.toThrow(StaleState);
  });

  it('stores a move once when one instance is saved several times at once', async () => {
    const order = await newOrder();
    await order.upload();
    await Promise.all([order.save(), order.save(), Order.save([order, order])]);
    expect(await trail(order)).toEqual(['null:init', 'upload:uploaded']);
  });

  it('has one winner between two copies in one array', async () => {
    const order = await newOrder();
    const rival = await copyOf(order);
    await Promise.all([order.upload(), rival.close()]);
    await expect(Order.save([order, rival])).rejects.toThrow(StaleState);
    expect(await trail(order)).toEqual(['null:init']);
  });
});
