import { StaleState, WorkTaken } from 'typeorm-flowchart';
import { START, useDatabase } from '../support/database';
import { copyOf, hooks, newOrder, newUsers, Order, User } from '../support/orders';

const db = useDatabase([Order, User]);

it('finds the state, the history and the whole trace of owners after a reload', async () => {
  const [ann, bob, cid] = await newUsers('ann', 'bob', 'cid');
  const order = await newOrder();
  await order.upload({ by: ann, note: 'first' });
  await order.feedPairingWorkAndSave(bob, ann);
  db.advance('1h');
  await order.feedPairingWorkAndSave(cid, bob);

  const loaded = await copyOf(order);
  expect(loaded.currentState).toBe('uploaded');
  expect(loaded.workprocessor.delegateActions.feedPairingWork).toStrictEqual({
    name: 'feedPairingWork',
    currentWorkOwners: { assignedTo: cid, assignedBy: bob },
    workOwnersTrace: [
      { assignedTo: bob, assignedBy: ann, at: START },
      { assignedTo: cid, assignedBy: bob, at: db.now },
    ],
    sla: {
      goalAt: new Date('2026-01-07T09:00:00Z'),
      deadlineAt: new Date('2026-01-08T09:00:00Z'),
      status: 'onTrack',
    },
  });
  expect(await db.flow.history(loaded)).toStrictEqual([
    { chart: null, action: null, from: null, to: 'init', by: null, note: null, input: null, at: START },
    {
      chart: null,
      action: 'upload',
      from: 'init',
      to: 'uploaded',
      by: ann,
      note: 'first',
      input: null,
      at: START,
    },
  ]);
});

it('lets one of twenty copies win, and runs no hook for the others', async () => {
  const order = await newOrder();
  const copies = await Promise.all(Array.from({ length: 20 }, () => copyOf(order)));
  const entered = (hooks.enter = jest.fn());
  const outcomes = await Promise.allSettled(copies.map((copy) => copy.uploadAndSave()));
  expect(outcomes.filter(({ status }) => status === 'fulfilled')).toHaveLength(1);
  expect(
    outcomes.filter((outcome) => 'reason' in outcome && outcome.reason instanceof StaleState),
  ).toHaveLength(19);
  expect(entered).toHaveBeenCalledTimes(1);
  expect(await db.flow.history(order)).toHaveLength(2);
});

it('lets one of two assignments win', async () => {
  const [ann, bob] = await newUsers('ann', 'bob');
  const order = await newOrder();
  const rival = await copyOf(order);
  await order.feedPairingWorkAndSave(ann, ann);
  await expect(rival.feedPairingWorkAndSave(bob, bob)).rejects.toThrow(WorkTaken);
  expect(rival.currentWorkOwners.feedPairingWork).toBeNull();
});

it('does not let a stale copy rewind what it did not change', async () => {
  const order = await newOrder({ title: 'a' });
  const stale = await copyOf(order);
  order.total = 5;
  await order.uploadAndSave();
  stale.title = 'b';
  await stale.save();
  expect({ ...(await copyOf(order)) }).toEqual({
    id: order.id,
    processStatus: 'uploaded',
    title: 'b',
    total: 5,
  });
});

it('undoes the instance and runs no afterCommit when the enclosing transaction rolls back', async () => {
  const [ann] = await newUsers('ann');
  const order = new Order();
  const committed = (hooks.afterCommit = jest.fn());
  const attempt = db.dataSource.transaction(async () => {
    await order.uploadAndSave();
    await order.feedPairingWorkAndSave(ann, ann);
    throw new Error('changed my mind');
  });
  await expect(attempt).rejects.toThrow('changed my mind');
  expect([order.id, order.currentState, order.currentWorkOwners.feedPairingWork]).toEqual([
    undefined,
    'init',
    null,
  ]);
  expect(committed).not.toHaveBeenCalled();
  await order.uploadAndSave();
  expect(committed).toHaveBeenCalledTimes(1);
});
