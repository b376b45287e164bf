import { randomUUID } from 'node:crypto';
import { Cluster, Redis } from 'ioredis';
import type { JobWorker } from 'typeorm-flowchart';
import { bullmqQueue, type BullmqQueueOptions } from 'typeorm-flowchart/bullmq';
import { useDatabase } from '../support/database';
import { REDIS_URL } from '../support/servers';
import { privateRedis } from './private-redis';
import {
  Effect,
  effects,
  entities,
  gate,
  Hold,
  hooks,
  Ticket,
  ticketAfter,
  until,
  useJobs,
  write,
} from './support';

const db = useDatabase(entities);
const prefix = `flowchart-spec-${randomUUID()}`;
const workers: JobWorker[] = [];
const client = new Redis(REDIS_URL, { maxRetriesPerRequest: null });

afterEach(() => Promise.all(workers.splice(0).map((worker) => worker.stop())));
afterAll(async () => {
  for (const key of await client.keys(`${prefix}:*`)) await client.del(key);
  client.disconnect();
});
const { statuses, withRival } = useJobs(db);

function startWorker(connection: BullmqQueueOptions['connection'], concurrency = 2, flow = db.flow) {
  const worker = flow.startWorker({
    concurrency,
    pollInterval: 20,
    queue: bullmqQueue({ connection, prefix }),
  });
  workers.push(worker);
  return worker;
}

const allCompleted = () => until(async () => (await statuses()).every((status) => status === 'completed'));
const mails = (count: number) => Promise.all(Array.from({ length: count }, () => ticketAfter('mail')));

it('runs each due job once across workers, retries included, and none early', async () => {
  hooks.mail = (ticket, { attempt, manager }) =>
    attempt === 1 ? Promise.reject(new Error('down')) : write(manager, String(ticket.id));
  await mails(20);
  const timed = await ticketAfter('resolve');
  startWorker({ url: REDIS_URL });
  startWorker(client);
  await until(
    async () => (await db.flow.jobs.nextDueAt())! > db.now && !(await statuses()).includes('running'),
  );
  db.advance('1s');
  await until(async () => (await Effect.count()) === 20);
  expect([new Set(await effects()).size, await statuses(timed)]).toEqual([20, ['scheduled']]);
  db.advance('5 days');
  await allCompleted();
  await Promise.all(workers.map((worker) => worker.stop()));
  expect([await client.ping(), db.errors]).toEqual(['PONG', []]);
});

it('pauses, resumes, and finishes what is running when it stops', async () => {
  const [started, done] = [gate(), gate()];
  const worker = startWorker({ url: REDIS_URL }, 1);
  await worker.pause();
  hooks.mail = () => (started.open(), done.opened);
  await mails(2);
  expect(await statuses()).toEqual(['scheduled', 'scheduled']);
  worker.resume();
  await started.opened;
  const stopping = worker.stop();
  done.open();
  await stopping;
  expect((await statuses()).sort()).toEqual(['completed', 'scheduled']);
});

it('hands a worker no job of a class that it lacks', async () => {
  await ticketAfter('mail');
  await new Hold().save();
  db.advance('1h');
  await withRival(
    async (flow) => {
      startWorker({ url: REDIS_URL }, 1, flow);
      await until(async () => (await statuses(Hold))[0] === 'completed');
    },
    { entities: [Hold] },
  );
  expect(await statuses(Ticket)).toEqual(['scheduled']);
});

it('outlives a Redis that is flushed or killed, and stops while it is down', async () => {
  const redis = await privateRedis();
  try {
    const [started, done] = [gate(), gate()];
    hooks.mail = (_ticket, { manager }) => (started.open(), done.opened.then(() => write(manager, 'sent')));
    await mails(5);
    const worker = startWorker({ url: redis.url }, 1);
    await started.opened;
    expect(await redis.flush()).toBeGreaterThan(5);
    done.open();
    await allCompleted();

    await redis.kill();
    await mails(5);
    await redis.start();
    await allCompleted();
    expect(await Effect.count()).toBe(10);

    await redis.kill();
    await worker.stop();
  } finally {
    await redis.kill();
  }
});

it.each([
  ['options', () => ({ host: '127.0.0.1', keyPrefix: 'app:' })],
  ['options beside an address', () => ({ url: REDIS_URL, keyPrefix: 'app:' })],
  ['an address', () => ({ url: `${REDIS_URL}?keyPrefix=app:` })],
  ['a client', () => new Redis({ lazyConnect: true, maxRetriesPerRequest: null, keyPrefix: 'app:' })],
  ['a cluster', () => new Cluster([], { lazyConnect: true, redisOptions: { keyPrefix: 'app:' } })],
])('refuses a keyPrefix in %s', (_, connection) => {
  expect(() => bullmqQueue({ connection: connection() })).toThrow(
    'with a "keyPrefix". Set "prefix" instead.',
  );
});

it('says what is wrong with its options', () => {
  expect(() => bullmqQueue({ connection: REDIS_URL as never })).toThrow('options such as { url');
  expect(() => bullmqQueue({ connection: {}, name: 'a:b' })).toThrow('"name" must be text with no colon');
  const impatient = new Redis(REDIS_URL, { lazyConnect: true });
  expect(() => startWorker(impatient)).toThrow('maxRetriesPerRequest');
});

it('stops with a timeout while a job is in a statement, and leaves that job to the next worker', async () => {
  const stuck = gate();
  hooks.mail = async (_ticket, { manager }) => {
    await write(manager, 'early');
    stuck.open();
    await manager.query('SELECT pg_sleep(600)');
  };
  await mails(1);
  const worker = startWorker(client);
  await stuck.opened;
  await worker.stop({ timeout: 20 });
  expect(await statuses()).toEqual(['scheduled']);

  hooks.mail = (_ticket, { manager }) => write(manager, 'again');
  startWorker(client);
  await allCompleted();
  expect(await effects()).toEqual(['again']);
});
