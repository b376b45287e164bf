import { ChainTooLong } from 'typeorm-flowchart';
import { isSqlite } from '../../support/database';
import { Basket, Download, Line, Sale } from './entities';
import { hooks, Purchase } from './purchase';
import {
  actionsOf,
  copyOf,
  db,
  openTasks,
  people,
  purchaseAfter,
  rolledBack,
  runAt,
  stateOf,
  timersOf,
} from './support';

describe('an automatic transition', () => {
  it('follows a move, with its own history row and no "by", and shows on the instance', async () => {
    const purchase = await purchaseAfter([], { amount: 5 });
    expect(await purchase.submitAndSave({ by: people.ann, note: 'Pens' })).toBe(true);
    expect([purchase.currentState, purchase.previousState]).toEqual(['approved', 'withManager']);
    expect((await db.flow.history(purchase)).slice(1)).toMatchObject([
      { action: 'submit', by: { id: people.ann.id } },
      { action: 'waive', by: null, note: null },
    ]);
    expect([await timersOf(purchase), await openTasks(purchase)]).toEqual([{}, []]);
  });

  it('is not asked by a move in memory until that is saved, here by the insert', async () => {
    const purchase = Purchase.create({ amount: 5 });
    await purchase.submit();
    expect(purchase.currentState).toBe('withManager');
    await purchase.save();
    expect([purchase.currentState, await actionsOf(purchase)]).toEqual(['approved', ['submit', 'waive']]);
  });

  it('follows the insert of a plain object, on an instance of the class', async () => {
    const sale = await db.dataSource.getRepository(Sale).save({ payment: 'paid' });
    expect(sale).toMatchObject({ processStatus: 'shipped', version: 2 });
  });

  it.each<[string, (purchase: Purchase) => Promise<unknown>]>([
    ['save()', (purchase) => Object.assign(purchase, { amount: 5 }).save()],
    [
      'a save of a list',
      (purchase) => Purchase.save([Object.assign(purchase, { amount: 5 }), new Purchase()]),
    ],
    ['a save of a few columns', ({ id }) => db.dataSource.manager.save(Purchase, { id, amount: 5 })],
    ['an assignment', (purchase) => Object.assign(purchase, { amount: 5 }).watchAndSave(people.ann)],
    [
      'a save with no change',
      (purchase) => Purchase.update(purchase.id, { amount: 5 }).then(() => purchase.save()),
    ],
  ])('follows %s', async (_name, edit) => {
    const purchase = await purchaseAfter(['submit']);
    await edit(purchase);
    expect(await actionsOf(purchase)).toEqual(['submit', 'waive']);
  });

  it('judges the whole row for a partial copy, which then shows the result', async () => {
    const purchase = await purchaseAfter(['submit']);
    const partial = await copyOf(purchase, { id: true, amount: true, processStatus: true });
    await Object.assign(partial, { amount: 5 }).save();
    expect([partial.currentState, partial.isBudgeted]).toEqual(['approved', undefined]);
    await partial.save();
    expect(await actionsOf(purchase)).toEqual(['submit', 'waive']);
  });

  it('moves once when two edits at once together meet its condition', async () => {
    const purchase = await purchaseAfter(['submit'], { isBudgeted: false });
    const [one, other] = [await copyOf(purchase), await copyOf(purchase)];
    await Promise.all([
      Object.assign(one, { amount: 5 }).save(),
      Object.assign(other, { isBudgeted: true }).save(),
    ]);
    expect(await actionsOf(purchase)).toEqual(['submit', 'waive']);
    expect([one.currentState, other.currentState].sort()).toEqual(['approved', 'withManager']);
  });

  it('goes by the row, and not by the old values or the old state of a copy', async () => {
    const purchase = await purchaseAfter([], { amount: 5 });
    const stale = await copyOf(purchase);
    await Object.assign(purchase, { amount: 500 }).submitAndSave();
    await Object.assign(stale, { remark: 'Urgent' }).save();
    expect([stale.currentState, stale.amount]).toEqual(['withManager', 500]);
  });

  it('sees an edit that was committed after the first read of a caller’s transaction', async () => {
    const purchase = await purchaseAfter(['submit'], { amount: 5, isBudgeted: false });
    const rival = () => db.dataSource.manager.update(Purchase, purchase.id, { isBudgeted: true });
    if (isSqlite) await rival();
    await db.dataSource.transaction(async (manager) => {
      const partial = await manager.findOneOrFail(Purchase, {
        where: { id: purchase.id },
        select: { id: true },
      });
      if (!isSqlite) await rival();
      await manager.save(partial);
    });
    expect(await stateOf(purchase)).toBe('approved');
  });

  it('undoes the save that caused it when its hook throws', async () => {
    const purchase = await purchaseAfter([], { amount: 5 });
    hooks.waiving = () => Promise.reject(new Error('No ledger'));
    await expect(purchase.submitAndSave()).rejects.toThrow('No ledger');
    expect([purchase.currentState, await stateOf(purchase)]).toEqual(['draft', 'draft']);
    delete hooks.waiving;
    await purchase.submitAndSave();
    expect(await actionsOf(purchase)).toEqual(['submit', 'waive']);
  });

  it('is rolled back with the caller’s transaction, on the instance too', async () => {
    const purchase = await purchaseAfter(['submit']);
    await rolledBack(() => Object.assign(purchase, { amount: 5 }).save());
    expect([purchase.currentState, await stateOf(purchase)]).toEqual(['withManager', 'withManager']);
    await purchase.save();
    expect(purchase.currentState).toBe('approved');
  });

  it('takes in a save that its own hook makes', async () => {
    hooks.waiving = (purchase) => Object.assign(purchase, { remark: 'Waived' }).save();
    const purchase = await purchaseAfter(['submit'], { amount: 5 });
    expect([(await copyOf(purchase)).remark, await actionsOf(purchase)]).toEqual([
      'Waived',
      ['submit', 'waive'],
    ]);
  });

  it('lets calls on one instance take turns', async () => {
    const purchase = await purchaseAfter(['submit']);
    await Promise.all([purchase.save(), purchase.endorseAndSave(), purchase.save()]);
    expect(await actionsOf(purchase)).toEqual(['submit', 'endorse']);
  });

  it('may still be fired by a caller', async () => {
    const purchase = await purchaseAfter(['submit']);
    expect(await purchase.waiveAndSave()).toBe(false);
    expect(await Object.assign(purchase, { amount: 5 }).waiveAndSave({ by: people.bob })).toBe(true);
    expect((await db.flow.history(purchase)).at(-1)).toMatchObject({
      action: 'waive',
      by: { id: people.bob.id },
    });
  });

  it('follows each move of a bulk call', async () => {
    const purchases = [];
    for (const amount of [5, 500, 6, 7]) purchases.push(await purchaseAfter([], { amount }));
    hooks.waiving = ({ amount }) => amount === 6 && Promise.reject(new Error('No ledger'));
    const counts = await db.flow.bulk(Purchase, 'submit', { where: purchases.map(({ id }) => ({ id })) });
    expect(counts).toMatchObject({ moved: 3, failed: 1 });
    expect(await Promise.all(purchases.map(stateOf))).toEqual([
      'approved',
      'withManager',
      'draft',
      'approved',
    ]);
  });

  it('waits while the row is soft-removed', async () => {
    const purchase = await (await purchaseAfter(['submit'])).softRemove();
    await Object.assign(purchase, { amount: 5 }).save();
    expect(await stateOf(purchase)).toBe('withManager');
    await purchase.recover();
    expect([purchase.currentState, await stateOf(purchase)]).toEqual(['approved', 'approved']);
  });

  it('follows the move of another chart, by the chart of the row’s own class and with its listeners', async () => {
    const [sale, download] = [await new Sale().save(), await new Download().save()];
    await sale.payAndSave();
    await download.payAndSave();
    expect([sale.currentState, sale.version]).toEqual(['shipped', 3]);
    expect(await copyOf(download)).toMatchObject({
      processStatus: 'delivered',
      updates: 3,
      version: download.version,
    });
  });

  it('sees the relations that the caller’s instance has, and follows a save by a cascade', async () => {
    const basket = await Basket.create({ lines: [Line.create({ picked: 1 }), new Line()] }).save();
    expect([basket, ...basket.lines!].map(({ currentState }) => currentState)).toEqual([
      'picking',
      'filled',
      'wanted',
    ]);
    const { id } = await new Basket().save();
    const loaded = await Basket.findOneOrFail({ where: { id }, relations: { lines: true } });
    loaded.lines!.push(Line.create({ picked: 2 }));
    await loaded.save();
    expect([loaded.currentState, await stateOf(loaded.lines![0])]).toEqual(['picking', 'filled']);
  });

  it('follows the move of a timer', async () => {
    const purchase = await purchaseAfter(['submit', 'hold']);
    await Object.assign(purchase, { amount: 5 }).save();
    await runAt(100);
    expect(await actionsOf(purchase)).toEqual(['submit', 'hold', 'resume', 'waive']);
  });

  it('stops after a hundred moves, and stores none of them', async () => {
    const sale = await Sale.create({ spins: 100 }).save();
    await expect(sale.payAndSave()).rejects.toThrow(ChainTooLong);
    expect(await copyOf(sale)).toMatchObject({ payment: 'unpaid', spins: 100 });
  });
});
