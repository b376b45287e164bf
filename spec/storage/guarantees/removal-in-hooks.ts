import type { EntityManager } from 'typeorm';
import { Full, Hooked, Listened } from './entities';
import { NOTHING_OPEN } from './stored';
import { copyOf, db, newTicket, openTicket, stored } from './support';
import { on, type Ticket, type TicketClass } from './tickets';

type Removal = (entity: Ticket, otherCopy: Ticket, manager: EntityManager) => Promise<unknown>;

const REMOVALS: Record<string, Removal> = {
  'entity.remove()': (entity) => entity.remove(),
  'remove() of another copy': (_, other) => other.remove(),
  'manager.delete()': ({ constructor, id }, _, manager) => manager.delete(constructor, id),
  'entity.softRemove()': (entity) => entity.softRemove(),
  'softRemove() of another copy': (_, other) => other.softRemove(),
  'manager.softDelete()': ({ constructor, id }, _, manager) => manager.softDelete(constructor, id),
};

/** Sets a hook that removes the ticket, and gives a check of what is left. */
async function removeIn(name: keyof typeof on, how: string, ticket: Ticket) {
  const type = ticket.constructor as TicketClass;
  const [other, kept] = [await copyOf(ticket), await copyOf(ticket)];
  const rows = await type.count({ withDeleted: true });
  const isSoft = how.includes('soft');
  const hook = jest.fn((entity, transition?) => REMOVALS[how](entity, other, transition?.manager));
  on[name] = hook;
  return async () => {
    expect(await stored(kept)).toMatchObject({ row: isSoft ? { softRemoved: true } : null, ...NOTHING_OPEN });
    expect(await type.count({ withDeleted: true })).toBe(isSoft ? rows : rows - 1);
    expect([hook.mock.calls.length, db.errors]).toEqual([1, []]);
  };
}

describe.each([Hooked, Full, Listened])('a hook that removes its own %p ticket', (type) => {
  describe.each(Object.keys(REMOVALS))('by %s', (how) => {
    it('lets a move that would start work and a timer resolve true, and leaves neither', async () => {
      const ticket = await newTicket(type);
      const expectRemoved = await removeIn('preprocess', how, ticket);
      expect(await ticket.startAndSave()).toBe(true);
      await expectRemoved();
    });

    it('lets a move that would keep its work resolve true, and ends that work', async () => {
      const ticket = await openTicket(type);
      const expectRemoved = await removeIn('postprocess', how, ticket);
      expect(await db.dataSource.transaction(() => ticket.touchAndSave())).toBe(true);
      await expectRemoved();
    });

    it('runs once in the background, and its job completes', async () => {
      const ticket = await newTicket(type);
      await ticket.archiveAndSave();
      const [job] = (await db.flow.jobs.list({ entity: ticket })).items;
      const expectRemoved = await removeIn('background', how, ticket);
      await db.flow.jobs.runDue();
      expect(await db.flow.jobs.get(job.id)).toMatchObject({ status: 'completed', attempts: 1, error: null });
      await expectRemoved();
    });

    it('removes nothing if it then throws, and the move can be repeated', async () => {
      const ticket = await openTicket(type);
      const [other, before] = [await copyOf(ticket), await stored(ticket)];
      on.preprocess = async (entity, { manager }) => {
        await REMOVALS[how](entity, other, manager!);
        throw new Error('planned');
      };
      await expect(ticket.finishAndSave()).rejects.toThrow('planned');
      expect(await stored(ticket)).toEqual(before);
      delete on.preprocess;
      await ticket.finishAndSave();
      expect((await stored(other)).row).toMatchObject({ state: 'done', softRemoved: false });
    });

    if (!type.has.timer) return;

    it('runs once when a timer makes the move', async () => {
      const expectRemoved = await removeIn('preprocess', how, await openTicket(type));
      db.advance('1 day');
      await db.flow.jobs.runDue();
      await expectRemoved();
    });
  });
});

describe('a listener', () => {
  it.each([
    'entity.softRemove()',
    'softRemove() of another copy',
    'entity.remove()',
    'remove() of another copy',
  ])('that calls %s in afterUpdate leaves no work or timer', async (how) => {
    const ticket = await newTicket(Listened);
    const expectRemoved = await removeIn('afterUpdate', how, ticket);
    expect(await ticket.startAndSave()).toBe(true);
    await expectRemoved();
  });

  it.each(['finish', 'touch'] as const)(
    'that calls %sAndSave() in beforeSoftRemove has its move recorded',
    async (action) => {
      const ticket = await openTicket(Listened);
      const state = action === 'finish' ? 'done' : 'open';
      on.beforeSoftRemove = (entity) => entity[`${action}AndSave`]();
      const committed = (on.afterCommit = jest.fn());
      await ticket.softRemove();
      expect(await stored(ticket)).toEqual({
        row: { state, title: '', softRemoved: true },
        history: ['null:open', `${action}:${state}`],
        ...NOTHING_OPEN,
      });
      expect(committed).toHaveBeenCalledTimes(1);
    },
  );
});
