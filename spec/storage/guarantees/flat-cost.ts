import { TransactionTracker } from '../../../lib/storage/transactions/transaction-tracker';
import { newUsers, type User } from '../../support/orders';
import { Full, Listened, NotEager, Tracked } from './entities';
import { copyOf, db, newTicket } from './support';
import type { Ticket, TicketClass } from './tickets';

/** Both are past the 50 tasks up to which a copy that lacks its work is given all of it. */
const [SHORT, LONG] = [26, 52];

/** A statement gives a list of rows, or a list of those if it is compound. */
const countRows = (result: any): number => (Array.isArray(result) ? result.flat().length : 0);

async function rowsReturnedDuring(work: () => Promise<unknown>) {
  const execute = jest.spyOn(TransactionTracker.prototype, 'execute');
  await work();
  const results = await Promise.all(execute.mock.results.map(({ value }) => value));
  execute.mockRestore();
  return results.reduce((rows, result) => rows + countRows(result?.raw ?? result), 0);
}

let users: User[];
const ownerIn = (round: number) => users[round % users.length];

/** A ticket that is done for the given time, with two finished tasks from each round. */
async function withPast(type: TicketClass, rounds: number) {
  const ticket = await newTicket(type);
  await ticket.loadWork();
  for (let round = 0; round < rounds; round++) {
    await ticket.start();
    await ticket.prepare(ownerIn(round), null);
    await ticket.finish();
  }
  return copyOf(await ticket.save());
}

async function oneMoreRound(ticket: Ticket, round: number) {
  await ticket.startAndSave();
  await ticket.prepareAndSave(ownerIn(round), null);
  await ticket.finishAndSave();
}

describe.each([Tracked, Full, Listened, NotEager])('a %p ticket with a long past', (type) => {
  beforeAll(async () => void (users = await newUsers('ann', 'bob', 'cid')));

  it('moves with no more rows from the database than one with a short past', async () => {
    async function costAfter(rounds: number) {
      const ticket = await withPast(type, rounds);
      return {
        opening: await rowsReturnedDuring(() => ticket.startAndSave()),
        ending: await rowsReturnedDuring(() => ticket.finishAndSave()),
        inMemory: await rowsReturnedDuring(async () => (await ticket.start(), ticket.save())),
        final: await rowsReturnedDuring(() => ticket.closeAndSave()),
      };
    }
    const short = await costAfter(SHORT);
    expect(short.ending).toBeGreaterThan(0);
    expect(await costAfter(LONG)).toEqual(short);
  });

  it('keeps its whole trace and the order of its items, also when a copy has missed a round', async () => {
    const ticket = await withPast(type, LONG);
    const rival = await copyOf(ticket);
    await rival.loadWork();
    await oneMoreRound(rival, LONG);
    // With a version, a copy that has missed a round may not move.
    if (type.has.version) await ticket.reload();
    if (type.has.eager === false) await ticket.loadWork();
    await oneMoreRound(ticket, LONG + 1);

    const rounds = Array.from({ length: LONG + 2 }, (_, round) => ownerIn(round).id);
    const loaded = await copyOf(ticket);
    await loaded.loadWork();
    for (const { workprocessor } of [ticket, loaded]) {
      const trace = workprocessor.delegateActions.prepare.workOwnersTrace;
      expect(trace.map(({ assignedTo }) => assignedTo?.id)).toEqual(rounds);
    }
    const items = await db.dataSource.manager.find<any>('FlowchartWork', {
      where: { subjectType: type.table, subjectId: String(ticket.id) },
      order: { position: 'ASC' },
    });
    expect(items.map(({ position, delegate, ownerId }) => [position, delegate, ownerId])).toEqual(
      rounds.flatMap((owner, round) => [
        [2 * round + 1, 'prepare', String(owner)],
        [2 * round + 2, 'review', null],
      ]),
    );
  });
});
