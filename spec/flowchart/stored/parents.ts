import { inState } from 'typeorm-flowchart';
import { User } from '../../support/orders';
import { hooks, log, Purchase } from './purchase';
import {
  actionsOf,
  db,
  itemOf,
  openTasks,
  purchaseAfter,
  runAt,
  runCount,
  setHour,
  stateOf,
  timersOf,
} from './support';

describe('a stored parent', () => {
  it('never shows in the column or the history, and finds its rows with inState', async () => {
    const [purchase, draft] = [await purchaseAfter(['submit', 'endorse']), await purchaseAfter([])];
    expect((await db.flow.history(purchase)).map(({ to }) => to)).toEqual(['draft', 'withManager', 'checks']);
    const found = (await Purchase.findBy(inState(Purchase, 'inReview'))).map(({ id }) => id);
    expect([found.includes(purchase.id), found.includes(draft.id)]).toEqual([true, false]);
  });

  it('keeps its timer and its task through moves inside it', async () => {
    const purchase = await purchaseAfter(['submit']);
    const { id } = await itemOf(purchase, 'watch');
    setHour(1);
    await purchase.sendBackAndSave();
    expect(await timersOf(purchase)).toEqual({ expire: 10, endorse: 3 });
    await runAt(3);
    expect([await timersOf(purchase), (await itemOf(purchase, 'watch')).id]).toEqual([{ expire: 10 }, id]);
    await runAt(10);
    expect(await actionsOf(purchase)).toEqual(['submit', 'sendBack', 'endorse', 'expire']);
  });

  it('fires its timer in turn with those of its states, when all are overdue', async () => {
    const purchase = await purchaseAfter(['submit']);
    await runAt(50);
    expect(await actionsOf(purchase)).toEqual(['submit', 'endorse', 'expire']);
  });

  it('ends its timer and its task when it is left', async () => {
    const purchase = await purchaseAfter(['submit', 'reject']);
    expect([await timersOf(purchase), await openTasks(purchase)]).toEqual([{}, []]);
  });

  it('runs afterCommit, background and launch once for the whole stay', async () => {
    const before = await runCount();
    await purchaseAfter(['submit', 'endorse', 'sendBack']);
    await runAt(0);
    expect([log, (await runCount()) - before]).toEqual([['afterCommit', 'background'], 1]);
  });

  it('is entered and left in bulk', async () => {
    const purchases = [await purchaseAfter([]), await purchaseAfter([])];
    const where = purchases.map(({ id }) => ({ id }));
    expect(await db.flow.bulk(Purchase, 'submit', { where })).toMatchObject({ moved: 2 });
    expect(await timersOf(purchases[1])).toEqual({ expire: 10, endorse: 2 });
    expect(await db.flow.bulk(Purchase, 'reject', { where })).toMatchObject({ moved: 2 });
    expect(await timersOf(purchases[1])).toEqual({});
  });

  it('starts its timer again when its row is recovered', async () => {
    const purchase = await purchaseAfter(['submit', 'endorse']);
    await purchase.softRemove();
    expect(await timersOf(purchase)).toEqual({});
    setHour(5);
    await purchase.recover();
    expect(await timersOf(purchase)).toEqual({ expire: 15 });
  });
});

describe('the "run" of a stored transition', () => {
  it('saves what it changes with the move', async () => {
    hooks.takeNumber = (purchase) => (purchase.remark = 'No. 7');
    const { id } = await purchaseAfter(['submit']);
    expect(await Purchase.findOneBy({ id })).toMatchObject({ remark: 'No. 7' });
  });

  it('is rolled back with the move', async () => {
    const purchase = await purchaseAfter([]);
    hooks.takeNumber = (_purchase, { manager }) => manager!.insert(User, { name: 'numbered' });
    hooks.entering = () => Promise.reject(new Error('Closed today'));
    await expect(purchase.submitAndSave()).rejects.toThrow('Closed today');
    expect([await User.countBy({ name: 'numbered' }), await stateOf(purchase)]).toEqual([0, 'draft']);
  });
});
