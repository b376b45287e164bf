import { ValidationFailed } from 'typeorm-flowchart';
import { copyOf, hooks, newOrder, newUsers, Order } from '../../../support/orders';
import { Invoice, Line } from './entities';
import { again, breakStatement, db, newInvoice, subscribe, trail } from './support';

describe('1. atomic', () => {
  it('rejects an invalid entity with its errors, and stores nothing', async () => {
    const invoice = await newInvoice();
    invoice.title = 'x'.repeat(21);
    const error = await invoice.sendAndSave().catch((reason) => reason);
    expect(error).toBeInstanceOf(ValidationFailed);
    expect(error.errors).toMatchObject([
      { property: 'title', constraints: { maxLength: expect.any(String) } },
    ]);
    expect(await again(invoice)).toMatchObject({ processStatus: 'draft', title: 'rent' });
  });

  it('validates after the hooks', async () => {
    const invoice = await newInvoice({ title: '' });
    hooks.enter = (entity) => (entity.title = 'mended');
    await invoice.sendAndSave();
    expect((await again(invoice)).title).toBe('mended');
  });

  it('validates only the columns that were loaded', async () => {
    const part = await again(await newInvoice(), { select: { id: true, processStatus: true } });
    await part.sendAndSave();
    part.title = '';
    await expect(part.recallAndSave()).rejects.toThrow(ValidationFailed);
  });

  it.each([
    /UPDATE .orders. SET/,
    /INSERT INTO .flowchart_history/,
    /INSERT INTO .flowchart_work/,
    /\bCOMMIT\b/,
  ])('stores state, columns, history and work, or none of them when %s fails', async (statement) => {
    const order = await newOrder({ processStatus: 'uploaded' });
    const stored = async () => {
      const copy = await copyOf(order);
      const hasWork = copy.workprocessor.delegateActions.review.sla !== null;
      return [copy.currentState, copy.title, (await trail(copy)).length, hasWork];
    };
    order.title = 'b';
    breakStatement(statement);
    await expect(order.processAndSave()).rejects.toThrow('planned');
    expect(await stored()).toEqual(['uploaded', '', 1, false]);
    await order.processAndSave();
    expect(await stored()).toEqual(['open', 'b', 2, true]);
  });

  it('stores a timer with its move, or neither', async () => {
    const invoice = await newInvoice();
    const stored = async () => [
      (await again(invoice)).currentState,
      (await db.flow.jobs.list({ entity: invoice })).items.length,
    ];
    breakStatement(/\bCOMMIT\b/);
    await expect(invoice.sendAndSave()).rejects.toThrow('planned');
    expect(await stored()).toEqual(['draft', 0]);
    await invoice.sendAndSave();
    expect(await stored()).toEqual(['sent', 1]);
  });

  it('inserts a new entity, with what it cascades to', async () => {
    const invoice = Object.assign(new Invoice(), { title: 'new', lines: [new Line()] });
    await invoice.sendAndSave();
    expect(await again(invoice)).toMatchObject({ processStatus: 'sent', version: 1 });
    expect(await trail(invoice)).toEqual(['null:draft', 'send:sent']);
    expect(await trail(invoice.lines[0])).toEqual(['null:packed']);
  });

  it('records an insert that asked for no reload', async () => {
    const order = await new Order().save({ reload: false });
    expect(await trail(order)).toEqual(['null:init']);
  });

  it('records what a listener moves, before the write or after it', async () => {
    subscribe({
      listenTo: () => Order,
      beforeInsert: ({ entity }) => entity.upload(),
      afterInsert: ({ entity, manager }) => entity.processAndSave({ manager }),
    });
    const order = await newOrder();
    expect((await copyOf(order)).currentState).toBe('open');
    expect(await trail(order)).toEqual(['null:init', 'upload:uploaded', 'process:open']);
  });

  it('keeps a move that a listener makes after the write for the next save', async () => {
    const order = await newOrder();
    subscribe({ listenTo: () => Order, afterUpdate: () => order.isUploaded() && (order.process() as any) });
    await order.upload();
    await order.save();
    expect([order.currentState, (await copyOf(order)).currentState]).toEqual(['open', 'uploaded']);
    await order.save();
    expect(await trail(order)).toEqual(['null:init', 'upload:uploaded', 'process:open']);
  });

  it('removes an entity with the rows that join it to others, also those that it does not know of', async () => {
    const [ann, bob] = await newUsers('ann', 'bob');
    const unloaded = await newInvoice({ readers: [ann] });
    const stale = await again(await newInvoice({ readers: [ann] }), { relations: { readers: true } });
    await Invoice.createQueryBuilder().relation('readers').of(stale).add(bob);
    const ids = [unloaded.id, stale.id];
    await db.dataSource.manager.remove([unloaded, stale]);
    expect(await Invoice.countBy(ids.map((id) => ({ id })))).toBe(0);
  });
});
