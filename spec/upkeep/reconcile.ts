import { In } from 'typeorm';
import { InvalidArgument } from 'typeorm-flowchart';
import { isSqlite } from '../support/database';
import { approval, Columns, define, nested, review, stored } from './cases';
import { family, REFERRED } from './family';
import { at, charted, DAY, HOUR, NOTHING, type Release, type Releases } from './releases';

const BOTH = { opened: 1, scheduled: 1, cancelled: 0 };
const BARE: Release = { ...review(), flowstates: {}, delegates: undefined };

/** A review whose timer is refused, so that the row stays where it is after the timer has had its turn. */
const REFUSING: Release = {
  ...review(),
  actions: { ...review().actions, expire: { from: 'review', to: 'closed', condition: () => false } },
};

export function specifyReconcile({ deploy, dump, database, people }: Releases) {
  const [ann, bob] = people;

  type App = Awaited<ReturnType<typeof deploy>>;

  async function finish({ flow, item }: App, id: number) {
    const found = await item(id);
    await flow.work.claim(found.id, ann);
    await flow.work.complete(found.id, ann);
  }

  /** A dry run, the real one and a second one. Resolves what the first two agree on. */
  async function mend({ reconcile }: App, options = {}) {
    const before = await dump();
    const planned = await reconcile({ ...options, dryRun: true });
    expect(await dump()).toEqual(before);
    expect(await reconcile(options)).toEqual(planned);
    const after = await dump();
    expect(await reconcile(options)).toEqual(NOTHING);
    expect(await dump()).toEqual(after);
    return planned;
  }

  it('opens a new task and starts a new timer on old rows, counting from now and running no hook', async () => {
    const old = await deploy(define(BARE));
    const { version } = await old.create(1, 'submit');
    await old.create(2);
    database.advance('5h');

    const hook = jest.fn();
    const { flowstates, ...rest } = review(
      {},
      { deadline: '1 day', allocate: 'roundRobin', background: hook, onDeadlineMissed: { priority: 1 } },
    );
    const hooks = { preprocess: hook, background: hook, afterCommit: hook };
    const app = await deploy(
      define({ ...rest, flowstates: { review: { ...flowstates?.review, ...hooks } } }),
    );
    expect(await mend(app)).toEqual(BOTH);
    expect(await app.item(1)).toMatchObject({
      owner: ann,
      openedAt: at(5 * HOUR),
      deadlineAt: at(29 * HOUR),
    });
    expect(await app.waiting()).toEqual(['expire of 1 at 53h']);
    expect(await app.waiting('escalation')).toEqual(['Case.check deadline of 1 at 29h']);
    await app.runAt(5 * HOUR);
    expect(hook).not.toHaveBeenCalled();
    expect(await app.load(1)).toMatchObject({ version, assignedTo: '{"check":1}' });
    expect(await app.flow.history(await app.load(1))).toHaveLength(2);
  });

  it('leaves alone what is right', async () => {
    const app = await deploy(define(nested()));
    const paths = [
      [],
      ['submit'],
      ['submit', 'pass'],
      ['submit', 'pass', 'hold'],
      ['submit', 'hold', 'resume'],
      ['submit', 'expire'],
    ];
    for (const [id, path] of paths.entries()) await app.create(id + 1, ...path);
    database.advance('5h');
    const before = await dump();
    expect(await app.reconcile()).toEqual(NOTHING);
    expect(await dump()).toEqual(before);
  });

  it('replaces a task and a timer that the chart has dropped, also in the mirror', async () => {
    const old = await deploy(define(review({}, { deadline: '1 day', onDeadlineMissed: { priority: 1 } })));
    await (await old.create(1, 'submit')).checkAndSave(ann, ann);
    const app = await deploy(define(review({ action: 'lapse', task: 'inspect' })));
    expect(await mend(app)).toMatchObject({ opened: 1, scheduled: 1 });
    expect([await app.open(), await app.waiting(), await app.waiting('escalation')]).toEqual([
      ['inspect of 1'],
      ['lapse of 1 at 48h'],
      [],
    ]);
    expect((await app.load(1)).assignedTo).toBe('{"inspect":null}');
    expect(await app.flow.check()).toEqual([]);
  });

  describe.each([true, false])('with history: %s', (history) => {
    it('repeats neither a task nor a timer that this stay has had', async () => {
      const app = await deploy(define({ ...REFUSING, history }));
      for (const id of [1, 2]) await app.create(id, 'submit');
      await finish(app, 1);
      await app.flow.jobs.cancel((await app.flow.jobs.list({ entity: await app.load(2) })).items[0].id);
      await app.runAt(2 * DAY);
      expect(await mend(app)).toEqual(NOTHING);
    });

    it('gives a row that update() has moved what its new state calls for', async () => {
      const app = await deploy(define({ ...review(), history }));
      await app.create(1, 'submit');
      await app.create(2);
      await app.manager.update(app.Case, 1, { processStatus: 'closed' });
      await app.manager.update(app.Case, 2, { processStatus: 'review' });
      expect(await mend(app)).toEqual({ ...BOTH, cancelled: 2 });
      expect([await app.open(), await app.waiting()]).toEqual([['check of 2'], ['expire of 2 at 48h']]);
      await finish(app, 2);
      expect(await app.reconcile()).toEqual(NOTHING);
    });
  });

  it.each(['0s', '1h'])('tells this stay from an earlier one, with %s between moves', async (step) => {
    const old = await deploy(define(review()));
    const row = await old.create(1, 'submit');
    database.advance(step);
    await row.withdrawAndSave();
    database.advance(step);
    // The second stay begins under a release that has neither the task nor the timer.
    await (await (await deploy(define(BARE))).load(1)).submitAndSave();
    expect(await mend(old)).toEqual(BOTH);
    await finish(old, 1);
    expect(await old.reconcile()).toEqual(NOTHING);
  });

  it.each(['0s', '1h'])(
    'reopens the task of a row that SQL has put back, %s after it entered',
    async (step) => {
      const app = await deploy(define(review()));
      const row = await app.create(1, 'submit');
      database.advance(step);
      await row.expireAndSave();
      await app.manager.query(
        `UPDATE cases SET ${app.flow.dataSource.driver.escape('processStatus')} = 'review'`,
      );
      expect(await mend(app)).toEqual(BOTH);
    },
  );

  it('cancels what delete() and softDelete() have left, and starts again after restore()', async () => {
    const app = await deploy(define(review()));
    for (const id of [1, 2, 3]) await app.create(id, 'submit');
    await app.manager.delete(app.Case, 1);
    await app.manager.softDelete(app.Case, 2);
    await app.manager.softRemove(await app.load(3));
    expect(await mend(app)).toEqual({ ...NOTHING, cancelled: 4 });
    expect([await app.open(), await app.waiting()]).toEqual([[], []]);

    database.advance('1h');
    await app.manager.restore(app.Case, { id: In([2, 3]) });
    expect(await mend(app)).toEqual({ opened: 2, scheduled: 2, cancelled: 0 });
    expect(await app.waiting()).toEqual(['expire of 2 at 49h', 'expire of 3 at 49h']);
  });

  it('starts a timer again that fell due while its row was soft-deleted or in another state', async () => {
    const app = await deploy(define(nested()));
    for (const id of [1, 2]) await app.create(id, 'submit', 'pass');
    await app.manager.softDelete(app.Case, 1);
    await app.manager.update(app.Case, 2, { processStatus: 'draft' });
    await app.runAt(10 * DAY);
    await app.manager.restore(app.Case, 1);
    await app.manager.update(app.Case, 2, { processStatus: 'review' });
    expect(await mend(app)).toEqual({ ...NOTHING, scheduled: 4 });
    expect(await app.waiting()).toContain('expire of 1 at 480h');
  });

  it('leaves a row in a state that the chart lacks as it is', async () => {
    await (await deploy(define(review()))).create(1, 'submit');
    expect(await mend(await deploy(define(review({ state: 'inReview' }))))).toEqual(NOTHING);
  });

  it("keeps a parent's timer when update() moves a row inside it", async () => {
    const app = await deploy(define(nested()));
    await app.create(1, 'submit');
    database.advance('1h');
    await app.manager.update(app.Case, 1, { processStatus: 'review' });
    expect(await mend(app)).toEqual(BOTH);
    expect(await app.waiting()).toEqual(['expire of 1 at 240h', 'withdraw of 1 at 49h']);
  });

  it('gives a held row its new task and timers with their clocks stopped', async () => {
    const old = await deploy(
      define({ ...nested(), flowstates: { onHold: { hold: true } }, delegates: undefined }),
    );
    await old.create(1, 'submit', 'pass', 'hold');
    const app = await deploy(define(nested()));
    expect(await mend(app)).toEqual({ opened: 1, scheduled: 2, cancelled: 0 });
    expect([await app.waiting(), (await app.item(1)).actions]).toEqual([[], []]);
    database.advance('5h');
    await (await app.load(1)).resumeAndSave();
    expect(await app.waiting()).toEqual(['expire of 1 at 245h', 'withdraw of 1 at 53h']);
    expect(await app.item(1)).toMatchObject({ deadlineAt: at(29 * HOUR) });
  });

  it('ends a hold that update() has left', async () => {
    const app = await deploy(define(nested()));
    await app.create(1, 'submit', 'pass', 'hold');
    database.advance('5h');
    await app.manager.update(app.Case, 1, { processStatus: 'review' });
    expect(await mend(app)).toEqual({ ...NOTHING, scheduled: 2 });
    expect(await app.waiting()).toEqual(['expire of 1 at 245h', 'withdraw of 1 at 53h']);
    expect(await app.item(1)).toMatchObject({ pausedAt: null, deadlineAt: at(29 * HOUR) });
  });

  it('has live timers and tasks follow what update() has changed', async () => {
    const when = ({ amount }: Columns) => amount > 0;
    const app = await deploy(
      define({ ...nested(), delegates: { check: { during: 'active', live: true, when } } }),
    );
    await app.create({ id: 1, amount: 0 }, 'submit');
    await app.create({ id: 2, amount: 1 }, 'submit');
    database.advance('5h');
    await app.manager.update(app.Case, 1, { amount: 2 });
    await app.manager.update(app.Case, 2, { amount: 0 });
    expect(await mend(app)).toMatchObject({ opened: 1, cancelled: 1 });
    expect([await app.open(), await app.waiting()]).toEqual([
      ['check of 1'],
      ['expire of 1 at 288h', 'expire of 2 at 240h'],
    ]);
  });

  it('opens a new approval with a seat for each approver, and keeps the votes of one under way', async () => {
    await (await deploy(define({ ...approval(), delegates: undefined }))).create(1, 'submit');
    const app = await deploy(define(approval()));
    expect(await mend(app)).toEqual({ ...NOTHING, opened: 1 });
    expect(await app.open()).toHaveLength(3);
    for (const person of [ann, bob]) {
      const [{ id }] = (await app.flow.work.list({ for: person })).items;
      await app.flow.work.complete(id, person, { action: 'approve' });
      expect(await app.reconcile()).toEqual(NOTHING);
    }
    expect((await app.load(1)).processStatus).toBe('closed');
  });

  it('serves a named chart of numeric states', async () => {
    const payment = {
      states: { Due: 0, Paid: 1, 0: 'Due', 1: 'Paid' },
      flowstates: { 0: { after: { wait: '1 day', action: 'pay' } } },
      actions: { pay: { from: 0, to: 1 } },
      delegates: { collect: { chart: 'payment', during: 0 } },
    };
    const app = await deploy(
      stored(charted(charted(Columns, review()), payment, { chart: 'payment', stateColumn: 'stage' })),
    );
    await app.manager.insert(app.Case, [
      { id: 1, processStatus: 'review', stage: 0 },
      { id: 2, processStatus: 'draft', stage: 1 },
    ]);
    expect(await mend(app)).toEqual({ opened: 2, scheduled: 2, cancelled: 0 });
    expect(await app.waiting()).toEqual(['expire of 1 at 48h', 'pay of 1 at 24h']);
  });

  it("judges each row by its own class, and leaves a sibling's alone when it is given a subclass", async () => {
    const classes = family({}, REFERRED, { state: 'referred', task: 'answer' });
    const app = await deploy(...classes);
    for (const id of [1, 2]) await app.create({ id, type: classes[id] }, 'submit');
    await app.manager.update(app.Case, { id: In([1, 2]) }, { processStatus: 'referred' });
    expect(await app.reconcile({}, classes[1])).toEqual({ ...BOTH, cancelled: 2 });
    expect(await app.open()).toEqual(['advise of 1', 'check of 2']);
    expect(await mend(app)).toEqual({ ...BOTH, cancelled: 2 });
    expect(await app.open()).toEqual(['advise of 1', 'answer of 2']);
  });

  it('keeps to the rows of its where, and refuses wrong options', async () => {
    const app = await deploy(define(review()));
    await app.manager.insert(
      app.Case,
      [1, 2].map((id) => ({ id, processStatus: 'review' })),
    );
    expect(await mend(app, { where: { id: 2 } })).toEqual(BOTH);
    expect(await app.open()).toEqual(['check of 2']);
    for (const options of [
      { where: { id: undefined } },
      { dryRun: 'yes' },
      { dry: true },
      { signal: 1 },
      { tenant: 1 },
    ])
      await expect(app.reconcile(options)).rejects.toThrow(InvalidArgument);
  });

  it('works in pages, stops at a signal, and does the rest when it is called again', async () => {
    const app = await deploy(define({ ...review(), delegates: undefined }));
    await app.manager
      .createQueryBuilder()
      .insert()
      .into(app.Case, ['id', 'processStatus'])
      .updateEntity(false)
      .values(Array.from({ length: 260 }, (_, index) => ({ id: index + 1, processStatus: 'review' })))
      .execute();
    const stopping = new AbortController();
    const onProgress = jest.fn(() => stopping.abort());
    const first = await app.reconcile({ onProgress, signal: stopping.signal });
    expect([first.scheduled, onProgress.mock.calls]).toEqual([250, [[first]]]);
    expect(await app.reconcile()).toEqual({ ...NOTHING, scheduled: 10 });
  });

  it("stays inside its manager's transaction", async () => {
    const app = await deploy(define(review()));
    await app.manager.insert(app.Case, { id: 1, processStatus: 'review' });
    const before = await dump();
    const runner = app.flow.dataSource.createQueryRunner();
    await runner.startTransaction();
    try {
      expect(await app.reconcile({ manager: runner.manager })).toEqual(BOTH);
    } finally {
      await runner.rollbackTransaction();
      await runner.release();
    }
    expect(await dump()).toEqual(before);
  });

  it('leaves each row exactly what its state calls for, beside moves and a second call', async () => {
    const app = await deploy(define(review()));
    // Two data sources of one process would block each other on a SQLite file.
    const rival = isSqlite ? app : await deploy(define(review()));
    const ids = Array.from({ length: 12 }, (_, index) => index + 10);
    await app.manager.insert(
      app.Case,
      ids.map((id) => ({ id, processStatus: id % 2 ? 'draft' : 'review' })),
    );
    const moved = await Promise.all(ids.slice(0, 8).map(rival.load));
    await Promise.all([
      app.reconcile(),
      ...moved.map((row) => (row.isDraft() ? row.submitAndSave() : row.expireAndSave())),
      rival.reconcile(),
    ]);
    const inReview = [11, 13, 15, 17, 18, 20];
    expect(await app.open()).toEqual(inReview.map((id) => `check of ${id}`));
    expect(await app.waiting()).toEqual(inReview.map((id) => `expire of ${id} at 48h`));
  });
}
