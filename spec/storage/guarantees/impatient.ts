import { DataSource, type DataSourceOptions } from 'typeorm';
import { connectFlowchart } from 'typeorm-flowchart';
import { Bare, Checked, CheckedVersioned, ENTITIES, Full, Hooked, Tracked, Versioned } from './entities';
import { db, newTicket, stored } from './support';
import type { Ticket } from './tickets';

/** The driver's timeout, which a statement that waits for nothing must not reach on a busy machine. */
export const PATIENCE = 1000;

const TYPES = [Bare, Versioned, Checked, CheckedVersioned, Hooked, Tracked, Full];
const BLOCKERS = ['its row', 'a unique value'] as const;

const CASES = TYPES.flatMap((type) =>
  BLOCKERS.map((blocker) => ({ type, blocker, name: `${type.name} waits for ${blocker}` })),
);

export const NEVER_STORED = CASES.map(({ name }) => `${name}: timed out, new, 0 moves, 0 open`);

async function summary(name: string, outcome: unknown, ticket: Ticket) {
  const { row, history, openWork, openJobs } = await stored(ticket);
  const end = /timeout/i.test(String(outcome)) ? 'timed out' : String(outcome);
  return `${name}: ${end}, ${row?.state}, ${history.length - 1} moves, ${openWork.length + openJobs} open`;
}

/**
 * Has a move of each class wait for a rival's lock until the driver gives up, and tells what is stored in the end.
 * The moves wait side by side, so that the timeout passes once. Each has a data source with one connection, whose
 * next transaction therefore comes after whatever the server went on to do.
 */
export async function timeOutMoves(options: Partial<DataSourceOptions>, keepLocks?: () => Promise<unknown>) {
  const rival = db.dataSource.createQueryRunner();
  const sources: DataSource[] = [];
  try {
    const tickets: Ticket[] = [];
    for (const { type } of CASES) tickets.push(await newTicket(type));
    const copies: Ticket[] = [];
    await rival.startTransaction('READ COMMITTED');
    for (const [position, { type, blocker }] of CASES.entries()) {
      const source = new DataSource({ ...db.options, ...options, poolSize: 1 } as DataSourceOptions);
      sources.push(source);
      await connectFlowchart(source);
      source.logger.logQuerySlow = () => undefined;
      // A connection that has been used may be sent statements in another way than a new one.
      await (await source.manager.save(new type())).startAndSave({ manager: source.manager });
      const { id } = tickets[position];
      const copy = await source.manager.findOneByOrFail(type, { id });
      copies.push(copy);
      if (blocker === 'its row')
        await rival.query(`SELECT id FROM ${type.table} WHERE id = ${id} FOR UPDATE`);
      else await rival.manager.insert(type, { code: (copy.code = `wanted by ${id}`) });
    }

    const failures = sources.map(({ logger }) => new Promise((resolve) => (logger.logQueryError = resolve)));
    const outcomes = sources.map(({ manager }, position) =>
      copies[position].startAndSave({ manager }).catch((error: unknown) => error),
    );
    await Promise.all(failures.map((failure, position) => Promise.race([failure, outcomes[position]])));
    await keepLocks?.();
    await rival.rollbackTransaction();

    const summaries: string[] = [];
    for (const [position, source] of sources.entries()) {
      const outcome = await outcomes[position];
      await source.transaction((manager) => manager.query('SELECT 1'));
      summaries.push(await summary(CASES[position].name, outcome, tickets[position]));
    }
    return summaries;
  } finally {
    if (rival.isTransactionActive) await rival.rollbackTransaction();
    await rival.release();
    for (const source of sources) if (source.isInitialized) await source.destroy();
    for (const type of ENTITIES) type.useDataSource(db.dataSource);
  }
}
