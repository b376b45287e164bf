import { randomUUID } from 'node:crypto';
import { Redis } from 'ioredis';
import { bullmqQueue } from 'typeorm-flowchart/bullmq';
import { operation } from 'typeorm-flowchart/operations';
import { useDatabase } from '../support/database';
import { REDIS_URL } from '../support/servers';
import { Entry } from './random-operations';
import { openJobs } from './support';

const mark = async ({ manager, runId, step }) =>
  void (await manager.insert(Entry, { runId, step, amount: 1 }));
const order = operation('order')
  .step('open', mark)
  .parallel([(b) => b.step('left', mark), (b) => b.sleep('20ms').step('right', mark)])
  .waitFor('paid')
  .step('close', mark);

const db = useDatabase([Entry], { flow: { operations: [order], clock: () => new Date() } });
const prefix = `flowchart-spec-${randomUUID()}`;
const redis = new Redis(REDIS_URL);
const keys = () => redis.keys(`${prefix}:*`);

beforeAll(
  () =>
    void db.flow.startWorker({
      queue: bullmqQueue({ connection: { url: REDIS_URL }, prefix }),
      pollInterval: 100,
    }),
);
afterAll(async () => {
  await db.flow.close();
  for (const key of await keys()) await redis.del(key);
  redis.disconnect();
});

test('runs go through BullMQ, with their branches, timers and signals', async () => {
  const runs = await Promise.all(Array.from({ length: 8 }, () => db.flow.runs.launch(order)));
  for (const { id } of runs) await db.flow.runs.signal(id, 'paid', { sum: 5n });
  for (const { id } of runs) {
    expect(await db.flow.runs.wait(id)).toMatchObject({ status: 'completed', data: { sum: 5n } });
    const steps = (await db.dataSource.manager.findBy(Entry, { runId: id })).map(({ step }) => step);
    expect(steps.sort()).toEqual(['close', 'left', 'open', 'right']);
    expect(await openJobs(db.flow, id)).toEqual([]);
  }
  expect(await keys()).not.toEqual([]);
  expect(db.errors).toEqual([]);
});

test('so does an operation that the process learns of after its worker has started', async () => {
  const { id } = await db.flow.runs.launch(operation('late').step('only', mark));
  expect((await db.flow.runs.wait(id)).status).toBe('completed');
});
