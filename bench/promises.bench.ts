import { equal } from 'node:assert/strict';
import { setTimeout } from 'node:timers/promises';
import { connectFlowchart, flowchartEntities } from 'typeorm-flowchart';
import type { Case, Runner } from './harness/case';
import { openDatabase } from './harness/database';

const AWAITS = 500_000;

/** Bare promises, as the rest of an application makes them, while a transaction is open or after one. */
async function awaiting(connected: boolean, during: boolean): Promise<Runner> {
  const { dataSource, close } = await openDatabase('better-sqlite3', flowchartEntities);
  if (connected) await connectFlowchart(dataSource);
  let sum = 0;
  const loop = async (): Promise<number> => {
    for (let count = 0; count < AWAITS; count++) sum += await Promise.resolve(1);
    return AWAITS;
  };
  return {
    async prepare() {
      sum = 0;
      await dataSource.transaction((manager) => manager.query('SELECT 1'));
      await setTimeout(100);
    },
    run: () => (during ? dataSource.transaction(loop) : loop()),
    check: () => equal(sum, AWAITS),
    close,
  };
}

export const cases: Case[] = [
  {
    name: 'What AsyncLocalStorage costs the other promises of a process',
    unit: 'awaits',
    contenders: {
      'not connected': () => awaiting(false, true),
      'transaction open': () => awaiting(true, true),
      idle: () => awaiting(true, false),
    },
    ratios: [
      { of: 'transaction open', to: 'not connected', measure: 'time' },
      { of: 'idle', to: 'not connected', measure: 'time' },
    ],
  },
];
