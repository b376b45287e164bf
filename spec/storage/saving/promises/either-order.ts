import { copyOf, hooks, newOrder, newUsers, Order } from '../../../support/orders';
import { Basket, Line } from './entities';
import { again, db, newInvoice, trail } from './support';

const SAVES: Record<string, (order: Order) => Promise<unknown>> = {
  'Active Record': (order) => order.save(),
  'a repository': (order) => db.dataSource.getRepository(Order).save(order),
  'an extended repository': (order) => db.dataSource.getRepository(Order).extend({}).save(order),
  'a manager': (order) => db.dataSource.manager.save(order),
  'a manager, by name': (order) => db.dataSource.manager.save('Order', order),
  'an array': (order) => db.dataSource.manager.save([new Basket(), order, new Order()]),
  'an array in chunks': (order) => Order.save([new Order(), order, new Order()], { chunk: 2 }),
  'a cascade': (order) => Object.assign(new Basket(), { order }).save(),
  'a lazy cascade': (order) => {
    const basket = Basket.create();
    basket.later = Promise.resolve(order);
    return basket.save();
  },
};

describe('4. either order of calls', () => {
  describe.each(Object.entries(SAVES))('through %s', (_name, save) => {
    it.each(['loaded', 'new'])('stores the moves and work of a %s entity, once', async (kind) => {
      const [ann] = await newUsers('ann');
      const order = kind === 'new' ? new Order() : await copyOf(await newOrder());
      const committed = (hooks.afterCommit = jest.fn());
      await order.upload();
      await order.process();
      await order.review(ann, ann);
      expect(committed).not.toHaveBeenCalled();
      await save(order);
      await save(order);
      expect(await trail(order)).toEqual(['null:init', 'upload:uploaded', 'process:open']);
      expect((await copyOf(order)).workprocessor.delegateActions.review.workOwnersTrace).toHaveLength(1);
      expect(committed).toHaveBeenCalledTimes(2);
    });
  });

  it('stores an assignment, and moves that end where they began, though no column changed', async () => {
    const [ann] = await newUsers('ann');
    const order = await newOrder();
    await order.close();
    await order.reopen();
    await order.feedPairingWork(ann, ann);
    await order.save();
    expect(await trail(order)).toEqual(['null:init', 'close:closed', 'reopen:init']);
    expect((await copyOf(order)).currentWorkOwners.feedPairingWork?.assignedTo).toEqual(ann);
  });

  it('leaves class-validator out', async () => {
    const invoice = await newInvoice({ title: '' });
    await invoice.send();
    await invoice.save();
    expect((await again(invoice)).currentState).toBe('sent');
  });

  it('finishes saves side by side that cascade to each other', async () => {
    const invoice = await newInvoice({ lines: [new Line(), new Line(), new Line()] });
    const { lines } = Object.assign(invoice, await again(invoice, { relations: { lines: true } }));
    for (const line of lines) line.invoice = invoice;
    await Promise.all([...lines.map((line) => line.shipAndSave()), invoice.save()]);
    for (const line of lines) expect(await trail(line)).toEqual(['null:packed', 'ship:shipped']);
  });
});
