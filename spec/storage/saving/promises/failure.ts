import { QueryFailedError } from 'typeorm';
import { copyOf, hooks, newOrder, newUsers, Order } from '../../../support/orders';
import { Basket, Invoice, Line } from './entities';
import {
  again,
  breakStatement,
  db,
  fail,
  newInvoice,
  newLine,
  rolledBack,
  subscribe,
  trail,
  withRunner,
} from './support';

const picture = (entity: Invoice) => JSON.stringify([entity, entity.currentState, entity.previousState]);

const FAILURES: Record<string, (call: (manager?: any) => Promise<unknown>) => Promise<unknown>> = {
  'a listener that throws': async (call) => {
    subscribe({ afterInsert: fail, afterUpdate: fail });
    await expect(call()).rejects.toThrow('planned');
    db.dataSource.subscribers.pop();
  },
  'a failed statement': (call) => {
    breakStatement(/flowchart_history/);
    return expect(call()).rejects.toThrow('planned');
  },
  'a rollback of the enclosing transaction': (call) => rolledBack(() => call()),
  'a rollback of an enclosing savepoint': (call) =>
    db.dataSource.transaction((manager) =>
      expect(manager.transaction(() => call().then(fail))).rejects.toThrow('planned'),
    ),
  'a rollback after its savepoint was released': (call) =>
    rolledBack((manager) => manager.transaction(() => call())),
  'a rollback on a query runner': (call) => withRunner(async ({ manager }) => void (await call(manager))),
  'a rollback to a savepoint made by hand': (call) =>
    db.dataSource.transaction(async (manager) => {
      await manager.query('SAVEPOINT mine');
      await call();
      await manager.query('ROLLBACK TO SAVEPOINT mine');
    }),
};

describe('5. failure changes nothing', () => {
  describe.each(Object.entries(FAILURES))('after %s', (_name, failing) => {
    it.each(['loaded', 'new'])('a %s instance is as it was, and the call can be repeated', async (kind) => {
      const [ann] = await newUsers('ann');
      const fields = { title: 'a', meta: { notes: [] }, dueAt: new Date(0), lines: [new Line()] };
      const invoice =
        kind === 'new'
          ? Object.assign(new Invoice(), fields)
          : await again(await newInvoice(fields), { relations: { lines: true } });
      hooks.enter = () => {
        invoice.meta.notes.push('sent');
        invoice.dueAt.setUTCFullYear(2030);
        invoice.lines.push(new Line());
        Object.assign(invoice, { title: 'b', customer: ann, address: { city: 'Oslo', street: '' } });
      };
      const before = picture(invoice);
      await failing((manager) => invoice.sendAndSave({ manager }));
      expect(picture(invoice)).toBe(before);

      await invoice.sendAndSave();
      const stored = await again(invoice, { relations: { lines: true } });
      expect(stored).toMatchObject({
        meta: { notes: ['sent'] },
        version: kind === 'new' ? 1 : 2,
        lines: [{}, {}],
      });
      expect(await trail(invoice)).toEqual(['null:draft', 'send:sent']);
    });
  });

  it('undoes assignments, and several calls, latest first', async () => {
    const [ann, bob] = await newUsers('ann', 'bob');
    const order = await newOrder();
    await order.feedPairingWorkAndSave(ann, ann);
    await rolledBack(async () => {
      await order.uploadAndSave();
      await order.feedPairingWorkAndSave(bob, ann);
      await order.closeAndSave();
    });
    expect([order.currentState, order.previousState]).toEqual(['init', (await copyOf(order)).previousState]);
    expect(order.workprocessor).toEqual((await copyOf(order)).workprocessor);
    await order.feedPairingWorkAndSave(bob, ann);
  });

  it('undoes a move that needs no hook', async () => {
    const line = await newLine();
    breakStatement(/flowchart_history/);
    await expect(line.shipAndSave()).rejects.toThrow('planned');
    await rolledBack(() => line.shipAndSave());
    expect([line.currentState, (await again(line)).currentState]).toEqual(['packed', 'packed']);
    expect(await line.shipAndSave()).toBe(true);
  });

  it('keeps earlier moves and edits unsaved, not lost', async () => {
    const order = await newOrder();
    await order.upload();
    order.title = 'kept';
    await rolledBack(() => order.processAndSave());
    await rolledBack(() => order.save());
    expect(order.currentState).toBe('uploaded');
    await order.save();
    expect(await trail(order)).toEqual(['null:init', 'upload:uploaded']);
    expect((await copyOf(order)).title).toBe('kept');
  });

  it('gives back the keys of a cascade and of a removal', async () => {
    const basket = Object.assign(new Basket(), { order: new Order() });
    const order = await newOrder();
    const { id } = order;
    await rolledBack(() => basket.save().then(() => order.remove()));
    expect([basket.id, basket.order.id, order.id]).toEqual([undefined, undefined, id]);
  });

  it('leaves a lazy relation that a hook loaded readable', async () => {
    const [ann] = await newUsers('ann');
    const invoice = await newInvoice({ payer: Promise.resolve(ann) });
    hooks.enter = () => invoice.payer.then(fail);
    await expect(invoice.sendAndSave()).rejects.toThrow('planned');
    expect(await invoice.payer).toEqual(ann);
  });

  it('hands the cause to the caller, and never just resolves false', async () => {
    const cause = new RangeError('mine');
    const invoice = await newInvoice();
    hooks.enter = () => Promise.reject(cause);
    await expect(invoice.sendAndSave()).rejects.toBe(cause);
    delete hooks.enter;
    invoice.code = (await newInvoice({ code: 'taken' })).code;
    await expect(invoice.sendAndSave()).rejects.toThrow(QueryFailedError);
    expect(invoice.currentState).toBe('draft');
  });

  it.each(['afterTransactionStart', 'beforeTransactionCommit', 'beforeTransactionRollback'])(
    'leaves no transaction open when a subscriber throws in %s',
    async (event) => {
      const order = await newOrder();
      subscribe({ [event]: fail });
      if (event === 'beforeTransactionRollback') subscribe({ afterUpdate: fail });
      await expect(order.uploadAndSave()).rejects.toThrow('planned');
      db.dataSource.subscribers.splice(0);
      expect(order.currentState).toBe('init');
      expect(await db.queriesOf(() => order.uploadAndSave())).toContain('COMMIT');
      expect(await trail(order)).toEqual(['null:init', 'upload:uploaded']);
    },
  );

  describe('reload()', () => {
    it('refreshes state, columns and work, and drops what is unsaved', async () => {
      const [ann, bob] = await newUsers('ann', 'bob');
      const order = await newOrder();
      const rival = Object.assign(await copyOf(order), { total: 5 });
      await rival.feedPairingWork(ann, ann);
      await rival.uploadAndSave();
      await order.feedPairingWork(bob, bob);
      await Object.assign(order, { title: 'dropped' }).close();

      await order.reload();
      expect(order).toMatchObject({ currentState: 'uploaded', total: 5, title: '' });
      expect(order.currentWorkOwners).toEqual(rival.currentWorkOwners);
      await Order.update(order.id, { total: 6 });
      await order.processAndSave();
      expect(await trail(order)).toEqual(['null:init', 'upload:uploaded', 'process:open']);
      expect((await copyOf(order)).total).toBe(6);
    });

    it('is undone with the transaction whose writes it read', async () => {
      const order = await newOrder();
      await rolledBack((manager) =>
        manager.update(Order, order.id, { title: 'b' }).then(() => order.reload()),
      );
      await Object.assign(order, { title: 'b' }).save();
      expect((await copyOf(order)).title).toBe('b');
    });
  });
});
