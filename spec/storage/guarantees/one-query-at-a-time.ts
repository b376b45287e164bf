import { driver } from '../../support/database';
import { newUsers } from '../../support/orders';
import { Bare, Full, Hooked, Listened, Timed, Tracked } from './entities';
import { copyOf, db, newTicket, openTicket } from './support';

/**
 * The statements that pg is given while their client owes an answer to another. It warns of these only once in a
 * process, and only from the second that waits, so the warning itself would let most of them pass.
 */
async function sentSideBySide(work: () => Promise<unknown>): Promise<string[]> {
  const { prototype } = (db.dataSource.driver as any).postgres.Client;
  const { query } = prototype;
  const unanswered = new Map<object, number>();
  const found: string[] = [];
  const spy = jest.spyOn(prototype, 'query').mockImplementation(function (this: any, ...statement: any[]) {
    const count = (change: number) => unanswered.set(this, (unanswered.get(this) ?? 0) + change);
    if (unanswered.get(this) && !this.pipeline) found.push((statement[0].text ?? statement[0]).slice(0, 80));
    count(1);
    return query.apply(this, statement).finally(() => count(-1));
  });
  await work().finally(() => spy.mockRestore());
  expect(unanswered.size).toBeGreaterThan(0);
  return found;
}

if (driver === 'postgres') {
  describe('pg is given one query at a time on each client', () => {
    it.each([Bare, Hooked, Timed, Tracked, Full, Listened])(
      'through the life of a %p ticket',
      async (type) => {
        const life = async () => {
          const ticket = await newTicket(type);
          await ticket.startAndSave();
          await db.dataSource.transaction(() => ticket.touchAndSave());
          db.advance('1 day');
          await db.flow.jobs.runDue();
          await db.flow.bulk(type, 'start', { where: { id: ticket.id } });
          await ticket.reload();
          await ticket.softRemove();
          await ticket.recover();
          await ticket.remove();
        };
        expect(await sentSideBySide(life)).toEqual([]);
      },
    );

    it('when the calls of one transaction are started side by side', async () => {
      const [ann] = await newUsers('ann');
      const tickets = [await openTicket(Full), await openTicket(Full), await openTicket(Tracked)];
      const calls = () =>
        db.dataSource.transaction(() =>
          Promise.all(
            tickets.flatMap((ticket) => [
              ticket.prepareAndSave(ann, ann),
              db.flow.history(ticket),
              db.flow.work.list({ entity: ticket }),
              db.flow.jobs.list({ entity: ticket }),
            ]),
          ),
        );
      expect(await sentSideBySide(calls)).toEqual([]);
      expect((await copyOf(tickets[2])).currentWorkOwners.prepare?.assignedTo.id).toBe(ann.id);
    });
  });
}
