import { operation } from 'typeorm-flowchart/operations';
import { useDatabase } from '../support/database';
import { constructs, expectOutcome } from './constructs';
import { eventually, openJobs } from './support';

const db = useDatabase([], { dataSource: { entityPrefix: 'app_' }, flow: { clock: () => new Date() } });

/** A call does not wait for a detached part, so its trace lacks the end of that. */
const order = (trace, { detachedAt }) =>
  trace
    .filter(({ path }) => !path.startsWith(detachedAt))
    .map(({ step, kind, path, status }) => `${path} ${step} ${kind} ${status}`);

async function inMemory(name, row) {
  const log = [];
  const result = await row.build(operation(name), log).call(row.input);
  await eventually(() => expectOutcome(row, name, result, log));
  return result;
}

async function durably(name, row) {
  const log = [];
  const { id } = await db.flow.runs.launch(row.build(operation(name), log), row.input);
  // With one slot, the order of parallel steps does not depend on which is quicker.
  const worker = db.flow.startWorker({ concurrency: 1, pollInterval: 20 });
  const run = await db.flow.runs.wait(id, { for: [] }).finally(() => worker.stop());
  const result = { ...run, trace: await db.flow.runs.history(id) };
  expectOutcome(row, name, result, log);
  return result;
}

test.each(Object.entries(constructs))('%s, in memory and durably', async (name, row) => {
  const called = await inMemory(name, row);
  const run = await durably(name, row);

  expect(run.status).toBe(called.ok ? 'completed' : 'failed');
  expect(run.data).toEqual(called.data);
  expect(run.error).toEqual(called.error ?? null);
  expect(order(run.trace, row)).toEqual(order(called.trace, row));
  expect(await openJobs(db.flow, run.id)).toEqual([]);
  expect(db.errors).toEqual([]);
});
