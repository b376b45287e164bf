import { setTimeout as sleep } from 'node:timers/promises';
import type { DataSourceOptions } from 'typeorm';
import { connect } from '../harness/database';
import { runChild } from '../harness/run-child';
import { Checker, entities } from './entities';

export interface Config {
  options: DataSourceOptions;
  /** One item of each purchase, in the order that all processes share. */
  items: string[];
  /** The milliseconds from one purchase to the next. */
  pace: number;
}

/** When each call began and ended, and whether it made the move. */
export type Report = 'ready' | { began: number; ended: number; moved: boolean }[];

const now = () => performance.timeOrigin + performance.now();

runChild<Config, Report>(async ({ options, items, pace }, { report }) => {
  const flow = await connect(options, entities);
  let moves = 0;
  flow.on('transition', () => void moves++);
  report('ready');
  // The checker is hired once every process is ready, so that all start together.
  let checker: Checker | undefined;
  while (!([checker] = await flow.dataSource.manager.find(Checker))[0]) await sleep(5);

  const calls = [];
  const start = checker!.startsAt;
  for (const [position, id] of items.entries()) {
    const wait = start + position * pace - now();
    if (wait > 0) await sleep(wait);
    const [began, before] = [now(), moves];
    await flow.work.complete(id, checker!);
    calls.push({ began, ended: now(), moved: moves > before });
  }
  report(calls);
});
