import { once } from 'node:events';
import type { DataSourceOptions } from 'typeorm';
import { connect } from '../harness/database';
import { runChild } from '../harness/run-child';
import { entities, trap } from './entities';

export interface Config {
  readonly options: DataSourceOptions;
  readonly lease: number;
  readonly redis: string | undefined;
  /** Its first background hook waits here to be frozen. */
  readonly victim: boolean;
}

export type Message = { ready: true } | { trapped: string } | { released: true };

runChild<Config, Message>(async ({ options, lease, redis, victim }, { stopped, report }) => {
  // Cut connections are expected, and what counts is what the tables hold in the end.
  const flow = await connect(options, entities, {
    onError: () => undefined,
    jobs: { attempts: 50, backoff: () => '200ms' },
  });
  if (victim) {
    trap.spring = async (id) => {
      delete trap.spring;
      const thawed = once(process, 'SIGCONT');
      report({ trapped: id });
      await thawed;
      report({ released: true });
    };
  }
  const queue = redis
    ? (await import('typeorm-flowchart/bullmq')).bullmqQueue({ connection: { url: redis } })
    : undefined;
  const worker = flow.startWorker({ concurrency: 4, pollInterval: 100, lease, queue });
  report({ ready: true });
  await stopped;
  await worker.stop();
});
