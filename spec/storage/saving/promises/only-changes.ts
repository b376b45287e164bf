import { driver } from '../../../support/database';
import { copyOf, newOrder, newUsers, Order } from '../../../support/orders';
import { Basket, Invoice, Line, Paper, Seat } from './entities';
import { again, db, newInvoice, subscribe } from './support';

const DUE = new Date('2026-03-01T00:00:00Z');
const filled = () => ({
  meta: { notes: ['a'] },
  tags: ['a'],
  dueAt: new Date(DUE),
  secret: 'a',
  spot: { x: 1, y: 1 },
  address: { city: 'Rome', street: 'Via Appia' },
});
const names = (users: { name: string }[]) => users.map(({ name }) => name).sort();

// A subscriber sends every save through TypeORM's own.
describe.each(['no subscriber', 'a subscriber'])('3. only what changed is written, with %s', (kind) => {
  beforeEach(() => void (kind === 'a subscriber' && subscribe({ beforeUpdate: () => undefined })));

  it.each(['save', 'uploadAndSave'] as const)(
    'does not let a stale copy rewind a column through %s',
    async (method) => {
      const order = await newOrder({ title: 'a' });
      await Order.update(order.id, { total: 5 });
      order.title = 'b';
      await order[method]();
      expect(await copyOf(order)).toMatchObject({ title: 'b', total: 5 });
    },
  );

  it.each([{ title: 'mine' }, {}])(
    'rewinds no kind of column or relation when it saves %j',
    async (change) => {
      const [ann] = await newUsers('ann');
      const stale = await newInvoice({ ...filled(), term: '1 day' });
      const rival = Object.assign(await again(stale), {
        code: `code ${stale.id}`,
        meta: { notes: ['b'] },
        tags: ['b'],
        dueAt: new Date('2026-04-01T00:00:00Z'),
        secret: 'b',
        spot: { x: 2, y: 2 },
        term: '2 days',
        address: { city: 'Oslo', street: 'Storgata' },
        customer: ann,
      });
      await rival.sendAndSave();
      const before = await again(stale);
      await Object.assign(stale, change).save();
      const moved = 'title' in change ? { version: 3, updatedAt: expect.any(Date) } : {};
      expect({ ...(await again(stale)) }).toEqual({ ...before, ...change, ...moved });
      expect(before).toMatchObject({
        customer: ann,
        secret: 'b',
        term: driver === 'postgres' ? { days: 2 } : '2 days',
      });
      expect(stale).toMatchObject({ customer: null, secret: 'a', spot: { x: 1, y: 1 } });
    },
  );

  it.each(['save', 'sendAndSave'] as const)(
    'misses no change made in place through %s, twice over',
    async (method) => {
      const invoice = await newInvoice(filled());
      for (const [round, write] of [() => invoice[method](), () => invoice.save()].entries()) {
        invoice.meta.notes.push(`note ${round}`);
        invoice.tags.push(`tag ${round}`);
        invoice.dueAt.setUTCFullYear(2030 + round);
        invoice.spot.x += 1;
        invoice.address.city += '!';
        await write();
        const { meta, tags, dueAt, spot, address } = invoice;
        expect(await again(invoice)).toMatchObject({ meta, tags, dueAt, spot, address });
      }
    },
  );

  it('compares with what the copy last saved, not with what it first loaded', async () => {
    const order = await copyOf(await newOrder({ title: 'a' }));
    await Object.assign(order, { title: 'b' }).save();
    await Object.assign(order, { title: 'a' }).save();
    expect((await copyOf(order)).title).toBe('a');
    await Order.update(order.id, { title: 'c' });
    await order.save();
    expect((await copyOf(order)).title).toBe('c');
  });

  it('writes a changed relation, by the entity or by its column', async () => {
    const [ann, bob, cid] = await newUsers('ann', 'bob', 'cid');
    const invoice = await newInvoice({ customer: ann });
    for (const [change, expected] of [
      [{ customer: bob }, bob],
      [{ customerId: cid.id }, cid],
      [{ total: 1 }, cid],
      [{ customerId: bob.id }, bob],
      [{ customer: null }, null],
    ] as const) {
      await Object.assign(invoice, change).save();
      expect((await again(invoice)).customer).toEqual(expected);
    }
  });

  it.each(['join', 'query'] as const)(
    'merges changes of a list that was loaded by %s',
    async (relationLoadStrategy) => {
      const [ann, bob, cid, dee, eve] = await newUsers('ann', 'bob', 'cid', 'dee', 'eve');
      const seat = await Object.assign(new Seat(), { watchers: [ann, bob, cid] }).save();
      const load = () => again(seat, { relations: { watchers: true }, relationLoadStrategy });
      const [first, second] = [await load(), await load()];
      first.watchers = [bob, cid, dee];
      await first.save();
      second.watchers = [ann, cid, eve];
      await second.save();
      expect(names((await load()).watchers)).toEqual(['cid', 'dee', 'eve']);
    },
  );

  it("keeps a rival's child that a stale list lacks", async () => {
    const stale = await again(await newInvoice({ lines: [new Line()] }), { relations: { lines: true } });
    await db.dataSource.manager.save(Object.assign(new Line(), { invoice: { id: stale.id } }));
    await stale.sendAndSave();
    expect((await again(stale, { relations: { lines: true } })).lines).toHaveLength(2);
  });

  it('neither rewinds a lazy relation nor misses one', async () => {
    const [ann, bob, cid] = await newUsers('ann', 'bob', 'cid');
    const invoice = await newInvoice({ payer: Promise.resolve(ann) });
    expect(await invoice.payer).toEqual(ann);
    await Invoice.createQueryBuilder().relation('payer').of(invoice).set(bob);
    await Object.assign(invoice, { total: 1 }).save();
    expect(await (await again(invoice)).payer).toEqual(bob);
    await Object.assign(invoice, { payer: Promise.resolve(cid) }).save();
    expect(await (await again(invoice)).payer).toEqual(cid);
  });

  it.each(['save', 'softRemove'] as const)(
    'never empties a column that was not selected, after %s',
    async (method) => {
      const whole = await newInvoice(filled());
      const part = await again(whole, { select: { id: true, total: true }, loadEagerRelations: false });
      await Object.assign(part, { total: 1 })[method]();
      await Object.assign(part, { total: 2 }).save();
      expect(await again(whole, { withDeleted: true })).toMatchObject({ ...filled(), total: 2 });
    },
  );

  it('keeps a change that is made while a save is under way', async () => {
    const invoice = Object.assign(new Invoice(), { title: 'a' });
    subscribe({
      beforeQuery: ({ query }) => void (/^INSERT INTO .invoice/.test(query) && (invoice.tags = ['late'])),
    });
    await invoice.save();
    subscribe({
      beforeQuery: ({ query }) => void (/UPDATE .invoice. SET/.test(query) && (invoice.title = 'late')),
    });
    await invoice.sendAndSave();
    await invoice.save();
    expect(await again(invoice)).toMatchObject({ tags: ['late'], title: 'late' });
  });

  it.each([
    ['preload', (id: number) => Order.preload({ id })],
    [
      'a query with no listeners',
      (id: number) => Order.createQueryBuilder().whereInIds(id).callListeners(false).getOne(),
    ],
    [
      'a relation',
      async (id: number) =>
        (await again(await Basket.create({ order: { id } }).save(), { relations: { order: true } })).order,
    ],
  ])('knows what was loaded by %s', async (_way, load) => {
    const order = await newOrder();
    const stale = (await load(order.id))!;
    await order.uploadAndSave();
    await Object.assign(stale, { title: 'b' }).save();
    expect(await copyOf(order)).toMatchObject({ processStatus: 'uploaded', title: 'b' });
  });

  it('writes what an object holds that was never loaded', async () => {
    const order = await newOrder({ title: 'a', total: 5 });
    await order.uploadAndSave();
    await Order.save({ id: order.id, title: 'b' } as Order);
    expect(await copyOf(order)).toMatchObject({ processStatus: 'uploaded', title: 'b', total: 5 });
  });

  it('writes all that an entity holds when it is saved into another table', async () => {
    const paper = await new Paper().save();
    const order = await Order.save({ id: 10_000 + paper.id, title: 'a' } as Order);
    Object.assign(order, { id: paper.id, subject: 'copied', processStatus: undefined });
    await db.dataSource.manager.save(Paper, order);
    expect((await again(paper)).subject).toBe('copied');
  });

  it('inserts a loaded entity anew once its key is cleared', async () => {
    const first = await newOrder({ title: 'model' });
    const twin = await Object.assign(await copyOf(first), { id: undefined }).save();
    expect(twin.id).not.toBe(first.id);
    expect((await copyOf(twin)).title).toBe('model');
  });
});
