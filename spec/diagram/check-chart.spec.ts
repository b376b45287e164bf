import { Flowchart, withFlow } from 'typeorm-flowchart';
import { checkChart } from 'typeorm-flowchart/diagram';
import { z } from 'zod';
import { Claim, Ticket } from './subjects';

const maybe = () => true;
const perhaps = () => true;

function problemsOf(actions: object, flowstates: object = {}, inputs = {}) {
  class Lamp extends withFlow({
    states: ['a', 'b', 'c'],
    parents: { ab: ['a', 'b'] },
    actions: Object.keys(actions),
    inputs,
  }) {}
  Flowchart({ actions, flowstates } as never)(Lamp);
  return checkChart(Lamp);
}
const found = (...args: Parameters<typeof problemsOf>) =>
  problemsOf(...args).map(({ code, state, action }) => [code, state, action].join(' ').trim());

const chain = { go: { from: 'a', to: 'b' }, stop: { from: 'b', to: 'c' } };

it('finds nothing in a sound chart', () => {
  expect(checkChart(Ticket)).toEqual([]);
  expect(checkChart(Claim)).toEqual([]);
});

it('finds states that only lead to each other', () => {
  const problems = problemsOf({ go: { from: 'b', to: 'c' }, back: { from: 'c', to: 'b' } });
  expect(problems.map(({ state }) => state)).toEqual(['b', 'c']);
  expect(problems[0]).toEqual({
    code: 'UNREACHABLE_STATE',
    className: 'Lamp',
    chart: null,
    state: 'b',
    message: 'Lamp: no actions lead from "a" to the state "b". Add a transition to it, or remove it.',
  });
});

describe('a shadowed transition', () => {
  const go = (first: object, second: object) => ({
    go: [
      { from: 'a', to: 'b', ...first },
      { from: 'a', to: 'c', ...second },
    ],
  });

  it('comes after one with no condition, and leads nowhere', () => {
    expect(found(go({}, { condition: maybe }))).toEqual(['UNREACHABLE_STATE c', 'SHADOWED_TRANSITION a go']);
  });

  it('asks all that an earlier one asks', () => {
    expect(found(go({ condition: maybe }, { condition: [perhaps, maybe] }))).toContain(
      'SHADOWED_TRANSITION a go',
    );
    expect(found(go({ condition: [perhaps, maybe] }, { condition: maybe }))).toEqual([]);
  });

  it("is not a fallback from '*' that other states use", () => {
    expect(found(go({}, { from: '*' }))).toEqual([]);
    expect(found(go({}, { from: ['a', 'b'] }))).toEqual(['SHADOWED_TRANSITION a go']);
  });
});

describe('a dead timer', () => {
  it('has an action with no transition from its state', () => {
    expect(found(chain, { a: { after: { wait: '1h', action: 'stop' } } })).toEqual(['DEAD_TIMER a stop']);
  });

  it('has an input that its action refuses', () => {
    const inputs = { go: z.object({ reason: z.string() }) };
    const timer = (input: object) => ({ a: { after: { wait: '1h', action: 'go', input } } });
    expect(problemsOf(chain, timer({}), inputs)[0]?.message).toMatch(/its input is not valid \(reason: /);
    expect(found(chain, timer({ reason: 'late' }), inputs)).toEqual([]);
  });

  it('waits longer than one that always moves', () => {
    const timers = {
      a: {
        after: [
          { wait: '2 days', action: 'skip' },
          { wait: '1h', action: 'go' },
        ],
      },
    };
    const actions = { ...chain, skip: { from: 'a', to: 'c' } };
    expect(found(actions, timers)).toEqual(['DEAD_TIMER a skip']);
    expect(found({ ...actions, go: { ...chain.go, condition: maybe } }, timers)).toEqual([]);
  });
});

describe('with parents, holds and automatic moves', () => {
  const after = (wait: string, action: string) => ({ after: { wait, action } });
  const actions = { ...chain, leave: { from: 'ab', to: 'c' }, restart: { from: 'ab', to: 'a' } };

  it('an automatic transition reaches its target, also behind one that always wins', () => {
    const go = [
      { from: 'a', to: 'b' },
      { from: 'a', to: 'c', auto: true, condition: maybe },
    ];
    expect(found({ go })).toEqual([]);
  });

  it('resuming reaches only its first state', () => {
    expect(found({ go: { from: 'a', to: ['b', 'c'], resume: true } })).toEqual(['UNREACHABLE_STATE c']);
  });

  it('a transition from a parent is a fallback for the states that have none of their own', () => {
    expect(found({ go: [chain.go, { from: 'ab', to: 'c' }] })).toEqual([]);
    expect(found({ ...chain, end: [{ from: 'ab', to: 'c' }, chain.go] })).toEqual([
      'SHADOWED_TRANSITION a end',
    ]);
  });

  it("a parent's timer needs a transition from some state inside it", () => {
    expect(found(chain, { ab: after('1h', 'stop') })).toEqual([]);
    expect(found({ ...chain, back: { from: 'c', to: 'a' } }, { ab: after('1h', 'back') })).toEqual([
      'DEAD_TIMER ab back',
    ]);
  });

  it("a timer is dead if a parent's shorter one always leaves that parent", () => {
    expect(found(actions, { ab: after('1h', 'leave'), b: after('2h', 'stop') })).toEqual([
      'DEAD_TIMER b stop',
    ]);
    const both = { ab: { after: [after('1h', 'leave').after, after('2h', 'stop').after] } };
    expect(found(actions, both)).toEqual(['DEAD_TIMER ab stop']);
    expect(found(actions, { ab: after('1h', 'restart'), b: after('2h', 'stop') })).toEqual([]);
    expect(found(actions, { ab: after('2h', 'leave'), b: after('1h', 'stop') })).toEqual([]);
  });

  it('a timer outlives a shorter one that leads to a hold', () => {
    expect(
      found(actions, { ab: after('1h', 'leave'), b: after('2h', 'restart'), c: { hold: true } }),
    ).toEqual([]);
  });

  it('a timer is dead in a state that an automatic move always leaves', () => {
    const go = { ...chain.go, auto: true };
    expect(problemsOf({ ...actions, go }, { a: after('1h', 'leave') })).toMatchObject([
      { code: 'DEAD_TIMER', state: 'a', message: expect.stringContaining('an automatic transition always') },
    ]);
    expect(found({ ...actions, go }, { ab: after('1h', 'leave') })).toEqual([]);
    expect(found({ ...actions, go: { ...go, condition: maybe } }, { a: after('1h', 'leave') })).toEqual([]);
  });
});
