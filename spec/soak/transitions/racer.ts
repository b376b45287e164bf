import { randomInt, randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import type { DataSourceOptions } from 'typeorm';
import { StaleState, TransactionConflict } from 'typeorm-flowchart';
import { connect } from '../harness/database';
import { runChild } from '../harness/run-child';
import type { Attempt } from './audit';
import { ENTITIES, Hooked, type Light, LIGHTS, ROWS } from './entities';

export type Report = 'ready' | (Attempt & { readonly fast: boolean });

/** Only the fast path compares the state in the statement that sets it. */
const FAST_PATH = /UPDATE .* AND .processStatus. = /;
const CUT_OFF = /connection|ECONNRESET|EPIPE|socket has been ended|already released/i;

async function move(light: Light, note: string): Promise<void> {
  if (light instanceof Hooked || randomInt(4) > 0) return void (await light.advanceAndSave({ note }));
  await light.advance({ note });
  await light.save();
}

function outcomeOf(error: unknown): Attempt['outcome'] {
  if (error instanceof StaleState || error instanceof TransactionConflict) return 'refused';
  if (CUT_OFF.test(String(error))) return 'unknown';
  throw error;
}

runChild<DataSourceOptions, Report>(async (options, { stopping, report }) => {
  const { dataSource } = await connect(options, ENTITIES);
  let lastUpdate = '';
  dataSource.logger.logQuery = (sql) => void (sql.includes(' SET ') && (lastUpdate = sql));
  report('ready');
  while (!stopping.aborted) {
    const token = randomUUID();
    const type = LIGHTS[randomInt(LIGHTS.length)]!;
    let outcome: Attempt['outcome'] = 'moved';
    try {
      const light = await dataSource.manager.findOneByOrFail(type, { id: 1 + randomInt(ROWS) });
      await sleep(1);
      await move(light, token);
    } catch (error) {
      outcome = outcomeOf(error);
    }
    report({ token, outcome, fast: FAST_PATH.test(lastUpdate) });
  }
});
