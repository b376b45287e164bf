import 'reflect-metadata';
import { inspect } from 'node:util';
import {
  businessCalendar,
  Flowchart,
  InvalidWorkDelegateAction,
  InvalidWorkOwner,
  withFlow,
  Workchart,
  WorkNotOpen,
} from 'typeorm-flowchart';

class User {
  static dataSource = { password: 'hunter2' };
  constructor(readonly name: string) {}
}
class Robot {}
const [ann, bob] = [new User('ann'), new User('bob')];

const NOW = new Date('2026-01-05T09:00:00Z').getTime();
const HOUR = 3_600_000;
beforeEach(() => jest.useFakeTimers({ now: NOW }));
afterEach(() => jest.useRealTimers());

function orderWith(workchart: any = {}, flowstates: any = {}) {
  @Flowchart({ flowstates, actions: { open: { from: 'new', to: 'open' } } })
  @Workchart(workchart)
  class Order extends withFlow({
    states: ['new', 'open'],
    actions: ['open'],
    delegates: ['pair', 'publish'],
    owners: { user: () => User, robot: () => Robot },
  }) {
    hours = 5;
  }
  return new Order();
}

it('assigns in memory at once, and keeps every assignment in the trace', async () => {
  const order = orderWith();
  const assigned = order.pair(bob, ann);
  expect(order.currentWorkOwners).toEqual({ pair: { assignedTo: bob, assignedBy: ann }, publish: null });
  expect(await assigned).toBe(true);
  jest.advanceTimersByTime(HOUR);
  await order.processDelegateAction('pair', ann, bob);
  expect(order.workprocessor.delegateActions.pair).toStrictEqual({
    name: 'pair',
    currentWorkOwners: { assignedTo: ann, assignedBy: bob },
    workOwnersTrace: [
      { assignedTo: bob, assignedBy: ann, at: new Date(NOW) },
      { assignedTo: ann, assignedBy: bob, at: new Date(NOW + HOUR) },
    ],
    sla: null,
  });
});

it('shares no assignment between instances, or with the class', async () => {
  const order = orderWith({ workowners: { user: { goalTime: '2 days' } } });
  const type = order.constructor as any;
  await order.pair(bob, ann);
  const empty = (name: string) => ({ name, currentWorkOwners: null, workOwnersTrace: [], sla: null });
  expect(type.workprocessor).toEqual({
    assignedToColumn: 'assignedTo',
    assignedByColumn: 'assignedBy',
    workOwners: { user: { model: User, sla: { goalTime: '2 days' } }, robot: { model: Robot, sla: {} } },
    delegateActions: { pair: empty('pair'), publish: empty('publish') },
  });
  expect(new type().workprocessor).toEqual(type.workprocessor);
  expect(Object.keys(order)).toEqual(['hours']);
});

it("prints its whole tree, but nothing that an owner's class holds", async () => {
  const order = orderWith();
  await order.pair(bob, ann);
  const printed = inspect(order.workprocessor);
  expect(printed).toMatch(/model: \[class User\].*assignedTo: User \{ name: 'bob' \}/s);
  expect(printed).not.toContain('hunter2');
});

it.each<[unknown, unknown]>([
  [{ name: 'cid' }, ann],
  [null, ann],
  ['bob', ann],
  [bob, new Date()],
  [new Robot(), ann],
])('rejects InvalidWorkOwner for %p by %p', async (to, by) => {
  const order = orderWith({ delegates: { pair: { owner: 'user' } } });
  await expect(order.pair(to as User, by as User)).rejects.toThrow(InvalidWorkOwner);
  expect(order.currentWorkOwners.pair).toBeNull();
});

it('rejects InvalidWorkDelegateAction for an unknown name', async () => {
  await expect(orderWith().processDelegateAction('fly' as never, bob, ann)).rejects.toThrow(
    InvalidWorkDelegateAction,
  );
  await expect(orderWith().processDelegateActionAndSave('fly' as never, bob, ann)).rejects.toThrow(
    InvalidWorkDelegateAction,
  );
});

it("calls a plain class's own save in each saving form, and goes back if it fails", async () => {
  const order = Object.assign(orderWith(), { save: jest.fn() });
  await order.pairAndSave(ann, ann);
  await order['pair!'](ann, ann);
  await order.processDelegateActionAndSave('pair', ann, ann);
  expect(order.save).toHaveBeenCalledTimes(3);
  order.save.mockRejectedValue(new Error('full'));
  await expect(order.pairAndSave(bob, ann)).rejects.toThrow('full');
  expect(order.currentWorkOwners.pair?.assignedTo).toBe(ann);
});

it("judges a hook's delegate against the target state", async () => {
  const workchart = { delegates: { pair: { during: 'open' } } };
  await expect(orderWith(workchart).pair(bob, ann)).rejects.toThrow(WorkNotOpen);
  const order = orderWith(workchart, { new: { postprocess: (self: any) => self.pair(bob, ann) } });
  await order.open();
  expect(order.currentWorkOwners.pair?.assignedTo).toBe(bob);
});

describe('an SLA', () => {
  it.each<[unknown, number]>([
    ['2 days', 48 * HOUR],
    ['4h', 4 * HOUR],
    ['50ms', 50],
    ['PT90M', 1.5 * HOUR],
    [{ days: 2 }, 48 * HOUR],
    [(order: any) => ({ hours: order.hours }), 5 * HOUR],
    [() => new Date(NOW + 7), 7],
  ])('reads the time %p', async (deadline, span) => {
    const order = orderWith({ workowners: { user: { deadline } } });
    await order.pair(bob, ann);
    expect(order.workprocessor.delegateActions.pair.sla).toEqual({
      goalAt: null,
      deadlineAt: new Date(NOW + span),
      status: 'onTrack',
    });
  });

  it("is the task's own, else that of its owner's model", async () => {
    const order = orderWith({
      workowners: { user: { goalTime: '1h', deadline: '9h' }, robot: { goalTime: '2h' } },
      delegates: { pair: { deadline: '3h' } },
    });
    await order.pair(bob, ann);
    await order.publish(new Robot(), ann);
    expect(order.workprocessor.delegateActions).toMatchObject({
      pair: { sla: { goalAt: new Date(NOW + HOUR), deadlineAt: new Date(NOW + 3 * HOUR) } },
      publish: { sla: { goalAt: new Date(NOW + 2 * HOUR), deadlineAt: null } },
    });
  });

  it('passes its goal and then its deadline, however often the task is reassigned', async () => {
    const order = orderWith({ workowners: { user: { goalTime: '1h', deadline: '2h' } } });
    const statuses = [];
    for (let round = 0; round < 3; round++) {
      await order.pair(round % 2 ? ann : bob, ann);
      statuses.push(order.workprocessor.delegateActions.pair.sla?.status);
      jest.advanceTimersByTime(HOUR + 1);
    }
    expect(statuses).toEqual(['onTrack', 'pastGoal', 'pastDeadline']);
  });
});

it('counts a pause before the first assignment by the calendar that the owner models share', async () => {
  const sla = {
    deadline: '6h',
    calendar: businessCalendar({ hours: { mon: '09:00-13:00', tue: '09:00-13:00' } }),
  };
  @Flowchart({ actions: { ask: { from: '*', to: 'waiting' }, resume: { from: '*', to: 'open' } } })
  @Workchart({
    workowners: { user: sla, robot: sla },
    delegates: { pair: { during: ['open', 'waiting'], pauseIn: 'waiting' } },
  })
  class Order extends withFlow({
    states: ['new', 'open', 'waiting'],
    actions: ['ask', 'resume'],
    delegates: ['pair'],
    owners: { user: () => User, robot: () => Robot },
  }) {}
  const order = new Order();
  await order.resume();
  jest.advanceTimersByTime(3 * HOUR);
  await order.ask();
  jest.advanceTimersByTime(21 * HOUR);
  await order.resume();
  await order.pair(bob, ann);
  expect(order.workprocessor.delegateActions.pair.sla?.deadlineAt).toEqual(new Date('2026-01-06T12:00Z'));
});
