import { isSqlite } from '../../support/database';
import { statementsOf } from '../../support/statements';
import { Bare, Checked, Full, Hooked, Listened, Tracked, Versioned } from './entities';
import { whileOpen } from './stored';
import { db, newTicket, stored } from './support';
import { on, type TicketClass } from './tickets';

const TYPES = [Bare, Versioned, Checked, Hooked, Tracked, Full, Listened];

const started = (type: TicketClass) => ({
  row: { state: 'open', title: '', softRemoved: false },
  history: ['null:new', 'start:open'],
  ...whileOpen(type),
});

/** The text of what `work` hands to the connections of pg or mysql2. */
async function sentToDriver(work: () => Promise<unknown>): Promise<string[]> {
  const runner = db.dataSource.createQueryRunner();
  const query = jest.spyOn(Object.getPrototypeOf(await runner.connect()), 'query');
  await runner.release();
  try {
    await work();
    return query.mock.calls.map(([statement]: any[]) => statement.text ?? statement.sql ?? statement);
  } finally {
    query.mockRestore();
  }
}

/** These look after the connection, and belong to no save. */
const UPKEEP = /^(SELECT pg_backend_pid|SELECT CONNECTION_ID|DISCARD PLANS)/;

describe.each(TYPES)("TypeORM's logger, for a %p ticket,", (type) => {
  it('is told of the write to each table, with its values', async () => {
    const ticket = await newTicket(type);
    const logged = await statementsOf(db.dataSource, () => ticket.startAndSave({ note: 'a note to find' }));
    const text = logged.map(({ sql, parameters }) => `${sql} ${parameters.join()}`).join('\n');
    expect(text).toMatch(new RegExp(`UPDATE .${type.table}. `));
    expect(text).toMatch(/INSERT INTO .flowchart_history.*a note to find/s);
    expect(/INSERT INTO .flowchart_work/.test(text)).toBe(type.has.work ?? false);
    expect(/INSERT INTO .flowchart_job/.test(text)).toBe(type.has.timer ?? false);
  });

  if (isSqlite) return;

  it('is told of every statement that the driver is given, in the same order', async () => {
    let sent: string[] = [];
    const logged = await statementsOf(db.dataSource, async () => {
      sent = await sentToDriver(async () => {
        const ticket = await newTicket(type);
        await ticket.startAndSave();
        await db.dataSource.transaction(() => ticket.finishAndSave());
        await ticket.remove();
      });
    });
    const ofSaves = (statements: string[]) => statements.filter((sql) => !UPKEEP.test(sql));
    expect(ofSaves(sent).length).toBeGreaterThan(4);
    expect(ofSaves(logged.map(({ sql }) => sql))).toEqual(ofSaves(sent));
  });
});

describe.each(TYPES)("the user's own queries see all of the move of a %p ticket", (type) => {
  it('later in the same transaction', async () => {
    const ticket = await newTicket(type);
    await db.dataSource.transaction(async (manager) => {
      await ticket.startAndSave();
      expect(await stored(ticket, manager)).toEqual(started(type));
    });
  });

  it.each(['condition', 'preprocess'] as const)('later in the %s that saved it', async (hook) => {
    const [outer, ticket] = [await newTicket(Hooked), await newTicket(type)];
    let seen: unknown;
    on[hook] = async (entity, { manager }) => {
      if (entity !== outer) return true;
      await ticket.startAndSave();
      return (seen = await stored(ticket, manager)) !== undefined;
    };
    await outer.startAndSave();
    expect(seen).toEqual(started(type));
  });

  it('on another connection, as soon as the call has resolved or its afterCommit hook runs', async () => {
    const ticket = await newTicket(type);
    const other = db.dataSource.createQueryRunner();
    await other.connect();
    const seen: unknown[] = [];
    const look = (on.afterCommit = async () => seen.push(await stored(ticket, other.manager)));
    await ticket
      .startAndSave()
      .then(look)
      .finally(() => other.release());
    expect(seen).toEqual(Array(type.has.afterCommit ? 2 : 1).fill(started(type)));
  });
});
