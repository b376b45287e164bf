import assert from 'node:assert/strict';
import type { Child } from './harness/child';
import type { Scenario } from './harness/soak';
import { fanOut, isUndone, Mark, marksOf } from './runs/fan-out';
import type { Report } from './runs/worker';

const FULL = { runs: 1_000, workers: 3, kills: 20 };
const SHORT = { runs: 30, workers: 2, kills: 1 };

/** Workers share runs with parallel branches, and are killed in the middle of them. */
export const scenario: Scenario = {
  on: ['postgres', 'mariadb'],
  async run(soak) {
    const size = soak.short ? SHORT : FULL;
    const { flow, dataSource, options } = await soak.database([Mark]);
    const seen = { ready: 0, errors: [] as string[] };
    const onMessage = (report: Report): void => {
      if (report === 'ready') seen.ready++;
      else seen.errors.push(report.error);
    };
    const start = (): Child => soak.spawn(require.resolve('./runs/worker'), options, { onMessage });
    const workers = Array.from({ length: size.workers }, start);
    const ids: string[] = [];
    let interrupted = 0;

    // Each batch is launched once all workers are up, so that every kill lands among unfinished runs.
    for (let kill = 1; kill <= size.kills; kill++) {
      await soak.until(() => seen.ready === size.workers + kill - 1);
      const before = await dataSource.manager.count(Mark);
      await dataSource.transaction(async () => {
        while (ids.length < (size.runs * kill) / size.kills)
          ids.push((await flow.runs.launch(fanOut, { n: ids.length })).id);
      });
      const share = (size.runs / size.kills) * (1 + (kill % 5));
      await soak.until(async () => (await dataSource.manager.count(Mark)) >= before + share, 10);
      await workers.shift()?.kill();
      workers.push(start());
    }
    await soak.until(
      async () => (await flow.runs.list({ status: ['running', 'waiting'], limit: 1 })).items.length === 0,
      200,
    );
    await Promise.all(workers.map((worker) => worker.stop()));

    const marks = await dataSource.manager.find(Mark);
    for (const [n, id] of ids.entries()) {
      const run = await flow.runs.get(id);
      const ending = { status: run?.status, code: run?.error?.code, sum: run?.data.sum };
      const expected = isUndone(n)
        ? { status: 'failed', code: 'undone' }
        : { status: 'completed', code: undefined };
      assert.deepEqual(ending, { ...expected, sum: n * 2 + 1 }, `Run ${n} ended as ${JSON.stringify(run)}`);
      assert.deepEqual(
        marks
          .filter((mark) => mark.n === n)
          .map(({ what }) => what)
          .sort(),
        marksOf(n),
      );
      const joins = (await flow.runs.history(id)).filter(({ step }) => step === 'add');
      assert.equal(joins.length, 1, `Run ${n} joined ${joins.length} times.`);
    }
    for (let after: string | null | undefined; after !== null;) {
      const page = await flow.jobs.list({ after, limit: 500 });
      assert.deepEqual(
        page.items.filter(({ status }) => status !== 'completed'),
        [],
      );
      interrupted += page.items.filter(({ attempts }) => attempts > 1).length;
      after = page.next;
    }
    assert.deepEqual(seen.errors, []);
    assert.ok(soak.short || interrupted > 0, 'No kill interrupted a job, so the run shows nothing.');
    return (
      `${ids.length} runs, ${size.kills} workers killed, ${interrupted} jobs taken over: ` +
      `each join fired once, and each of ${marks.length} writes appears once`
    );
  },
};
