import {
  businessCalendar,
  Flowchart,
  InvalidDefinition,
  withFlow,
  Workchart,
  WorkForbidden,
} from 'typeorm-flowchart';

class User {
  constructor(readonly id?: number) {}
}

const HOUR = 3_600_000;
const NOW = Date.parse('2026-01-05T09:00Z');
const shortDays = businessCalendar({ hours: { mon: '09:00-13:00', tue: '09:00-13:00', wed: '09:00-13:00' } });

beforeEach(() => jest.useFakeTimers({ now: NOW }));
afterAll(() => jest.useRealTimers());

function ticketWith(review: object, user: object = {}) {
  @Flowchart({ actions: { wait: { from: 'open', to: 'waiting' }, resume: { from: 'waiting', to: 'open' } } })
  @Workchart({ workowners: { user }, delegates: { review } })
  class Ticket extends withFlow({
    states: ['open', 'waiting', 'done'],
    actions: ['wait', 'resume'],
    delegates: ['prepare', 'review'],
    owners: { user: () => User },
  }) {
    processStatus = 'open';
  }
  return new Ticket();
}

describe('a wrong setting is named when the class is defined', () => {
  const vote = (approval: object, rest: object = {}) => ({
    during: 'open',
    group: 'board',
    approval: { quorum: 2, approve: 'wait', reject: 'resume', ...approval },
    ...rest,
  });
  const late = (onDeadlineMissed: unknown) => ({ deadline: '1h', onDeadlineMissed });

  it.each<[object, RegExp]>([
    [{ during: 'opne' }, /review\.during is "opne", which is no state/],
    [{ during: [] }, /review\.during names no state/],
    [{ pauseIn: 'asleep' }, /review\.pauseIn is "asleep", which is no state\./],
    [{ during: 'open', pauseIn: 'waiting' }, /review\.pauseIn is "waiting", which is no state of "during"/],
    [{ during: 'open', cancelIn: 'open' }, /review\.cancelIn is "open", which is no state outside "during"/],
    [{ goalTime: 'soon' }, /review\.goalTime is .soon., which is not a duration/],
    [{ goalTime: '3 days', deadline: '4h' }, /review\.goalTime is .3 days., which is after its deadline/],
    [{ goalTime: '13h', deadline: '2 days', calendar: shortDays }, /review\.goalTime .* after its deadline/],
    [{ calendar: { zone: 'UTC' } }, /review\.calendar must come from businessCalendar/],
    [{ group: 7 }, /review\.group must be text/],
    [{ group: 'x'.repeat(256) }, /review\.group .* at most 255/],
    [{ allocate: 'fair' }, /review\.allocate is "fair".* roundRobin, leastLoaded, random/],
    [{ notSameAs: 'prepar' }, /review\.notSameAs is "prepar", which is no delegate/],
    [{ sameAs: 'prepare', notSameAs: ['prepare'] }, /review\.sameAs names "prepare", and so does notSameAs/],
    [{ actions: ['fly'] }, /review\.actions is "fly", which is no action/],
    [{ priority: 'high' }, /review\.priority must be a number/],
    [{ priority: NaN }, /review\.priority must be a number/],
    [{ onGoalMissed: () => 1 }, /review\.onGoalMissed can never run.*"goalTime"/],
    [late('shout'), /review\.onDeadlineMissed names the method "shout"/],
    [late(null), /review\.onDeadlineMissed must be an object/],
    [late({ every: '1h' }), /review\.onDeadlineMissed does nothing/],
    [late({ asignTo: () => 1 }), /review\.onDeadlineMissed has the unknown key "asignTo"/],
    [late({ assignTo: 'boss' }), /onDeadlineMissed\.assignTo must be a function/],
    [late({ action: 'fly' }), /onDeadlineMissed\.action is "fly"/],
    [late({ priority: 1, input: {} }), /onDeadlineMissed\.input is for an action/],
    [late({ priority: 1, every: '0s' }), /onDeadlineMissed\.every must be longer than zero/],
    [late({ priority: 1, every: 5 }), /onDeadlineMissed\.every is 5, which is not a duration/],
    [{ ownerOnly: true }, /review\.ownerOnly ties the "actions".*List them/],
    [{ ownerOnly: 'yes', actions: 'wait' }, /review\.ownerOnly must be true or false/],
    [{ live: 1 }, /review\.live must be true or false/],
    [{ exclude: 'authorId' }, /review\.exclude must be a function/],
    [{ when: true }, /review\.when must be a function/],
    [{ background: 'mail' }, /review\.background names the method "mail"/],
    [{ approval: true }, /review\.approval must be an object/],
    ...[undefined, 0, 1.5, 1001, 'most'].map((quorum): [object, RegExp] => [
      vote({ quorum }),
      /approval\.quorum must be a whole number from 1 to 1000, 'majority' or 'all'/,
    ]),
    [vote({ approve: 'fly' }), /approval\.approve is "fly", which is no action/],
    [vote({ reject: undefined }), /approval\.reject is undefined/],
    [vote({ reject: 'wait' }), /both "approve" and "reject"\. Give each its own/],
    [vote({ vito: true }), /approval has the unknown key "vito"/],
    [vote({ veto: 'yes' }), /approval\.veto must be true or false/],
    [vote({ approvers: [] }), /approval\.approvers must be a function/],
    [vote({}, { during: undefined }), /approval would never open\. Give the task "during"/],
    [vote({}, { group: undefined }), /approval has nobody to ask\. Give it "approvers"/],
    [vote({}, { actions: 'wait' }), /review\.actions does not go with an approval/],
    [vote({}, { ownerOnly: true }), /review\.ownerOnly does not go with an approval/],
    [vote({}, { allocate: 'random' }), /review\.allocate does not go with an approval/],
    [vote({}, { sameAs: 'prepare' }), /review\.sameAs does not go with an approval/],
  ])('of a delegate: %j', (review, message) => {
    expect(() => ticketWith(review)).toThrow(InvalidDefinition);
    expect(() => ticketWith(review)).toThrow(message);
  });

  it('of an owner', () => {
    expect(() => ticketWith({}, { groups: ['a'] })).toThrow(/workowners\.user\.groups must be a function/);
    expect(() => ticketWith({}, { goalTime: '2h', deadline: '1h' })).toThrow(/workowners\.user\.goalTime/);
    expect(() => ticketWith({ goalTime: '2h' }, { deadline: '1h' })).toThrow(/delegates\.review\.goalTime/);
  });

  it('but a working day may be shorter than some hours', () => {
    expect(() => ticketWith({ goalTime: '1 day', deadline: '6h', calendar: shortDays })).not.toThrow();
  });
});

it.each([
  [{ group: () => ['a'] }, /group of Ticket\.review/],
  [{ priority: () => Infinity }, /priority of Ticket\.review/],
  [{ deadline: () => 'whenever' }, /deadline of Ticket\.review/],
  [{ deadline: '1h', calendar: () => 'office' }, /"calendar" of Ticket gave "office"/],
  [{ when: () => Promise.resolve(false) }, /when of Ticket\.review gave a promise/],
  [{ exclude: () => [1, undefined] }, /exclude of Ticket\.review gave undefined.*not loaded/],
  [{ exclude: () => new Set([1]) }, /exclude of Ticket\.review gave .*Return saved owners or their ids/],
])('names the setting whose function gives a wrong answer', async (review, message) => {
  const ticket = ticketWith(review);
  await expect(ticket.review(new User(), null)).rejects.toThrow(message);
  expect(ticket.currentWorkOwners.review).toBeNull();
});

it('brings a goal forward to a deadline that the entity sets before it', async () => {
  const ticket = ticketWith({ goalTime: '4h', deadline: () => '1h' });
  await ticket.review(new User(), null);
  expect(ticket.workprocessor.delegateActions.review.sla?.goalAt).toEqual(new Date(NOW + HOUR));
});

it('pauses in memory too', async () => {
  const ticket = ticketWith({ deadline: '2h', pauseIn: 'waiting' });
  await ticket.review(new User(), null);
  await ticket.wait();
  jest.advanceTimersByTime(5 * HOUR);
  expect(ticket.workprocessor.delegateActions.review.sla?.status).toBe('onTrack');
  await ticket.resume();
  expect(ticket.workprocessor.delegateActions.review.sla?.deadlineAt).toEqual(new Date(NOW + 7 * HOUR));
});

describe('four eyes in memory', () => {
  it('know a person by their id', async () => {
    const ticket = ticketWith({ notSameAs: 'prepare' });
    await ticket.prepare(new User(1), null);
    await expect(ticket.review(new User(1), null)).rejects.toThrow(WorkForbidden);
    await expect(ticket.review(new User(2), null)).resolves.toBe(true);
  });

  it('keep the other task from the reviewer', async () => {
    const ticket = ticketWith({ notSameAs: 'prepare' });
    const ann = new User();
    await ticket.review(ann, null);
    await expect(ticket.prepare(ann, null)).rejects.toThrow(WorkForbidden);
    await expect(ticket.prepare(new User(), null)).resolves.toBe(true);
  });
});

it.each([[1], ['1'], [1n], [new User(1)], [[null, 3, new User(1)]]])(
  'bars whom exclude names as %p',
  async (barred) => {
    const ticket = ticketWith({ exclude: () => barred });
    await expect(ticket.review(new User(1), null)).rejects.toThrow(WorkForbidden);
    await expect(ticket.review(new User(2), null)).resolves.toBe(true);
  },
);

it('ties an action to its owner on a class that has no database', async () => {
  const ticket = ticketWith({ ownerOnly: true, actions: 'wait' });
  await ticket.review(new User(1), null);
  expect([await ticket.wait({ by: new User(2) }), await ticket.wait({ by: new User(1) })]).toEqual([
    false,
    true,
  ]);
  expect(ticket.currentWorkOwners.review).toBeNull();
});
