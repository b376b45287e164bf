import { define, nested, review } from './cases';
import type { Releases } from './releases';

export function specifyCheck({ deploy, database, people: [ann] }: Releases) {
  it('counts the rows, waiting jobs and open tasks that the chart no longer has, and names the remedy', async () => {
    const old = await deploy(define(review()));
    for (const id of [1, 2]) await old.create(id, 'submit');
    await old.create(3, 'submit', 'expire');
    expect(await old.flow.check()).toEqual([]);

    const { flow } = await deploy(define(review({ state: 'inReview', task: 'inspect' })));
    const finding = { className: 'Case', chart: null, rows: 2 };
    const both = expect.stringMatching(/^Case: 2 .*flow\.rename\(\).*flow\.reconcile\(\)/);
    expect(await flow.check()).toMatchObject([
      {
        ...finding,
        code: 'UNKNOWN_STATE',
        state: 'review',
        message: expect.stringContaining('flow.rename()'),
      },
      { ...finding, code: 'UNKNOWN_JOB', action: 'expire', message: both },
      { ...finding, code: 'UNKNOWN_TASK', delegate: 'check', message: both },
    ]);
  });

  it("sees a timer that was stranded by an UPDATE of the state's column", async () => {
    await (await deploy(define(review()))).create(1, 'submit');
    const { flow, manager, Case, rename } = await deploy(define(review({ state: 'inReview' })));
    await manager.update(Case, 1, { processStatus: 'inReview' });
    expect(await flow.check()).toMatchObject([{ code: 'UNKNOWN_JOB', rows: 1 }]);
    await rename({ states: { review: 'inReview' } });
    expect(await flow.check()).toEqual([]);
  });

  it("sees a parent's timers", async () => {
    await (await deploy(define(nested()))).create(1, 'submit');
    const { flow } = await deploy(define(nested({ parent: 'running' })));
    expect(await flow.check()).toMatchObject([{ code: 'UNKNOWN_JOB', action: 'expire', rows: 1 }]);
  });

  it('sees every kind of job, also a failed one, and finds nothing once reconcile has cancelled them', async () => {
    const background = () => undefined;
    const before = review({}, { background, deadline: '1 day', onDeadlineMissed: { priority: 5 } });
    const old = await deploy(define({ ...before, flowstates: { review: { background } } }));
    await (await old.create(1, 'submit')).checkAndSave(ann, ann);
    await database.dataSource.manager.update(
      'FlowchartJob',
      { kind: 'background' },
      { status: 'failed', wakeAt: null },
    );

    const { flow, reconcile } = await deploy(define({ ...before, flowstates: {}, delegates: undefined }));
    expect((await flow.check()).map(({ message }) => /^Case: (\d \w+)/.exec(message)?.[1])).toEqual([
      '1 background',
      '1 escalation',
      '2 taskBackground',
      '1 open',
    ]);
    expect(await reconcile()).toEqual({ opened: 0, scheduled: 0, cancelled: 5 });
    expect(await flow.check()).toEqual([]);
  });
}
