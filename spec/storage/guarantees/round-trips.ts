import { In } from 'typeorm';
import { driver, isMysql, isPooled, isSqlite } from '../../support/database';
import { newUsers } from '../../support/orders';
import { statementsOf } from '../../support/statements';
import {
  Bare,
  Checked,
  CheckedVersioned,
  Full,
  Hooked,
  Staffed,
  Tracked,
  Validated,
  Versioned,
} from './entities';
import { copyOf, db, newTicket, openTicket, stored } from './support';
import { on, type Ticket, type TicketClass } from './tickets';

/** Counts the second of two like calls, since the first on a connection may ask about the server. */
async function expectAtMost<T>(
  limit: number,
  prepare: () => Promise<T>,
  call: (subject: T) => Promise<unknown>,
) {
  await call(await prepare());
  const subject = await prepare();
  const statements = (await statementsOf(db.dataSource, () => call(subject))).map(({ sql }) =>
    sql.slice(0, 80),
  );
  expect(statements).not.toEqual([]);
  expect(statements).toHaveLength(Math.min(limit, statements.length));
  return subject;
}

async function assignedTicket(type: TicketClass) {
  const [ann, bob] = await newUsers('ann', 'bob');
  const ticket = await openTicket(type);
  await ticket.prepare(ann, bob);
  await ticket.review(bob, ann);
  return copyOf(await ticket.save());
}

const start = (ticket: Ticket) => ticket.startAndSave();
const retitleAndStart = (ticket: Ticket) => start(Object.assign(ticket, { title: 'changed' }));

if (!isSqlite && !isMysql && !isPooled) {
  describe("round trips outside a caller's transaction:", () => {
    describe.each([Bare, Versioned, Validated, Checked, CheckedVersioned])('a %p ticket', (type) => {
      it('moves in one statement', async () => {
        const ticket = await expectAtMost(1, () => newTicket(type), start);
        expect((await stored(ticket)).history).toEqual(['null:new', 'start:open']);
      });

      it('moves and changes another column in one statement', async () => {
        const ticket = await expectAtMost(1, () => newTicket(type), retitleAndStart);
        expect((await stored(ticket)).row).toMatchObject({ state: 'open', title: 'changed' });
      });
    });

    it('a ticket with a workchart moves in one statement when no task opens or ends', async () => {
      const ticket = await expectAtMost(
        1,
        () => newTicket(Staffed),
        (copy) => copy.archiveAndSave(),
      );
      expect((await stored(ticket)).history).toEqual(['null:new', 'archive:archived']);
    });

    const withHook = driver === 'postgres' ? 3 : 2;
    it(`a move with a hook that changes a column takes at most ${withHook} statements`, async () => {
      on.preprocess = (ticket) => (ticket.title = 'by the hook');
      const ticket = await expectAtMost(withHook, () => newTicket(Hooked), start);
      expect((await stored(ticket)).row).toMatchObject({ state: 'open', title: 'by the hook' });
    });

    describe.each([Staffed, Tracked, Full])('a %p ticket', (type) => {
      it('opens its tasks and starts its timers in at most 3 statements', async () => {
        const ticket = await expectAtMost(3, () => newTicket(type), retitleAndStart);
        expect((await stored(ticket)).openWork).toEqual(['prepare', 'review']);
      });

      it('ends assigned tasks and its timers in at most 3 statements', async () => {
        const ticket = await expectAtMost(
          3,
          () => assignedTicket(type),
          (copy) => copy.finishAndSave(),
        );
        expect(await stored(ticket)).toMatchObject({ openWork: [], openJobs: 0 });
      });

      it('opens its tasks for a second round in at most 3 statements', async () => {
        const finished = async () => {
          const ticket = await assignedTicket(type);
          await ticket.finishAndSave();
          return copyOf(ticket);
        };
        expect((await stored(await expectAtMost(3, finished, start))).openWork).toEqual([
          'prepare',
          'review',
        ]);
      });
    });

    it('tickets load with their work, assignments and owners in at most 3 statements', async () => {
      let loaded: Ticket[] = [];
      await expectAtMost(
        3,
        async () => [(await assignedTicket(Tracked)).id, (await assignedTicket(Tracked)).id],
        async (ids) => (loaded = await Tracked.findBy({ id: In(ids) })),
      );
      const owners = { prepare: { assignedTo: { name: 'ann' }, assignedBy: { name: 'bob' } } };
      expect(loaded.map(({ currentWorkOwners }) => currentWorkOwners)).toMatchObject([owners, owners]);
    });
  });
}
