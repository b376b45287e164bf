import { once } from 'node:events';
import { createConnection } from 'node:net';
import type { DataSourceOptions } from 'typeorm';
import { connect } from '../harness/database';
import { runChild } from '../harness/run-child';
import { Checker, entities } from './entities';

export interface Config {
  options: DataSourceOptions;
  /** One item of each purchase, in the order that both processes share. */
  items: string[];
  /** Of the barrier at which the two wait for each other before every item. */
  port: number;
}

/** When each call began and ended, and whether it made the move. */
export type Report = { began: number; ended: number; moved: boolean }[];

const now = () => performance.timeOrigin + performance.now();

runChild<Config, Report>(async ({ options, items, port }, { report }) => {
  const flow = await connect(options, entities);
  const checker = await flow.dataSource.manager.save(new Checker());
  const barrier = createConnection({ host: '127.0.0.1', port, noDelay: true });
  let moves = 0;
  flow.on('transition', () => void moves++);
  const calls = [];
  for (const id of items) {
    barrier.write('.');
    await once(barrier, 'data');
    const [began, before] = [now(), moves];
    await flow.work.complete(id, checker);
    calls.push({ began, ended: now(), moved: moves > before });
  }
  barrier.end();
  report(calls);
});
