import { InvalidArgument, workDone } from 'typeorm-flowchart';
import { driver } from '../support/database';
import { approval, Columns, define, nested, review, stored } from './cases';
import { family, REFERRED } from './family';
import { at, charted, DAY, HOUR, NOTHING, type Release, type Releases } from './releases';

const NEW = { state: 'inReview', action: 'lapse', task: 'inspect' };
const NAMES = {
  states: { review: 'inReview' },
  actions: { expire: 'lapse' },
  delegates: { check: 'inspect' },
};
const NONE = { rows: 0, history: 0, work: 0, jobs: 0 };

export function specifyRename({ deploy, dump, database, people }: Releases) {
  const [ann, bob] = people;

  it('rewrites the column, the history, work and timers, and keeps owners, clocks and due times', async () => {
    const sla = { deadline: '1 day', onDeadlineMissed: { priority: 5 } };
    const old = await deploy(define(review({}, sla)));
    await (await old.create(1, 'submit')).checkAndSave(ann, bob);
    await old.create(2, 'submit', 'expire');
    const [row, item] = [await old.load(1), await old.item(1)];

    database.advance('5h');
    const app = await deploy(define(review(NEW, sla)));
    expect(await app.rename(NAMES)).toEqual({ rows: 2, history: 3, work: 2, jobs: 4 });
    expect(await app.flow.check()).toEqual([]);
    expect(await app.reconcile()).toEqual(NOTHING);
    expect(await app.load(1)).toMatchObject({
      processStatus: 'inReview',
      assignedTo: '{"inspect":1}',
      version: row.version,
      // There the server itself sets it, with ON UPDATE.
      ...(driver !== 'mariadb' && { updatedAt: row.updatedAt }),
    });
    const { id, owner, trace, openedAt, deadlineAt } = item;
    expect(await app.item(1)).toMatchObject({ delegate: 'inspect', id, owner, trace, openedAt, deadlineAt });
    expect(await app.flow.history(await app.load(2))).toMatchObject([
      { to: 'draft' },
      { action: 'submit', to: 'inReview' },
      { action: 'lapse', from: 'inReview', to: 'closed' },
    ]);
    expect(await app.waiting('escalation')).toEqual(['Case.inspect deadline of 1 at 24h']);

    await app.runAt(2 * DAY - 1);
    expect(await app.item(1)).toMatchObject({ priority: 5 });
    await app.runAt(2 * DAY);
    expect((await app.flow.history(await app.load(1))).at(-1)).toMatchObject({
      action: 'lapse',
      at: at(2 * DAY),
    });
  });

  it('runs no hook, and has the waiting background hooks told the new names', async () => {
    const calls: unknown[] = [];
    const withHooks = (names: Partial<typeof NEW>): Release => {
      const release = review(names, { background: (_: unknown, work: any) => calls.push(work.delegate) });
      const background = (_: unknown, { action, from, to }: any) => calls.push([action, from, to]);
      const preprocess = () => calls.push('preprocess');
      return {
        ...release,
        flowstates: { [names.state ?? 'review']: { background, preprocess }, closed: { background } },
      };
    };
    await (await deploy(define(withHooks({})))).create(1, 'submit', 'expire');
    calls.length = 0;
    const app = await deploy(define(withHooks(NEW)));
    for (const event of ['transition', 'work'] as const) app.flow.on(event, () => calls.push(event));
    await app.rename(NAMES);
    expect(calls).toEqual([]);
    await app.runAt(0);
    expect(calls.map(String).sort()).toEqual([
      'inspect',
      'inspect',
      'lapse,inReview,closed',
      'submit,draft,inReview',
    ]);
  });

  it('changes nothing when it is run twice', async () => {
    await (await deploy(define(nested()))).create(1, 'submit', 'pass');
    const app = await deploy(define(nested(NEW)));
    await app.rename(NAMES);
    const before = await dump();
    expect(await app.rename(NAMES)).toEqual(NONE);
    expect(await dump()).toEqual(before);
  });

  it('refuses a swap, a chain, a name that the chart still has or lacks, and wrong options', async () => {
    const app = await deploy(define(review()));
    const refusals: [object, RegExp][] = [
      [{ states: { draft: 'review', review: 'draft' } }, /swap or a chain/],
      [{ states: { first: 'second', second: 'review' } }, /swap or a chain/],
      [{ states: { draft: 'review' } }, /still has "draft" among its states/],
      [{ actions: { submit: 'expire' } }, /still has "submit" among its actions/],
      [{ delegates: { check: 'check' } }, /still has "check" among its delegates/],
      [{ states: { old: 'revue' } }, /not among the states of Case: draft, review, closed/],
      [{ states: ['review'] }, /must be an object/],
      [{ state: { old: 'review' } }, /"state"/],
      [{ states: { old: 'review' }, onProgress: 1 }, /must be a function/],
      [{}, /nothing to rename/],
    ];
    for (const [options, message] of refusals) {
      await expect(app.rename(options)).rejects.toThrow(InvalidArgument);
      await expect(app.rename(options)).rejects.toThrow(message);
    }
  });

  it('keeps what a hold suspends, where resume returns to, and the timers of a parent', async () => {
    const old = await deploy(define(nested()));
    const held = await old.create(1, 'submit', 'pass');
    await old.create(2, 'submit');
    database.advance('6h');
    await held.holdAndSave();

    const app = await deploy(define(nested({ ...NEW, parent: 'running' })));
    await app.rename({ ...NAMES, states: { review: 'inReview', active: 'running' } });
    expect(await app.reconcile()).toEqual(NOTHING);
    database.advance('10h');
    await (await app.load(1)).resumeAndSave();
    expect(await app.item(1)).toMatchObject({ delegate: 'inspect', deadlineAt: at(34 * HOUR) });
    // A move inside the parent leaves its timer alone, and a live one still counts from the start of its stay.
    const other = await app.load(2);
    await other.passAndSave();
    await app.manager.save(Object.assign(other, { amount: 1 }));
    expect(await app.waiting()).toEqual([
      'lapse of 1 at 250h',
      'lapse of 2 at 264h',
      'withdraw of 1 at 58h',
      'withdraw of 2 at 64h',
    ]);
  });

  it('moves the rows of a state that has become a parent to its first state, and its timers to the parent', async () => {
    await (await deploy(define(review({ state: 'open' })))).create(1, 'submit');
    const flowstates = { active: { after: { wait: '9 days', action: 'expire' } } };
    const app = await deploy(define({ ...nested(), flowstates }));
    await app.rename({ states: { open: 'active' } });
    const row = await app.load(1);
    expect([row.processStatus, (await app.flow.history(row)).at(-1)?.to]).toEqual(['intake', 'intake']);
    expect(await app.flow.check()).toEqual([]);
    await row.passAndSave();
    expect(await app.waiting()).toEqual(['expire of 1 at 48h']);
  });

  it('keeps the votes of an approval', async () => {
    const old = await deploy(define(approval()));
    await old.create(1, 'submit');
    const vote = async ({ flow }: typeof old, person: object, action: string) =>
      await flow.work.complete((await flow.work.list({ for: person })).items[0].id, person, { action });
    await vote(old, ann, 'approve');

    const app = await deploy(define(approval('panel', 'accept')));
    await app.rename({ actions: { approve: 'accept' }, delegates: { board: 'panel' } });
    expect((await app.load(1)).workprocessor.delegateActions.panel.votes).toMatchObject([
      { by: ann, action: 'accept' },
    ]);
    await vote(app, bob, 'accept');
    expect((await app.load(1)).processStatus).toBe('closed');
  });

  it('remembers which of the joined tasks is done, and whose turn it is', async () => {
    const joined = (task: string): Release => ({
      states: ['review', 'closed'],
      actions: { close: { from: 'review', to: 'closed', auto: true, condition: workDone(task, 'legal') } },
      delegates: {
        [task]: { during: 'review', group: 'desk', allocate: 'roundRobin' },
        legal: { during: 'review', group: 'desk' },
      },
    });
    const old = await deploy(define(joined('check')));
    await old.create(1);
    await old.flow.work.complete((await old.item(1, 'check')).id, ann);

    const app = await deploy(define(joined('inspect')));
    await app.rename({ delegates: NAMES.delegates });
    const { id } = await app.item(1, 'legal');
    await app.flow.work.claim(id, bob);
    await app.flow.work.complete(id, bob);
    expect((await app.load(1)).processStatus).toBe('closed');
    await app.create(2);
    expect(await app.item(2, 'inspect')).toMatchObject({ owner: bob });
  });

  it('takes the values of a numeric enum, also 0', async () => {
    const numbered = (value: number) =>
      define(
        {
          states: { Draft: 7, Review: value, Closed: 9, 7: 'Draft', [value]: 'Review', 9: 'Closed' },
          flowstates: { [value]: { after: { wait: '1 day', action: 'expire' } } },
          actions: { submit: { from: 7, to: value }, expire: { from: value, to: 9 } },
        },
        { stateColumn: 'stage', init: 7 },
      );
    await (await deploy(numbered(0))).create(1, 'submit');
    await (await deploy(numbered(5))).rename({ states: { 0: 5 } });
    expect((await database.dataSource.manager.findOneByOrFail<Columns>('Cases', { id: 1 })).stage).toBe(5);
    const app = await deploy(numbered(0));
    expect(await app.rename({ states: { 5: 0 } })).toEqual({ rows: 1, history: 1, work: 0, jobs: 1 });
    await app.runAt(DAY);
    expect((await app.flow.history(await app.load(1))).map(({ to }) => to)).toEqual([7, 0, 9]);
  });

  it('keeps to the named chart, where another has a state of the same name', async () => {
    const twoCharts = (state: string) => {
      const payment = {
        states: [state, 'paid'],
        flowstates: { [state]: { after: { wait: '1 day', action: 'pay' } } },
        actions: { pay: { from: state, to: 'paid' } },
      };
      return stored(
        charted(charted(Columns, review()), payment, { chart: 'payment', stateColumn: 'payment' }),
      );
    };
    const old = await deploy(twoCharts('due'));
    await old.create(1, 'submit');
    // The history of the unnamed chart gets a state of that name too.
    await database.dataSource.manager.update('FlowchartHistory', { toState: 'draft' }, { toState: 'due' });

    const app = await deploy(twoCharts('unpaid'));
    expect(await app.rename({ chart: 'payment', states: { due: 'unpaid' } })).toEqual({
      rows: 1,
      history: 1,
      work: 0,
      jobs: 1,
    });
    await app.runAt(DAY);
    expect(await app.load(1)).toMatchObject({ processStatus: 'review', payment: 'paid' });
    expect(await app.waiting()).toEqual(['expire of 1 at 48h']);
  });

  it('covers subclasses, their mirrors and soft-deleted rows', async () => {
    const classes = family({}, REFERRED, REFERRED);
    const old = await deploy(...classes);
    await (await old.create({ id: 1, type: classes[1] }, 'submit')).checkAndSave(ann, ann);
    await old.manager.softRemove(await old.create(2, 'submit'));

    const app = await deploy(...family(NEW, REFERRED, REFERRED));
    await app.rename(NAMES);
    expect(await app.flow.check()).toEqual([]);
    expect(JSON.parse((await app.load(1)).assignedTo)).toEqual({ inspect: 1, advise: null });
    await app.runAt(2 * DAY);
    expect([(await app.load(1)).processStatus, (await app.load(2)).processStatus]).toEqual([
      'closed',
      'inReview',
    ]);
  });

  it("leaves a sibling's rows alone when it is given a subclass", async () => {
    const classes = family({}, REFERRED, REFERRED);
    const old = await deploy(...classes);
    for (const id of [1, 2]) await old.create({ id, type: classes[id] }, 'refer');

    const [Root, Appeal, Complaint] = family({}, { state: 'heard', task: 'hear' }, REFERRED);
    const app = await deploy(Root, Appeal, Complaint);
    const names = { states: { referred: 'heard' }, delegates: { advise: 'hear' } };
    await expect(app.rename(names, Root)).rejects.toThrow('Complaint still has "referred"');
    expect(await app.rename(names, Appeal)).toEqual({ rows: 1, history: 1, work: 1, jobs: 1 });
    expect([await app.open(), await app.flow.check()]).toEqual([['advise of 2', 'hear of 1'], []]);
    await app.runAt(DAY);
    expect(await app.flow.countByState(Root)).toMatchObject({ closed: 2 });
  });

  it('works with no history', async () => {
    const old = await deploy(define({ ...nested(), history: false }));
    await old.create(1, 'submit', 'pass', 'hold');
    const app = await deploy(define({ ...nested(NEW), history: false }));
    expect(await app.rename(NAMES)).toMatchObject({ history: 0, work: 1 });
    await (await app.load(1)).resumeAndSave();
    expect(await app.waiting()).toEqual(['lapse of 1 at 240h', 'withdraw of 1 at 48h']);
  });

  it('leaves one item, after reconcile, of two tasks that become one', async () => {
    const task = { during: 'review' };
    await (
      await deploy(define({ ...review(), delegates: { first: task, second: task } }))
    ).create(1, 'submit');
    const app = await deploy(define(review()));
    await app.rename({ delegates: { first: 'check', second: 'check' } });
    expect(await app.reconcile()).toEqual({ ...NOTHING, cancelled: 1 });
    expect(await app.open()).toEqual(['check of 1']);
  });

  it('reports its progress, stops at a signal, and does the rest when it is called again', async () => {
    await (await deploy(define(review()))).create(1, 'submit');
    const app = await deploy(define(review(NEW)));
    const stopping = new AbortController();
    const onProgress = jest.fn(() => stopping.abort());
    expect(await app.rename({ ...NAMES, onProgress, signal: stopping.signal })).toEqual({ ...NONE, jobs: 1 });
    expect(onProgress.mock.calls).toEqual([[{ ...NONE, jobs: 1 }]]);
    expect(await app.flow.check()).toContainEqual(expect.objectContaining({ code: 'UNKNOWN_STATE' }));
    expect(await app.reconcile()).toEqual(NOTHING);
    expect(await app.rename(NAMES)).toEqual({ rows: 1, history: 1, work: 1, jobs: 0 });
  });

  it("stays inside its manager's transaction", async () => {
    await (await deploy(define(nested()))).create(1, 'submit', 'pass');
    const app = await deploy(define(nested(NEW)));
    const before = await dump();
    const runner = app.flow.dataSource.createQueryRunner();
    await runner.startTransaction();
    try {
      expect(await app.rename({ ...NAMES, manager: runner.manager })).toMatchObject({ rows: 1, jobs: 2 });
    } finally {
      await runner.rollbackTransaction();
      await runner.release();
    }
    expect(await dump()).toEqual(before);
  });
}
