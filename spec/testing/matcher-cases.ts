/* Runs under jest and under vitest, with the globals of either. */
import { Flowchart, refuse, withFlow, Workchart } from 'typeorm-flowchart';
import { operation } from 'typeorm-flowchart/operations';
import { matchers } from 'typeorm-flowchart/testing';
import { z } from 'zod';

expect.extend(matchers);

class User {
  constructor(
    readonly name: string,
    readonly id?: number,
  ) {}
}

enum Payment {
  Due,
  Paid,
}

@Flowchart({
  flowstates: { open: { preprocess: (order) => order.onOpen() } },
  actions: {
    upload: {
      from: 'init',
      to: 'open',
      condition: [
        (order) => order.lines > 0 || refuse('The file is empty'),
        (_, { by }) => by || refuse('Nobody acts'),
      ],
    },
    close: { from: 'open', to: 'closed' },
  },
})
@Flowchart({
  chart: 'payment',
  stateColumn: 'payment',
  actions: { pay: { from: Payment.Due, to: Payment.Paid } },
})
@Workchart({ delegates: { review: { during: 'open' } } })
class Order extends withFlow(
  withFlow({
    states: ['init', 'open', 'closed'],
    parents: { uploaded: ['open', 'closed'] },
    actions: ['upload', 'close'],
    inputs: { close: z.object({ reason: z.string() }) },
    delegates: ['pack', 'review'],
    owners: { user: () => User },
  }),
  { chart: 'payment', states: Payment, actions: ['pay'] },
) {
  processStatus = 'init';
  payment = Payment.Due;
  lines = 1;
  onOpen = (): void => undefined;
}

const ann = new User('Ann', 1);
const bob = new User('Bob', 2);
const order = (fields: Partial<Order> = {}) => Object.assign(new Order(), fields);

async function failureOf(assertion: () => unknown) {
  try {
    await assertion();
  } catch (error) {
    return (error as Error).message;
  }
  throw new Error('The assertion passed.');
}

test('toHaveState reads the unnamed chart or a named one', async () => {
  expect(order()).toHaveState('init');
  expect(order({ processStatus: '' })).toHaveState('init');
  expect(order()).not.toHaveState('open');
  expect(order()).toHaveState(Payment.Due, { chart: 'payment' });
  await expect(Promise.resolve(order())).resolves.toHaveState('init');
  expect(await failureOf(() => expect(order()).toHaveState('open'))).toBe(
    "Expected Order to be in state 'open'.\nIt is in state 'init'.",
  );
  expect(await failureOf(() => expect(order()).not.toHaveState(Payment.Due, { chart: 'payment' }))).toBe(
    'Expected the payment of Order not to be in state 0.\nIt is in state 0.',
  );
});

test('a parent may be named wherever a state is', async () => {
  const moving = order();
  expect(moving).not.toHaveState('uploaded');
  await expect(moving).not.toTransition('upload', { from: 'uploaded', by: ann });
  await expect(moving).toTransition('upload', { to: 'uploaded', by: ann });
  expect(moving).toHaveState('uploaded');
  await expect(moving).toTransition('close', { from: 'uploaded', to: 'closed', input: { reason: 'Done' } });
  expect(await failureOf(() => expect(order()).toHaveState('uploaded'))).toBe(
    "Expected Order to be in state 'uploaded'.\nIt is in state 'init'.",
  );
  expect(await failureOf(() => expect(order()).not.toHaveState('uplaoded' as never))).toMatch(
    /"?closed"?, "?uploaded/,
  );
});

test('toAllowAction gives every reason, and moves nothing', async () => {
  const ready = order();
  await expect(ready).toAllowAction('upload', { by: ann });
  await expect(ready).not.toAllowAction('upload');
  expect(ready).toHaveState('init');
  expect(await failureOf(() => expect(order({ lines: 0 })).toAllowAction('upload'))).toBe(
    "Expected Order to allow 'upload'.\nIn state 'init' it does not:\n  - The file is empty (REFUSED)\n  - Nobody acts (REFUSED)",
  );
  expect(await failureOf(() => expect(ready).toAllowAction('close'))).toContain('Possible actions: upload.');
  expect(await failureOf(() => expect(ready).not.toAllowAction('pay'))).toContain(
    'nothing stands in its way',
  );
});

test('toTransition fires the action', async () => {
  const moving = order();
  await expect(moving).not.toTransition('upload');
  await expect(moving).toTransition('upload', { from: 'init', to: 'open', by: ann });
  await expect(moving).not.toTransition('upload', { by: ann });
  await expect(moving).toTransition('close', { input: { reason: 'done' } });
  await expect(moving).toTransition('pay', Payment.Paid);
  expect([moving.processStatus, moving.payment]).toEqual(['closed', Payment.Paid]);
});

test.each([
  [
    'the wrong source',
    order(),
    'upload',
    { from: 'open' },
    "It is in state 'init', so the action was not fired.",
  ],
  ['the wrong target', order(), 'upload', { to: 'closed', by: ann }, "It moved from 'init' to 'open'."],
  ['a target of 0', order(), 'pay', Payment.Due, 'It moved from 0 to 1.'],
  ['a refusal', order({ lines: 0 }), 'upload', 'open', "It stayed in state 'init':\n  - The file is empty"],
  ['an illegal move', order({ processStatus: 'closed' }), 'upload', 'open', 'No action is possible'],
  ['a wrong input', order({ processStatus: 'open' }), 'close', { input: {} }, 'reason: '],
])('toTransition tells of %s', async (_case, subject, action, expected, told) => {
  expect(await failureOf(() => expect(subject).toTransition(action as never, expected as never))).toContain(
    told,
  );
});

test("a hook's exception does not pass for a refusal", async () => {
  const broken = order({ onOpen: () => JSON.parse('{') });
  expect(await failureOf(() => expect(broken).not.toTransition('upload', { by: ann }))).toContain('JSON');
});

test('toBeAssignedTo knows an owner by key, and says where each task stands', async () => {
  const assigned = order();
  await assigned.pack(bob, ann);
  expect(assigned).toBeAssignedTo(bob);
  expect(assigned).toBeAssignedTo(new User('Bob', 2), 'pack');
  expect(assigned).not.toBeAssignedTo(bob, 'review');
  await assigned.upload({ by: ann });
  expect(await failureOf(() => expect(assigned).toBeAssignedTo(ann))).toBe(
    "Expected a task of Order to be assigned to User { name: 'Ann', id: 1 }.\n" +
      "'pack' is assigned to User { name: 'Bob', id: 2 }.\n'review' is offered, and has no owner.",
  );
  await assigned.review(ann, null);
  await assigned.close({ input: { reason: 'done' } });
  expect(await failureOf(() => expect(assigned).toBeAssignedTo(ann, 'review'))).toContain(
    "'review' is completed.",
  );
});

test('owners with no key are not all the same owner', async () => {
  const [assigned, cat] = [order(), new User('Cat')];
  await assigned.pack(cat, null);
  expect(assigned).toBeAssignedTo(cat);
  expect(assigned).not.toBeAssignedTo(new User('Dan'));
});

const sell = operation<{ count: number }>('sell')
  .step('hold', () => ({ tags: new Set(['a']) }), { undo: ({ data }) => data.count > 9 && JSON.parse('{') })
  .step('check', ({ data, fail }) =>
    data.count > 3 ? fail('out_of_stock', { left: 3 }) : { total: data.count * 10 },
  );

test('toSucceed compares the fields that it is given', async () => {
  const result = await sell.call({ count: 2 });
  expect(result).toSucceed();
  expect(result).toSucceed({ total: expect.any(Number), tags: new Set(['a']) });
  expect(result).not.toSucceed({ tags: new Set(['b']) });
  await expect(sell.call({ count: 4 })).resolves.not.toSucceed();
  expect(await failureOf(() => expect(result).toSucceed({ total: 30 }))).toBe(
    "Expected the operation to succeed with { total: 30 }.\nIt succeeded.\nIts 'total' is 20.",
  );
  expect(await failureOf(async () => expect(await sell.call({ count: 10 })).toSucceed())).toMatch(
    /It failed at 'check' with 'out_of_stock'\.\nDetails: \{ left: 3 \}\nAn undo failed at 'hold'.*JSON/,
  );
});

test('toFailWith compares the code and the details', async () => {
  const result = await sell.call({ count: 4 });
  expect(result).toFailWith('out_of_stock');
  expect(result).toFailWith('out_of_stock', { left: expect.any(Number) });
  expect(result).not.toFailWith('out_of_stock', { left: 2 });
  expect(await failureOf(() => expect(result).toFailWith('declined'))).toContain("with 'out_of_stock'");
  expect(await failureOf(async () => expect(await sell.call({ count: 1 })).toFailWith('declined'))).toBe(
    "Expected the operation to fail with 'declined'.\nIt succeeded.",
  );
});

test.each([
  ['a misspelt state', () => expect(order()).not.toHaveState('opne' as never), 'not one of "init", "open"'],
  ['a misspelt target', () => expect(order()).not.toTransition('upload', 'opne' as never), '"opne"'],
  ['a misspelt action', () => expect(order()).not.toAllowAction('uplaod' as never), 'has no action "uplaod"'],
  ['a misspelt task', () => expect(order()).not.toBeAssignedTo(ann, 'pakc' as never), 'no delegate "pakc"'],
  ['what is no owner', () => expect(order()).not.toBeAssignedTo('pack' as never), 'an instance of User'],
  ['a row that was not found', () => expect(null).not.toHaveState('open'), 'and got null'],
  ['a promise', () => expect(sell.call({ count: 1 })).not.toSucceed(), 'a promise. Await it'],
  ['what is no result', () => expect(order()).not.toFailWith('x'), 'needs the result of an operation'],
])('%s is an error, also under .not', async (_case, assertion, told) => {
  expect(await failureOf(assertion)).toContain(told);
});
