import { InvalidArgument, InvalidWorkOwner, NotFound, WorkForbidden, WorkNotOpen } from '../errors';
import { storedNote } from '../storage/note';
import type { WorkItem } from '../workchart/item';
import { lastOwner, lendersOf } from '../workchart/task';
import { readOptions } from './arguments';
import type { LockedWorkItem } from './locked-work-item';
import { checkPeople, isOwner, requireOwner } from './permits';
import { openRows } from './read-page';
import { readItemFilter } from './item-filter';
import { identitiesOf } from './owner-identity';
import { ownStreams } from './streams';
import type { HandoverCall, Work } from './types';
import { withItem } from './with-item';
import type { WorkContext } from './work-context';

const PAGE = 200;

/** The calls that give an item to someone else, or back. */
export function passingOn(
  workContext: WorkContext,
): Pick<Work, 'release' | 'reassign' | 'reassignAll' | 'lend'> {
  const { store } = workContext;

  async function change(
    name: string,
    id: string,
    given: HandoverCall | undefined,
    apply: (locked: LockedWorkItem, note: string | undefined) => void,
  ): Promise<WorkItem> {
    const { manager, note } = readOptions(name, given, ['note', 'manager']);
    return await withItem(workContext, id, { manager }, async (locked) => {
      apply(locked, note);
      await locked.write();
      return locked.item();
    });
  }

  function give(
    locked: LockedWorkItem,
    to: object,
    by: object | null,
    note: string | undefined,
    loan?: 'lent',
  ): void {
    checkPeople(locked, to, by);
    locked.editor.hand(locked.task, { assignedTo: to, assignedBy: by, note, loan });
  }

  return {
    async release(id, user, call) {
      identitiesOf(workContext, user);
      return await change('release', id, call, (locked, note) => {
        requireOwner(store, locked, user, 'release');
        const lender = lendersOf(locked.task).at(-1) ?? null;
        locked.editor.hand(locked.task, {
          assignedTo: lender,
          assignedBy: user,
          note,
          loan: lender ? 'declined' : undefined,
        });
      });
    },

    reassign: (id, to, by = null, call) =>
      change('reassign', id, call, (locked, note) => give(locked, to, by, note)),

    lend: (id, to, by = null, call) =>
      change('lend', id, call, (locked, note) => {
        checkPeople(locked, to, by);
        if (!lastOwner(locked.task)) {
          if (!by)
            throw new InvalidArgument(
              `Nobody has ${locked.name}, so say who lends it and is to get it back.`,
            );
          give(locked, by, by, undefined);
        }
        if (isOwner(store, locked, to))
          throw new InvalidArgument(`${locked.name} cannot be lent to its own owner.`);
        give(locked, to, by, note, 'lent');
      }),

    async reassignAll(from, to, by = null, call) {
      const { manager, note } = readOptions('reassignAll', call, ['note', 'manager']);
      // What is wrong for every item is refused once.
      for (const person of by ? [to, by] : [to]) identitiesOf(workContext, person);
      storedNote(note);
      const query = {
        ...readItemFilter(workContext, {}),
        streams: ownStreams(identitiesOf(workContext, from)),
      };
      const counts = { reassigned: 0, refused: 0 };
      for await (const { id } of openRows(store, query, manager, PAGE)) {
        try {
          counts.reassigned += await withItem(workContext, id, { manager }, async (locked) => {
            if (!isOwner(store, locked, from)) return 0;
            give(locked, to, by, note);
            await locked.write();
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
