import { InvalidArgument, InvalidWorkOwner, NotFound, WorkForbidden, WorkNotOpen } from '../errors';
import { storedNote } from '../storage/note';
import type { WorkItem } from '../workchart/item';
import { lastOwner, lendersOf } from '../workchart/task';
import { readOptions } from './arguments';
import type { Desk } from './desk';
import { checkPeople, isOwner, requireOwner } from './permits';
import { openRows } from './read-page';
import { readScope } from './scope';
import { seatsOf } from './seats';
import { ownStreams } from './streams';
import type { HandoverCall, Work } from './types';
import { withItem } from './with-item';
import type { Workplace } from './workplace';

const PAGE = 200;

/** The calls that give an item to someone else, or back. */
export function passingOn(workplace: Workplace): Pick<Work, 'release' | 'reassign' | 'reassignAll' | 'lend'> {
  const { store } = workplace;

  async function change(
    name: string,
    id: string,
    given: HandoverCall | undefined,
    apply: (desk: Desk, note: string | undefined) => void,
  ): Promise<WorkItem> {
    const { manager, note } = readOptions(name, given, ['note', 'manager']);
    return await withItem(workplace, id, { manager }, async (desk) => {
      apply(desk, note);
      await desk.write();
      return desk.item();
    });
  }

  function give(desk: Desk, to: object, by: object | null, note: string | undefined, loan?: 'lent'): void {
    checkPeople(desk, to, by);
    desk.ledger.hand(desk.task, { assignedTo: to, assignedBy: by, note, loan });
  }

  return {
    async release(id, user, call) {
      seatsOf(workplace, user);
      return await change('release', id, call, (desk, note) => {
        requireOwner(store, desk, user, 'release');
        const lender = lendersOf(desk.task).at(-1) ?? null;
        desk.ledger.hand(desk.task, {
          assignedTo: lender,
          assignedBy: user,
          note,
          loan: lender ? 'declined' : undefined,
        });
      });
    },

    reassign: (id, to, by = null, call) =>
      change('reassign', id, call, (desk, note) => give(desk, to, by, note)),

    lend: (id, to, by = null, call) =>
      change('lend', id, call, (desk, note) => {
        checkPeople(desk, to, by);
        if (!lastOwner(desk.task)) {
          if (!by)
            throw new InvalidArgument(`Nobody has ${desk.name}, so say who lends it and is to get it back.`);
          give(desk, by, by, undefined);
        }
        if (isOwner(store, desk, to))
          throw new InvalidArgument(`${desk.name} cannot be lent to its own owner.`);
        give(desk, to, by, note, 'lent');
      }),

    async reassignAll(from, to, by = null, call) {
      const { manager, note } = readOptions('reassignAll', call, ['note', 'manager']);
      // What is wrong for every item is refused once.
      for (const person of by ? [to, by] : [to]) seatsOf(workplace, person);
      storedNote(note);
      const query = { ...readScope(workplace, {}), streams: ownStreams(seatsOf(workplace, from)) };
      const counts = { reassigned: 0, refused: 0 };
      for await (const { id } of openRows(store, query, manager, PAGE)) {
        try {
          counts.reassigned += await withItem(workplace, id, { manager }, async (desk) => {
            if (!isOwner(store, desk, from)) return 0;
            give(desk, to, by, note);
            await desk.write();
            return 1;
          });
        } catch (error) {
          if (error instanceof WorkForbidden || error instanceof InvalidWorkOwner) counts.refused++;
          else if (!(error instanceof WorkNotOpen || error instanceof NotFound)) throw error;
        }
      }
      return counts;
    },
  };
}
