import { newUsers } from '../../support/orders';
import { Bare, Checked, Full, Listened, Tracked, Versioned } from './entities';
import { whileOpen } from './stored';
import { copyOf, stored, subscribe } from './support';
import { on, type Ticket, type TicketClass } from './tickets';

type Stage = 'beforeInsert' | 'afterInsert';

/** Uses the class's own listener where it has one, and otherwise a subscriber. */
function listen(type: TicketClass, stage: Stage, listener: (ticket: Ticket) => unknown) {
  if (type.has.listeners) on[stage] = listener;
  else subscribe({ listenTo: () => type, [stage]: ({ entity }: { entity: Ticket }) => listener(entity) });
}

describe.each([Bare, Versioned, Checked, Tracked, Full, Listened])('the insert of a %p ticket', (type) => {
  const started = {
    row: { state: 'open', title: '', softRemoved: false },
    history: ['null:new', 'start:open'],
    ...whileOpen(type),
  };

  it.each([
    ['beforeInsert', 'start'],
    ['afterInsert', 'startAndSave'],
  ] as const)('stores the move when %s calls %s()', async (stage, call) => {
    listen(type, stage, (ticket) => ticket[call]());
    const committed = (on.afterCommit = jest.fn());
    const ticket = await new type().save();
    expect([ticket.currentState, await stored(ticket)]).toEqual(['open', started]);
    expect(committed).toHaveBeenCalledTimes(type.has.afterCommit ? 1 : 0);
    expect(await ticket.finishAndSave()).toBe(true);
  });

  it('leaves a move that afterInsert makes in memory for the next save', async () => {
    listen(type, 'afterInsert', (ticket) => ticket.start());
    const ticket = await new type().save();
    expect([ticket.currentState, (await stored(ticket)).history]).toEqual(['open', ['null:new']]);
    expect(await stored(await ticket.save())).toEqual(started);
  });

  if (!type.has.work) return;

  it.each([
    ['beforeInsert', 'assist'],
    ['afterInsert', 'assistAndSave'],
  ] as const)('stores the assignment once when %s calls %s()', async (stage, call) => {
    const [ann, bob] = await newUsers('ann', 'bob');
    listen(type, stage, (ticket) => ticket[call](ann, bob));
    const ticket = Object.assign(new type(), { title: '' });
    await ticket.startAndSave();
    expect(await stored(ticket)).toEqual({ ...started, openWork: ['assist', 'prepare', 'review'] });
    for (const copy of [ticket, await copyOf(ticket)]) {
      expect(copy.workprocessor.delegateActions.assist.workOwnersTrace).toMatchObject([
        { assignedTo: { id: ann.id }, assignedBy: { id: bob.id } },
      ]);
    }
  });
});
