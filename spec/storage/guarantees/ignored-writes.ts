import { In } from 'typeorm';
import type { SpecDatabase } from '../../support/database';
import { NOTHING_OPEN, copyOf, newTicket, stored } from './stored';
import { on, type Ticket, type TicketClass } from './tickets';

/** The database is set up to ignore each update and delete of a row with this title. */
export const FROZEN = 'frozen';

/** Expects the call to reject, and that nothing was stored or announced. */
export async function expectNoEffect(
  { dataSource, flow }: SpecDatabase,
  ticket: Ticket,
  call: () => Promise<unknown>,
  error: object,
) {
  const type = ticket.constructor as TicketClass;
  const everything = async () => {
    const rows: unknown[] = [];
    for (const table of ['FlowchartHistory', 'FlowchartWork', 'FlowchartJob'])
      rows.push(
        await dataSource.manager.find(table, {
          where: { subjectType: type.table },
          order: { id: 'ASC' },
        }),
      );
    return [rows, await type.find({ withDeleted: true, order: { id: 'ASC' } })];
  };
  const instance = () => [ticket.id, ticket.processStatus, ticket.version, ticket.deletedAt];
  const before = [await everything(), instance()];
  const announced = (on.afterCommit = jest.fn());
  const stops = (['transition', 'work', 'job'] as const).map((event) => flow.on(event, announced));
  const outcome = await call().then(
    () => ({ resolved: true }),
    (reason) => reason,
  );
  for (const stop of stops) stop();
  expect(outcome).toMatchObject(error);
  expect([await everything(), instance()]).toEqual(before);
  expect(announced).not.toHaveBeenCalled();
}

/** The tests of a class whose frozen rows take no write. `error` is what a call on such a row rejects. */
export function testIgnoredWrites(db: SpecDatabase, type: TicketClass, error: object) {
  const frozen = (processStatus: string) => newTicket(type, { processStatus, title: FROZEN });

  it('rejects a move that would start work and timers', async () => {
    const ticket = await frozen('new');
    await expectNoEffect(db, ticket, () => ticket.startAndSave(), error);
  });

  it('rejects a move that changes another column too', async () => {
    const ticket = await frozen('open');
    ticket.code = `code ${ticket.id}`;
    await expectNoEffect(db, ticket, () => ticket.finishAndSave(), error);
  });

  it("rejects a move inside the caller's transaction", async () => {
    const ticket = await frozen('open');
    await expectNoEffect(db, ticket, () => db.dataSource.transaction(() => ticket.finishAndSave()), error);
  });

  it('rejects the save of a move that was made in memory', async () => {
    const ticket = await frozen('open');
    await ticket.finish();
    await expectNoEffect(db, ticket, () => ticket.save(), error);
  });

  it('rejects forceState', async () => {
    const ticket = await frozen('open');
    await expectNoEffect(db, ticket, () => db.flow.forceState(ticket, 'done'), error);
  });

  it.each(['remove', 'softRemove'] as const)('rejects %s()', async (call) => {
    const ticket = await frozen('open');
    await expectNoEffect(db, ticket, () => ticket[call](), error);
  });

  /** Checks that, of some open tickets, all but the frozen one are finished by `finishAll`. */
  async function expectOthersFinished(
    others: number,
    finishAll: (ticket: Ticket, ids: number[]) => Promise<void>,
  ) {
    const tickets: Ticket[] = [];
    for (let count = 0; count <= others; count++)
      tickets.push(
        await (count === others >> 1 ? frozen('open') : newTicket(type, { processStatus: 'open' })),
      );
    const ticket = tickets[others >> 1];
    const { row, history, openWork } = await stored(ticket);
    const committed: number[] = [];
    on.afterCommit = ({ id }) => committed.push(id);
    await finishAll(
      ticket,
      tickets.map(({ id }) => id),
    );
    expect(await stored(ticket)).toMatchObject({ row, history, openWork });
    expect(committed).not.toContain(ticket.id);
    for (const other of tickets.filter((candidate) => candidate !== ticket)) {
      expect(await stored(other)).toMatchObject({
        row: { state: 'done' },
        history: ['null:open', 'finish:done'],
        ...NOTHING_OPEN,
      });
    }
  }

  it('counts the row as failed or conflicted in bulk, and moves the others', async () => {
    await expectOthersFinished(2, async (ticket, ids) => {
      const { moved, refused, failed, conflicted } = await db.flow.bulk(type, 'finish', {
        where: { id: In(ids) },
      });
      expect({ moved, refused, lost: failed + conflicted }).toEqual({ moved: 2, refused: 0, lost: 1 });
      expect((await stored(ticket)).openJobs).toBe(type.has.timer ? 1 : 0);
    });
  });

  if (!type.has.timer) return;

  it.each([0, 6])('does not complete its timer, and fires the %i others that are due', async (others) => {
    await expectOthersFinished(others, async (ticket) => {
      const [timer] = (await db.flow.jobs.list({ entity: await copyOf(ticket) })).items;
      db.advance('1 day');
      await db.flow.jobs.runDue();
      expect(['scheduled', 'failed', 'skipped']).toContain((await db.flow.jobs.get(timer.id))?.status);
    });
  });
}
