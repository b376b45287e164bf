import { equal } from 'node:assert/strict';
import { Column, Entity, PrimaryGeneratedColumn } from 'typeorm';
import { connectFlowchart, Flowchart, flowchartEntities, withFlow } from 'typeorm-flowchart';
import type { Driver } from '../spec/support/servers';
import type { Case, Runner } from './harness/case';
import { fill, openDatabase } from './harness/database';
import { DATABASES } from './harness/drivers';
import { copyJob } from './jobs/copy-job';

const DAY = 86_400_000;
const POLLS = 100;

@Entity('tickets')
@Flowchart({
  flowstates: { waiting: { after: { wait: '1 day', action: 'remind' } } },
  actions: { remind: { from: 'waiting', to: 'waiting' } },
})
class Ticket extends withFlow({ states: ['waiting'], actions: ['remind'] }) {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ default: 'waiting' }) processStatus!: string;
}

/** Each unit is a poll that finds nothing due, and one that claims and runs the first of a backlog of all open jobs. */
function polling(driver: Driver, open: number): () => Promise<Runner> {
  return async () => {
    const { dataSource, close } = await openDatabase(driver, [Ticket, ...flowchartEntities]);
    const start = Date.now();
    let now = start;
    const flow = await connectFlowchart(dataSource, { clock: () => new Date(now) });
    await dataSource.manager.save(new Ticket());
    await fill(dataSource, Ticket, open - 1, () => ({ processStatus: 'waiting' }));
    await copyJob(dataSource, { from: 2, to: open });
    await copyJob(dataSource, { from: open + 1, to: open * 11, finished: true });
    if (driver !== 'better-sqlite3')
      await dataSource.query(`ANALYZE${driver === 'mariadb' ? ' TABLE' : ''} flowchart_job`);
    const ran = { idle: 0, busy: 0 };
    return {
      prepare: () => void Object.assign(ran, { idle: 0, busy: 0 }),
      async run() {
        for (let poll = 0; poll < POLLS; poll++) {
          now = start;
          ran.idle += await flow.jobs.runDue();
          // The reminder sets a new timer, so as many stay open.
          now = start + 2 * DAY;
          ran.busy += await flow.jobs.runDue({ limit: 1 });
        }
        return POLLS;
      },
      async check() {
        equal(ran.idle, 0);
        equal(ran.busy, POLLS);
        equal((await flow.jobs.list({ status: ['failed', 'skipped'] })).items.length, 0);
      },
      close,
    };
  };
}

export const cases: Case[] = DATABASES.map(([driver, name]) => ({
  name: `The poll for due jobs, idle and with every open job due, ${name}`,
  unit: 'pairs',
  contenders: {
    '100,000 finished, 10,000 open': polling(driver, 10_000),
    '1,000,000 finished, 100,000 open': polling(driver, 100_000),
  },
  ratios: [
    { of: '1,000,000 finished, 100,000 open', to: '100,000 finished, 10,000 open', measure: 'time', must: 2 },
  ],
}));
