import type { DataSource } from 'typeorm';
import { loadPeer } from '../harness/load-peer';

export const CONCURRENCY = 8;

/** Each peer fetches and completes jobs in batches, as its documentation advises for throughput. */
const BATCH = 250;

interface Client {
  query(sql: string, values?: unknown[]): Promise<{ rowCount: number }>;
}

interface Pool extends Client {
  connect(): Promise<Client & { release(): void }>;
}

/** A peer's job, which gets node-postgres itself and no ORM. */
export type Handler = (pool: Pool, id: number) => Promise<unknown>;

export interface Drainer {
  /** Makes the jobs, all due. */
  schedule(): Promise<void>;
  /** Resolves how many it ran, once they are stored as done. */
  drain(): Promise<number>;
  close(): Promise<void>;
}

const poolOf = ({ driver }: DataSource): Pool => (driver as unknown as { master: Pool }).master;
const idsUpTo = (count: number): number[] => Array.from({ length: count }, (_, position) => position + 1);

interface Boss {
  start(): Promise<unknown>;
  createQueue(name: string): Promise<void>;
  insert(jobs: { name: string; data: object }[]): Promise<unknown>;
  fetch(name: string, options: object): Promise<{ id: string; data: { id: number } }[]>;
  complete(name: string, ids: string[]): Promise<unknown>;
  stop(options: object): Promise<void>;
}

/** It uses `fetch` and `complete`, since `work` sleeps for at least half a second between batches. */
export async function pgBoss(dataSource: DataSource, count: number, handler: Handler): Promise<Drainer> {
  const pool = poolOf(dataSource);
  const PgBoss = loadPeer('pg-boss') as new (options: object) => Boss;
  const db = { executeSql: (sql: string, values: unknown[]) => pool.query(sql, values) };
  const boss = new PgBoss({ db, supervise: false, schedule: false });
  await boss.start();
  await boss.createQueue('close');
  let ran = 0;
  async function work(): Promise<void> {
    for (;;) {
      const jobs = await boss.fetch('close', { batchSize: BATCH });
      if (jobs.length === 0) return;
      for (const { data } of jobs) await handler(pool, data.id);
      const ids = jobs.map(({ id }) => id);
      await boss.complete('close', ids);
      ran += jobs.length;
    }
  }
  return {
    async schedule() {
      await pool.query('TRUNCATE pgboss.job');
      await boss.insert(idsUpTo(count).map((id) => ({ name: 'close', data: { id } })));
    },
    async drain() {
      ran = 0;
      await Promise.all(Array.from({ length: CONCURRENCY }, work));
      return ran;
    },
    close: () => boss.stop({ graceful: false }),
  };
}

interface Graphile {
  Logger: new (factory: () => () => void) => object;
  makeWorkerUtils(options: object): Promise<{
    migrate(): Promise<void>;
    addJobs(jobs: { identifier: string; payload: object }[]): Promise<unknown>;
    release(): Promise<void>;
  }>;
  run(options: object): Promise<{ stop(): Promise<void> }>;
}

export async function graphileWorker(
  dataSource: DataSource,
  count: number,
  handler: Handler,
): Promise<Drainer> {
  const pool = poolOf(dataSource);
  const graphile = loadPeer('graphile-worker') as Graphile;
  const {
    host,
    port,
    username = '',
    password = '',
    database,
  } = dataSource.options as unknown as Record<string, string>;
  const connectionString = `postgres://${encodeURIComponent(username)}:${encodeURIComponent(password)}@${host}:${port}/${database}`;
  const shared = { connectionString, logger: new graphile.Logger(() => () => undefined) };
  const utils = await graphile.makeWorkerUtils(shared);
  await utils.migrate();
  const worker = {
    concurrentJobs: CONCURRENCY,
    localQueue: { size: BATCH },
    completeJobBatchDelay: 0,
    failJobBatchDelay: 0,
  };
  return {
    async schedule() {
      await utils.addJobs(idsUpTo(count).map((id) => ({ identifier: 'close', payload: { id } })));
    },
    async drain() {
      let ran = 0;
      let finish = (): void => undefined;
      const finished = new Promise<void>((resolve) => (finish = resolve));
      const close = async ({ id }: { id: number }): Promise<void> => {
        await handler(pool, id);
        if (++ran === count) finish();
      };
      const options = { noHandleSignals: true, parsedCronItems: [], taskList: { close }, preset: { worker } };
      const runner = await graphile.run({ ...shared, ...options });
      await finished;
      await runner.stop();
      return ran;
    },
    close: () => utils.release(),
  };
}
