import {
  InvalidArgument,
  InvalidWorkOwner,
  NotFound,
  WorkForbidden,
  WorkNotOpen,
  WorkTaken,
} from '../errors';
import { storedNote } from '../storage/note';
import type { WorkItem } from '../workchart/item';
import { lastOwner, lendersOf } from '../workchart/task';
import { allocateAfresh } from './allocate';
import { readOptions } from './arguments';
import { handBack } from './hand-back';
import { readItemFilter } from './item-filter';
import type { LockedWorkItem } from './locked-work-item';
import { identitiesOf } from './owner-identity';
import { checkPeople, isOwner, isSamePerson, requireOwner } from './permits';
import { openRows, type PageQuery } from './read-page';
import { ownStreams } from './streams';
import type { HandoverCall, Work } from './types';
import { withItem } from './with-item';
import type { WorkContext } from './work-context';

const PAGE = 200;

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

/** The calls that give an item to someone else, or back. */
export function passingOn(
  workContext: WorkContext,
): Pick<Work, 'release' | 'releaseAll' | 'reassign' | 'reassignAll' | 'lend'> {
  const { store } = workContext;

  async function change(
    id: string,
    person: object,
    { manager }: HandoverCall,
    apply: (locked: LockedWorkItem) => unknown,
  ): Promise<WorkItem> {
    return await withItem(workContext, id, { manager, person }, async (locked) => {
      await apply(locked);
      await locked.write();
      return locked.item();
    });
  }

  /** Changes items one at a time. `apply` gives false for one that is no longer the person's. */
  async function changeAll(
    person: object,
    query: PageQuery,
    { manager, note }: HandoverCall,
    apply: (locked: LockedWorkItem) => boolean | Promise<boolean>,
  ): Promise<{ changed: number; refusals: Error[] }> {
    storedNote(note);
    const counts = { changed: 0, refusals: [] as Error[] };
    for await (const { id, tenant } of openRows(store, query, manager, PAGE)) {
      try {
        counts.changed += await withItem(
          workContext,
          id,
          { manager, tenant: tenant ?? store.tenancy.of(person) },
          async (locked) => ((await apply(locked)) ? (await locked.write(), 1) : 0),
        );
      } catch (error) {
        if (error instanceof WorkForbidden || error instanceof InvalidWorkOwner) counts.refusals.push(error);
        else if (!(error instanceof WorkNotOpen || error instanceof NotFound)) throw error;
      }
    }
    return counts;
  }

  /** It goes by the person's queue alone, so that it also finds what they had before they changed tenants. */
  async function itemsOf(person: object): Promise<PageQuery> {
    const identities = identitiesOf(workContext, person).map((identity) => ({
      ...identity,
      tenant: undefined,
    }));
    return { ...(await readItemFilter(workContext, {})), order: 'priority', streams: ownStreams(identities) };
  }

  return {
    async release(id, user, given) {
      identitiesOf(workContext, user);
      const call = readOptions('release', given, ['note', 'manager']);
      return await change(id, user, call, (locked) => {
        requireOwner(store, locked, user, 'release');
        return handBack(workContext, locked, user, call.note, 'declined');
      });
    },

    async reassign(id, to, by = null, given) {
      const call = readOptions('reassign', given, ['note', 'from', 'manager']);
      const { from, note } = call;
      return await change(id, to, call, (locked) => {
        if (from !== undefined && !(from ? isOwner(store, locked, from) : locked.task.status === 'offered'))
          throw new WorkTaken(
            `${locked.name} has changed hands since it was looked at. Look again, and decide afresh.`,
          );
        give(locked, to, by, note);
      });
    },

    async lend(id, to, by = null, given) {
      const call = readOptions('lend', given, ['note', 'manager']);
      return await change(id, to, call, (locked) => {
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
        give(locked, to, by, call.note, 'lent');
      });
    },

    async reassignAll(from, to, by = null, given) {
      const call = readOptions('reassignAll', given, ['note', 'manager']);
      // An invalid person would fail every item, so it rejects the call before any item is read.
      for (const person of by ? [to, by] : [to]) identitiesOf(workContext, person);
      const outsider = store.tenancy.refusal(to, store.tenancy.of(from) ?? undefined);
      if (outsider) throw new WorkForbidden(`These items may not go to someone who ${outsider}.`);
      const { changed, refusals } = await changeAll(from, await itemsOf(from), call, (locked) =>
        isOwner(store, locked, from) ? (give(locked, to, by, call.note), true) : false,
      );
      return { reassigned: changed, refused: refusals.length };
    },

    async releaseAll(person, by = null, given) {
      const call = readOptions('releaseAll', given, ['note', 'manager']);
      if (by) identitiesOf(workContext, by);
      const release = async (locked: LockedWorkItem): Promise<boolean> => {
        const { editor, task } = locked;
        if (lendersOf(task).some((lender) => isSamePerson(store, locked, lender, person)))
          editor.hand(task, { assignedTo: null, assignedBy: by, note: call.note });
        else if (isOwner(store, locked, person))
          await handBack(workContext, locked, by, call.note, 'declined');
        else return false;
        allocateAfresh(editor, task, person);
        return true;
      };
      // What they have lent out would come back to them.
      const lent = await readItemFilter(workContext, { lender: person });
      const loans = await changeAll(
        person,
        { ...lent, order: 'priority', streams: undefined },
        call,
        release,
      );
      const own = await changeAll(person, await itemsOf(person), call, release);
      const [refusal] = [...loans.refusals, ...own.refusals];
      if (refusal) throw refusal;
      return { released: loans.changed + own.changed };
    },
  };
}
