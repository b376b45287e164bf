import { Flowchart, InvalidDefinition, InvalidState, InvalidTransition, withFlow } from 'typeorm-flowchart';
import { z } from 'zod';
import { classWith, instanceIn, loggedStates } from './support';

const states = ['draft', 'withManager', 'finance', 'legal', 'done'];
const parents = { inReview: ['withManager', 'checks'], checks: ['finance', 'legal'] };

const requestWith = (actions: object, chart = {}, names = {}) =>
  classWith({ states, parents, ...names }, { actions, ...chart });

describe('a parent', () => {
  it('has a predicate that holds in every state inside it, at any depth', () => {
    const Request = requestWith({});
    const where = (predicate: string) => states.filter((state) => instanceIn(Request, state)[predicate]());
    expect(where('isInReview')).toEqual(['withManager', 'finance', 'legal']);
    expect(where('isChecks')).toEqual(['finance', 'legal']);
  });

  it('stands for all of its states in "from", and for its first in "to" and "init"', async () => {
    const Request = requestWith({ check: { from: 'inReview', to: 'checks' } }, { init: 'inReview' });
    const request = new Request();
    expect(request.currentState).toBe('withManager');
    await request.check();
    expect([request.currentState, request.processStatus]).toEqual(['finance', 'finance']);
    await expect(instanceIn(Request, 'draft').check()).rejects.toThrow(InvalidTransition);
  });

  it('may be chosen by a branch', async () => {
    const Request = requestWith({ route: { from: 'draft', to: ['checks', 'done'], branch: () => 'checks' } });
    const request = new Request();
    await request.route();
    expect(request.currentState).toBe('finance');
  });

  it('is no value for the column', async () => {
    const Request = requestWith({ finish: { from: 'inReview', to: 'done' } });
    await expect(instanceIn(Request, 'inReview').finish()).rejects.toThrow(InvalidState);
  });

  it('groups the values of a numeric enum', async () => {
    const names = { states: { Off: 0, Dipped: 1, Full: 2 }, parents: { lit: [1, 2] } };
    const lamp = new (classWith(names, { actions: { turnOn: { from: 0, to: 'lit' } } }))();
    await lamp.turnOn();
    expect([lamp.currentState, lamp.isLit()]).toEqual([1, true]);
  });

  it.each([
    ['draft', 'legal', ['leave draft'], ['enter inReview', 'enter checks', 'enter legal']],
    ['legal', 'done', ['leave legal', 'leave checks', 'leave inReview'], ['enter done']],
    ['legal', 'withManager', ['leave legal', 'leave checks'], ['enter withManager']],
    ['legal', 'legal', ['leave legal'], ['enter legal']],
    ['legal', 'checks', ['leave legal'], ['enter finance']],
  ])('runs its hooks only at its border, from %s to %s, and "*" once', async (from, to, left, entered) => {
    const log: string[] = [];
    const flowstates = loggedStates([...states, ...Object.keys(parents), '*'], log);
    const Request = requestWith({ go: { from, to, run: () => log.push('run') } }, { flowstates });
    await instanceIn(Request, from).go();
    expect(log).toEqual(['leave *', ...left, 'run', 'enter *', ...entered]);
  });

  it('does not let the transition of an inner state overtake one that is listed before it', async () => {
    const go = [
      { from: 'inReview', to: 'done' },
      { from: 'legal', to: 'draft' },
    ];
    const request = instanceIn(requestWith({ go }), 'legal');
    await request.go();
    expect(request.currentState).toBe('done');
  });

  it('takes more states in a subclass, and stays as it was in the base', async () => {
    const Request = requestWith({ finish: { from: 'inReview', to: 'done' } });
    const Large = classOver(Request, { states: ['board'], parents: { inReview: ['board'] } });
    const large = instanceIn(Large, 'board');
    expect(large.isInReview()).toBe(true);
    expect(await large.finish()).toBe(true);
    expect(instanceIn(Request, 'board').isInReview()).toBe(false);
  });

  it('belongs to its own chart, on a class with several', async () => {
    const names = { chart: 'payment', states: ['due', 'late', 'paid'], parents: { unpaid: ['due', 'late'] } };
    const chart = {
      chart: 'payment',
      stateColumn: 'payment',
      actions: { pay: { from: 'unpaid', to: 'paid' } },
    };
    const request = new (classOver(requestWith({}), { ...names, actions: ['pay'] }, chart))();
    expect([request.isUnpaid(), await request.pay(), request.isUnpaid()]).toEqual([true, true, false]);
    expect(() => classOver(requestWith({}), { ...names, parents: { unpaid: ['legal'] } })).toThrow(
      /parents.unpaid is "legal", which is no state or parent/,
    );
  });

  it.each([
    [
      { inReview: ['nowhere'] },
      /parents.inReview is "nowhere", which is no state or parent. Use one of: draft/,
    ],
    [
      { one: ['legal'], two: ['legal'] },
      /parents.two holds "legal", and so does "one". A state has one parent/,
    ],
    [{ one: ['two'], two: ['one'] }, /parents.one holds itself.*Break the circle/],
    [{ one: [] }, /parents.one holds no state/],
    [{ one: 'legal' }, /parents.one must be a list of states/],
    [{ draft: ['legal'] }, /parents.draft has the name of a state/],
    [{ with_manager: ['legal'] }, /"isWithManager".* collides with/],
    [{ '*': ['legal'] }, /parents holds "\*"/],
    [['legal'], /parents must be an object/],
  ])('is refused when declared as %j', (wrong, message) => {
    const define = () => requestWith({}, {}, { parents: wrong });
    expect(define).toThrow(InvalidDefinition);
    expect(define).toThrow(message);
  });
});

function classOver(Base: any, names: any, chart?: any): any {
  class Derived extends withFlow(Base, names) {}
  if (chart) Flowchart<any>(chart)(Derived);
  return Derived;
}

describe('the "run" of a transition', () => {
  const inputs = { go: z.object({ copies: z.number().default(2) }) };

  it('is a list that runs in order, with the checked input, and only for the transition that was taken', async () => {
    const log: unknown[] = [];
    const slowly = async (_request: unknown, { input }: any) => log.push(await Promise.resolve(input));
    const go = [
      { from: 'draft', to: 'done', condition: () => false, run: () => log.push('refused') },
      { from: 'draft', to: 'legal', run: [slowly, (request: any) => log.push(request.currentState)] },
    ];
    const request = new (requestWith({ go }, {}, { inputs }))();
    await request.canGo();
    await request.go({ input: {} });
    expect(log).toEqual([{ copies: 2 }, 'draft']);
  });

  it('leaves the state as it was when it throws', async () => {
    const run = () => Promise.reject(new Error('No numbers left'));
    const request = new (requestWith({ go: { from: 'draft', to: 'done', run } }))();
    await expect(request.go()).rejects.toThrow('No numbers left');
    expect([request.currentState, request.previousState]).toEqual(['draft', null]);
  });

  it('may chain another action', async () => {
    const go = { from: 'draft', to: 'legal', run: (_request: unknown, { next }: any) => next('finish') };
    const request = new (requestWith({ go, finish: { from: 'legal', to: 'done' } }))();
    await request.go();
    expect(request.currentState).toBe('done');
  });

  it('is refused when it names a method that the class lacks', () => {
    expect(() => requestWith({ go: { from: 'draft', to: 'done', run: 'takeNumber' } })).toThrow(
      /actions.go.run names the method "takeNumber", which the class lacks/,
    );
  });
});
