import { isSqlite } from '../../support/database';
import { newUsers, User } from '../../support/orders';
import { FourEyes, Full, Timed, Tracked } from './entities';
import { NOTHING_OPEN } from './stored';
import { copyOf, db, openTicket, stored } from './support';
import type { Ticket } from './tickets';

const LEVELS = [
  ['READ COMMITTED', 'READ COMMITTED'],
  ['REPEATABLE READ', 'REPEATABLE READ'],
  ['REPEATABLE READ', 'READ COMMITTED'],
  ['SERIALIZABLE', 'SERIALIZABLE'],
  ['SERIALIZABLE', 'READ COMMITTED'],
] as const;

// SQLite runs one transaction at a time.
if (!isSqlite) {
  describe.each(LEVELS)('a transaction at %s, after a rival at %s has committed,', (level, rivalsLevel) => {
    /** Takes a snapshot, lets the rival commit, and then does its work. Gives `done`, or the error's class. */
    async function afterRival(rival: () => Promise<unknown>, work: () => Promise<unknown>) {
      const runner = db.dataSource.createQueryRunner();
      let rivalHasCommitted = false;
      const outcome = await db.dataSource
        .transaction(level, async (manager) => {
          await manager.existsBy(User, { id: 0 });
          await runner.manager.transaction(rivalsLevel, rival);
          rivalHasCommitted = true;
          await work();
          return 'done';
        })
        .catch((error: Error) => (rivalHasCommitted ? error.name : Promise.reject(error)))
        .finally(() => runner.release());
      if (level === 'READ COMMITTED') expect(outcome).not.toBe('TransactionConflict');
      return outcome;
    }

    const GIVE = {
      'a delegate call': (ticket: Ticket, task: 'prepare' | 'review', to: User) =>
        ticket[`${task}AndSave`](to, to),
      'work.reassign': async (ticket: Ticket, task: 'prepare' | 'review', to: User) => {
        const { items } = await db.flow.work.list({ entity: ticket, delegate: task });
        return db.flow.work.reassign(items[0].id, to, to);
      },
    };

    describe.each(Object.entries(GIVE))('by %s', (_, give) => {
      it.each([
        ['prepare', 'review'],
        ['review', 'prepare'],
      ] as const)('cannot give %s to the person whom the rival gave %s', async (mine, theirs) => {
        const [ann, bob, cid] = await newUsers('ann', 'bob', 'cid');
        const ticket = await openTicket(FourEyes);
        await ticket[`${mine}AndSave`](ann, ann);
        await ticket[`${theirs}AndSave`](bob, bob);
        const rival = await copyOf(ticket);
        const outcome = await afterRival(
          () => give(rival, theirs, cid),
          () => give(ticket, mine, cid),
        );
        expect(['WorkForbidden', 'TransactionConflict']).toContain(outcome);
        expect((await copyOf(ticket)).currentWorkOwners).toMatchObject({
          [mine]: { assignedTo: { id: ann.id } },
          [theirs]: { assignedTo: { id: cid.id } },
        });
      });
    });

    describe.each(['remove', 'softRemove', 'closeAndSave'] as const)('in %s()', (call) => {
      async function expectEndOrConflict(ticket: Ticket, rival: (copy: Ticket) => Promise<unknown>) {
        const [copy, kept] = [await copyOf(ticket), await copyOf(ticket)];
        const outcome = await afterRival(
          () => rival(copy),
          () => ticket[call](),
        );
        expect(['done', 'TransactionConflict']).toContain(outcome);
        if (outcome !== 'done') await ticket[call]();
        expect(await stored(kept)).toMatchObject(NOTHING_OPEN);
      }

      it.each([Tracked, Full])(
        'ends the task that the rival opened on a %p ticket, or conflicts',
        async (type) => {
          const [ann] = await newUsers('ann');
          await expectEndOrConflict(await openTicket(type), (copy) => copy.assistAndSave(ann, ann));
        },
      );

      it.each([Timed, Tracked])(
        'ends the timer that the rival restarted on a %p ticket, or conflicts',
        async (type) => {
          await expectEndOrConflict(await openTicket(type), (copy) => copy.touchAndSave());
        },
      );
    });
  });
}
