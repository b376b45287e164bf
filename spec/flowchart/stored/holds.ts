import { WorkNotOpen } from 'typeorm-flowchart';
import { Basket, Quote } from './entities';
import { log, Purchase } from './purchase';
import {
  actionsOf,
  atHour,
  complete,
  copyOf,
  db,
  itemOf,
  openTasks,
  people,
  purchaseAfter,
  rolledBack,
  runAt,
  runCount,
  setHour,
  stateOf,
  timersOf,
} from './support';

/** Ann has its finance task, which is due at hour 4. It is put on hold at hour 1. */
async function heldInChecks() {
  const purchase = await purchaseAfter(['submit', 'endorse']);
  await purchase.financeAndSave(people.ann);
  const { id } = await itemOf(purchase, 'finance');
  setHour(1);
  await purchase.holdAndSave();
  return { purchase, finance: async () => (await db.flow.work.get(id))! };
}

describe('a hold', () => {
  it('keeps tasks open with their owners, with their clocks stopped and nothing to do', async () => {
    const { purchase, finance } = await heldInChecks();
    setHour(50);
    expect(await finance()).toMatchObject({
      status: 'assigned',
      owner: { name: 'ann' },
      pausedAt: atHour(1),
      actions: [],
    });
    await expect(complete(purchase, 'finance')).rejects.toThrow(WorkNotOpen);
    await expect(complete(purchase, 'finance', { action: 'reject' })).rejects.toThrow(WorkNotOpen);
    await (await copyOf(purchase)).resumeAndSave();
    expect(await finance()).toMatchObject({
      status: 'assigned',
      pausedAt: null,
      deadlineAt: atHour(53),
      actions: ['reject'],
    });
  });

  it('leaves timers, also a parent’s, the time that they had left', async () => {
    const purchase = await purchaseAfter(['submit']);
    setHour(1);
    await purchase.holdAndSave();
    await runAt(50);
    await (await copyOf(purchase)).resumeAndSave();
    expect(await timersOf(purchase)).toEqual({ endorse: 51, expire: 59 });
    setHour(50.5);
    await (await copyOf(purchase)).holdAndSave();
    setHour(60);
    await (await copyOf(purchase)).resumeAndSave();
    expect(await timersOf(purchase)).toEqual({ endorse: 60.5, expire: 68.5 });
  });

  it('leaves a timer that waits for a date its date, also for a copy that did not load it', async () => {
    const purchase = await purchaseAfter(['submit', 'endorse'], { amount: 500, meetsAt: atHour(8) });
    await complete(purchase, 'finance');
    await (await copyOf(purchase, { id: true, processStatus: true })).holdAndSave();
    await runAt(9);
    await (await copyOf(purchase)).resumeAndSave();
    expect(await timersOf(purchase)).toEqual({ approve: 8, expire: 19 });
  });

  it('has timers and tasks of its own, which end with it', async () => {
    const { purchase } = await heldInChecks();
    expect(await timersOf(purchase)).toEqual({ resume: 101 });
    expect(await itemOf(purchase, 'chase')).toMatchObject({ pausedAt: null, deadlineAt: atHour(2) });
    await runAt(101);
    expect([await stateOf(purchase), await timersOf(purchase)]).toEqual(['checks', { expire: 110 }]);
    expect(await openTasks(purchase)).toEqual(['finance', 'legal', 'watch']);
  });

  it('restarts no finished task and no run on the way back, and runs hooks as for any move', async () => {
    const purchase = await purchaseAfter(['submit', 'endorse']);
    await complete(purchase, 'finance');
    await complete(purchase, 'watch');
    const runs = await runCount();
    await purchase.holdAndSave();
    await purchase.resumeAndSave();
    expect([await openTasks(purchase), await runCount(), log]).toEqual([
      ['legal'],
      runs,
      ['afterCommit', 'afterCommit'],
    ]);
  });

  it('is left for another state as if from the held one, and as if it had taken no time', async () => {
    const { purchase, finance } = await heldInChecks();
    const watch = await itemOf(purchase, 'watch');
    setHour(21);
    await purchase.sendBackAndSave();
    expect(await timersOf(purchase)).toEqual({ endorse: 23, expire: 30 });
    expect(await finance()).toMatchObject({ status: 'completed', sla: 'onTrack' });
    expect(await itemOf(purchase, 'watch')).toMatchObject({ id: watch.id, pausedAt: null });
  });

  it.each(['reject', 'approve'] as const)('ends all that it held when it is left by "%s"', async (action) => {
    const { purchase, finance } = await heldInChecks();
    await purchase.processActionAndSave(action);
    expect([await timersOf(purchase), await openTasks(purchase), (await finance()).status]).toEqual([
      {},
      [],
      'completed',
    ]);
  });

  it('passes the held state on to another hold', async () => {
    const { purchase, finance } = await heldInChecks();
    setHour(5);
    await purchase.freezeAndSave();
    expect([await timersOf(purchase), await openTasks(purchase)]).toEqual([
      {},
      ['finance', 'legal', 'watch'],
    ]);
    setHour(11);
    await (await copyOf(purchase)).resumeAndSave();
    expect([await stateOf(purchase), await timersOf(purchase)]).toEqual(['checks', { expire: 20 }]);
    expect((await finance()).deadlineAt).toEqual(atHour(14));
  });

  it('holds nothing in a row that is inserted in it', async () => {
    const purchase = await purchaseAfter([], { processStatus: 'onHold' });
    expect([await timersOf(purchase), await openTasks(purchase)]).toEqual([{ resume: 100 }, ['chase']]);
    setHour(1);
    await purchase.resumeAndSave();
    expect([purchase.currentState, await openTasks(purchase)]).toEqual(['withManager', ['watch']]);
    expect(await timersOf(purchase)).toEqual({ endorse: 3, expire: 11 });
  });

  it('holds a state that was reached in the same save', async () => {
    const purchase = new Purchase();
    await purchase.submit();
    await purchase.hold();
    await purchase.save();
    expect(await timersOf(purchase)).toEqual({ resume: 100 });
    setHour(5);
    await purchase.resume();
    await purchase.save();
    expect(await timersOf(purchase)).toEqual({ endorse: 7, expire: 15 });
  });

  it('changes nothing when it is entered and left in one save, or is rolled back', async () => {
    const purchase = await purchaseAfter(['submit']);
    setHour(1);
    await rolledBack(() => purchase.holdAndSave());
    await purchase.hold();
    await purchase.resume();
    await purchase.save();
    expect([await timersOf(purchase), await openTasks(purchase)]).toEqual([
      { endorse: 2, expire: 10 },
      ['watch'],
    ]);
  });

  it('is entered and left in bulk, each row going back to its own state', async () => {
    const purchases = [await purchaseAfter(['submit']), await purchaseAfter(['submit', 'endorse'])];
    const where = purchases.map(({ id }) => ({ id }));
    await db.flow.bulk(Purchase, 'hold', { where });
    setHour(5);
    await db.flow.bulk(Purchase, 'resume', { where });
    expect(await Promise.all(purchases.map(timersOf))).toEqual([{ endorse: 7, expire: 15 }, { expire: 15 }]);
  });

  it('starts the held state afresh after its row was soft-removed and recovered', async () => {
    const { purchase, finance } = await heldInChecks();
    await (await purchase.softRemove()).recover();
    await purchase.resumeAndSave();
    expect([purchase.currentState, (await finance()).status]).toEqual(['checks', 'cancelled']);
    expect([await timersOf(purchase), await openTasks(purchase)]).toEqual([
      { expire: 11 },
      ['finance', 'legal', 'watch'],
    ]);
  });

  it('suspends the parent that it lies in, and does not bring back the timer that entered it', async () => {
    const basket = await Basket.create({ processStatus: 'picking' }).save();
    await runAt(2);
    expect([await stateOf(basket), await timersOf(basket)]).toEqual(['blocked', {}]);
    setHour(12);
    await (await copyOf(basket)).resumeAndSave();
    expect([await stateOf(basket), await timersOf(basket)]).toEqual(['picking', { drop: 20 }]);
    expect(await itemOf(basket, 'pick')).toMatchObject({ pausedAt: null, deadlineAt: atHour(15) });
  });

  it('leaves a task paused that "pauseIn" had paused', async () => {
    const basket = await Basket.create({ processStatus: 'picking' }).save();
    for (const [position, action] of (['wait', 'block', 'resume'] as const).entries()) {
      setHour(position + 1);
      await basket.processActionAndSave(action);
    }
    expect([await itemOf(basket, 'pick'), await timersOf(basket)]).toMatchObject([
      { pausedAt: atHour(1) },
      { drop: 11 },
    ]);
    expect(await complete(basket, 'pick')).toBe(true);
  });

  it('asks automatic transitions again when it is left', async () => {
    const purchase = await purchaseAfter(['submit', 'hold']);
    await Object.assign(purchase, { amount: 5 }).save();
    await purchase.resumeAndSave();
    expect(await actionsOf(purchase)).toEqual(['submit', 'hold', 'resume', 'waive']);
  });
});

describe('resume', () => {
  it('works in memory on a freshly loaded entity that keeps no history', async () => {
    const quote = await Quote.create({ processStatus: 'reminded' }).save();
    await quote.pauseAndSave();
    await db.flow.prune({ before: new Date('2030-01-01') });
    const copy = await copyOf(quote);
    await copy.resume();
    expect(copy.currentState).toBe('reminded');
  });

  it('goes by the latest stay, which a copy has not seen', async () => {
    const purchase = await purchaseAfter(['submit', 'hold']);
    const stale = await copyOf(purchase);
    await purchase.endorseAndSave();
    await purchase.holdAndSave();
    await stale.resumeAndSave();
    expect(stale.currentState).toBe('checks');
  });

  it('remembers nothing of a row that was removed', async () => {
    const stays = () => db.dataSource.manager.count('FlowchartStay');
    const before = await stays();
    const { purchase } = await heldInChecks();
    expect(await stays()).toBe(before + 1);
    await purchase.remove();
    expect(await stays()).toBe(before);
  });
});
