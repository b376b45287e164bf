import { TICKETS } from './entities';
import { NOTHING_OPEN } from './stored';
import { copyOf, newTicket, stored } from './support';

describe.each(TICKETS)('a soft-removed %p ticket that is loaded withDeleted', (type) => {
  it('can be moved in every form, stays soft-removed, and gets no work or timer', async () => {
    const ticket = await copyOf(await (await newTicket(type)).softRemove());
    expect(await ticket.startAndSave()).toBe(true);
    expect(await stored(ticket)).toMatchObject({ row: { state: 'open' }, ...NOTHING_OPEN });
    ticket.title = 'changed';
    expect(await ticket.finishAndSave()).toBe(true);
    await ticket.start();
    await ticket.save();
    expect(await stored(ticket)).toEqual({
      row: { state: 'open', title: 'changed', softRemoved: true },
      history: ['null:new', 'start:open', 'finish:done', 'start:open'],
      ...NOTHING_OPEN,
    });
  });
});
