import { StaleState, ValidationFailed } from 'typeorm-flowchart';
import { TICKETS } from './entities';
import { copyOf, db, newTicket, stored } from './support';
import { on } from './tickets';

const TOO_LONG = 'x'.repeat(21);

describe.each(TICKETS.filter(({ has }) => has.rule))('an invalid copy of a %p ticket', (type) => {
  const invalidCopy = async () => Object.assign(await newTicket(type), { title: TOO_LONG });

  it('rejects StaleState when a rival has moved the row, and runs no hook', async () => {
    const ticket = await invalidCopy();
    await (await copyOf(ticket)).closeAndSave();
    const before = await stored(ticket);
    const hook = (on.preprocess = jest.fn());
    const stale = { name: 'StaleState', expected: 'new', actual: 'closed' };
    await expect(ticket.startAndSave()).rejects.toMatchObject(stale);
    await expect(db.dataSource.transaction(() => ticket.startAndSave())).rejects.toMatchObject(stale);
    expect([ticket.currentState, ticket.title, hook.mock.calls]).toEqual(['new', TOO_LONG, []]);
    expect(await stored(ticket)).toEqual(before);
  });

  it('rejects StaleState when a rival has deleted the row', async () => {
    const ticket = await invalidCopy();
    await type.delete(ticket.id);
    await expect(ticket.startAndSave()).rejects.toThrow(StaleState);
  });

  const error = type.has.version ? StaleState : ValidationFailed;
  it(`rejects ${error.name} when a rival has changed only another column`, async () => {
    const ticket = await invalidCopy();
    await Object.assign(await copyOf(ticket), { code: `rival ${ticket.id}` }).save();
    const before = await stored(ticket);
    await expect(ticket.startAndSave()).rejects.toThrow(error);
    expect([ticket.currentState, await stored(ticket)]).toEqual(['new', before]);
  });
});
