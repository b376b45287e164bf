import { setTimeout as sleep } from 'node:timers/promises';
import type { DataSourceOptions } from 'typeorm';
import { WorkNotOpen } from 'typeorm-flowchart';
import { connect } from '../harness/database';
import { runChild } from '../harness/run-child';
import { Director, entities, Motion, saysYes } from './entities';

export interface Config {
  options: DataSourceOptions;
  /** It stands still in the middle of its vote with this number, before the commit, and waits to be killed. */
  stallAt?: number;
}

export type Report = 'ready' | 'stalled' | 'late' | { motion: number; director: number };

// Every process votes for every director, so that each seat is raced for too.
runChild<Config, Report>(async ({ options, stallAt }, { report, stopping }) => {
  const { work, dataSource } = await connect(options, entities);
  report('ready');
  let cast = 0;
  while (!stopping.aborted) {
    const { items } = await work.list({ entity: Motion, order: 'oldest', limit: 5 });
    if (items.length === 0) await sleep(10);
    for (const { id, owner, subject } of items.toSorted(() => Math.random() - 0.5)) {
      const director = owner as Director;
      const action = saysYes(director.id, subject.id) ? 'pass' : 'fail';
      try {
        if (cast + 1 !== stallAt) await work.complete(id, director, { action });
        else
          await dataSource.transaction(async (manager) => {
            await work.complete(id, director, { action, manager });
            report('stalled');
            await sleep(60_000);
          });
        cast++;
        report({ motion: subject.id, director: director.id });
      } catch (error) {
        if (!(error instanceof WorkNotOpen)) throw error;
        report('late');
      }
    }
  }
});
