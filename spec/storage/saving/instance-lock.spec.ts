import { TransactionConflict } from 'typeorm-flowchart';
import { holdInstances } from '../../../lib/storage/saving/instance-lock';

function newSave(connection = {}) {
  const leaving: (() => void)[] = [];
  return {
    context: { connection, enclosesCaller: () => false },
    onLeave: (callback: () => void) => void leaving.push(callback),
    leave: () => leaving.forEach((callback) => callback()),
  };
}

beforeEach(() => jest.useFakeTimers());
afterEach(() => jest.useRealTimers());

it('holds none of its instances while it waits for one', async () => {
  const [a, b] = [{}, {}];
  const [first, second, third] = [newSave(), newSave(), newSave()];
  expect(holdInstances(first, [b])).toBeUndefined();
  const waiting = holdInstances(second, [a, b]);
  expect(holdInstances(third, [a])).toBeUndefined();
  first.leave();
  third.leave();
  await waiting;
  expect(jest.getTimerCount()).toBe(0);
});

it('lets a save inside another on the same connection through', () => {
  const [instance, connection] = [{}, {}];
  expect([1, 2].map(() => holdInstances(newSave(connection), [instance]))).toEqual([undefined, undefined]);
});

it('gives up on a holder that never ends', async () => {
  const instance = {};
  void holdInstances(newSave(), [instance]);
  const waiting = holdInstances(newSave(), [instance]);
  jest.advanceTimersByTime(50_000);
  await expect(waiting).rejects.toThrow(TransactionConflict);
});
