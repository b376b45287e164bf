import { ChainTooLong, InvalidDefinition, workDone } from 'typeorm-flowchart';
import { z } from 'zod';
import { classWith, instanceIn } from './support';

class Clerk {
  id = 1;
}

const names = {
  states: ['draft', 'withManager', 'checks', 'onHold', 'frozen', 'done'],
  parents: { inReview: ['withManager', 'checks'] },
};
const withTasks = { ...names, delegates: ['finance', 'legal'], owners: { clerk: () => Clerk } };

describe('a class that is no entity', () => {
  const Request = classWith(
    withTasks,
    {
      flowstates: { onHold: { hold: true }, frozen: { hold: true } },
      actions: {
        submit: { from: 'draft', to: 'inReview' },
        endorse: { from: 'withManager', to: 'checks', auto: true, condition: () => true },
        clear: { from: 'checks', to: 'done', condition: workDone('finance', 'legal') },
        hold: { from: ['draft', 'inReview'], to: 'onHold' },
        freeze: { from: 'onHold', to: 'frozen' },
        resume: { from: ['onHold', 'frozen'], to: 'inReview', resume: true },
        reopen: { from: 'done', to: ['draft', 'checks'], resume: true },
      },
    },
    {
      delegates: {
        finance: { during: 'checks', when: (request: any) => !request.isSmall },
        legal: { during: 'checks', when: (request: any) => !request.isSmall },
      },
    },
  );
  const after = async (actions: string[], fields = {}) => {
    const request = instanceIn(Request, 'draft', fields);
    for (const action of actions) await request.processAction(action);
    return request;
  };

  it.each([
    [['submit', 'hold', 'resume'], 'withManager'],
    [['submit', 'endorse', 'hold', 'resume'], 'checks'],
    [['submit', 'endorse', 'hold', 'freeze', 'resume'], 'checks'],
    [['hold', 'resume'], 'withManager'],
    [['submit', 'endorse', 'clear', 'reopen'], 'checks'],
  ])('resumes after %j in %s', async (actions, state) => {
    expect((await after(actions, { isSmall: true })).currentState).toBe(state);
  });

  it('keeps the owner of a task through a hold', async () => {
    const [request, clerk] = [await after(['submit', 'endorse']), new Clerk()];
    await request.finance(clerk);
    await request.hold();
    expect(request.currentWorkOwners.finance.assignedTo).toBe(clerk);
    await request.resume();
    expect(request.currentWorkOwners.finance.assignedTo).toBe(clerk);
  });

  it('is told by workDone which tasks are missing', async () => {
    expect(await (await after(['submit', 'endorse'])).whyNot('clear')).toEqual([
      { code: 'WORK_NOT_DONE', message: 'These tasks are not done: finance, legal' },
    ]);
  });

  it('makes automatic moves in the saving form, each with its own save(), and none in memory', async () => {
    expect((await after(['submit'], { isSmall: true })).currentState).toBe('withManager');
    const saved: string[] = [];
    const request = await after([], { isSmall: true, save: () => saved.push(request.currentState) });
    await request.submitAndSave();
    expect(saved).toEqual(['withManager', 'checks']);
  });

  it('stops automatic moves that keep passing', async () => {
    const spin = { from: 'checks', to: 'checks', auto: true, condition: () => true };
    const request = instanceIn(classWith(names, { actions: { spin } }), 'checks');
    await expect(request.spinAndSave()).rejects.toThrow(ChainTooLong);
  });
});

describe('a wrong chart', () => {
  const auto = (from: string, to: string) => ({ from, to, auto: true });
  const go = (options: object) => ({ actions: { go: { from: 'draft', to: 'done', ...options } } });

  it.each([
    [
      { actions: { go: auto('draft', 'inReview'), back: auto('inReview', 'draft') } },
      /actions.go.auto would loop for ever \(draft → withManager → draft\). Give one of those transitions a condition/,
    ],
    [{ actions: { go: auto('*', 'done') } }, /actions.go.auto would loop for ever \(done → done\)/],
    [go({ auto: 'yes' }), /actions.go.auto must be true or false/],
    [go({ resume: true }), /actions.go.resume has only one state to choose from. Name a parent or a list/],
    [
      go({ to: ['done'], resume: true, branch: () => 'done' }),
      /resume chooses the target, and so does "branch"/,
    ],
    [go({ condition: workDone('legl') }), /a task of workDone\(\) is "legl".*Use one of: finance, legal/],
    [{ flowstates: { done: { hold: true, final: true } } }, /flowstates.done is both "final".*and "hold"/],
    [{ flowstates: { onHold: { hold: 1 } } }, /flowstates.onHold.hold must be true or false/],
    [{ flowstates: { '*': { hold: true } } }, /has the unknown key "hold"/],
    [{ startsIn: 'drat' }, /startsIn is "drat", which is no state. Use one of: draft/],
    [{ startsIn: [] }, /startsIn names no state/],
    [{ optimistic: 'yes' }, /optimistic must be true or false/],
    [
      { ...go({}), flowstates: { draft: { after: { wait: '1h', action: 'go', live: 1 } } } },
      /after.live must be/,
    ],
    [
      { ...go({}), flowstates: { draft: { after: { wait: '1h', action: 'go', calendar: 'UTC' } } } },
      /after.calendar must come from businessCalendar/,
    ],
  ])('throws InvalidDefinition, which names the setting: %#', (chart, message) => {
    expect(() => classWith(withTasks, chart)).toThrow(InvalidDefinition);
    expect(() => classWith(withTasks, chart)).toThrow(message);
  });

  it('may not have an automatic action that needs an input', () => {
    expect(() => classWith({ ...names, inputs: { go: z.string() } }, go({ auto: true }))).toThrow(
      /actions.go.auto has nobody to give the action its input. Make the input optional/,
    );
  });

  it('may not wait for no task at all', () => {
    expect(() => workDone()).toThrow(InvalidDefinition);
  });

  it('is not one whose loop has a condition', () => {
    const back = { ...auto('checks', 'draft'), condition: () => false };
    expect(() => classWith(names, { actions: { go: auto('draft', 'checks'), back } })).not.toThrow();
  });
});
