import { useDatabase } from '../../support/database';
import { newTicket, stored } from './stored';
import { defineTicket } from './tickets';

describe('with the query cache always enabled,', () => {
  const types = [defineTicket('CachedBare', {}), defineTicket('CachedListened', { listeners: true })];
  // No entry may expire during a test.
  useDatabase(types, { dataSource: { cache: { alwaysEnabled: true, duration: 600_000 } } });

  describe.each(types)('a %p ticket', (type) => {
    it('stores each partial save, also one that sets an earlier value again', async () => {
      const ticket = await newTicket(type, { title: 'a' });
      for (const title of ['b', 'a', 'b', 'a']) {
        await type.save({ id: ticket.id, title });
        expect((await stored(ticket)).row?.title).toBe(title);
      }
    });

    it('stores each save of an instance, also one that sets an earlier value again', async () => {
      const ticket = await newTicket(type, { title: 'a' });
      for (const title of ['b', 'a', 'b', 'a']) {
        await Object.assign(ticket, { title }).save();
        expect((await stored(ticket)).row?.title).toBe(title);
      }
    });

    it('stores each move, also one back to an earlier state', async () => {
      const ticket = await newTicket(type, { processStatus: 'open' });
      for (const action of ['finish', 'start', 'finish', 'start'] as const) {
        await ticket[`${action}AndSave`]();
        expect((await stored(ticket)).row?.state).toBe(ticket.currentState);
      }
    });

    it('stores a soft removal after a recovery', async () => {
      const ticket = await newTicket(type);
      for (const call of ['softRemove', 'recover', 'softRemove', 'recover'] as const) {
        await ticket[call]();
        expect((await stored(ticket)).row?.softRemoved).toBe(call === 'softRemove');
      }
    });
  });
});
