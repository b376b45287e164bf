import type { Reason } from '../errors';
import { listOf } from '../flowchart/definition-reader';
import type { Call } from '../flowchart/transition';
import { delegateOf } from '../workchart/compiled-workchart';
import { barsOn, findBar } from '../workchart/four-eyes';
import { isSameOwner, workownerOf } from '../workchart/owners';
import { lastOwner, lendersOf, type Task } from '../workchart/task';
import { seatsOf, tallyOf } from '../workchart/votes';
import type { EntityState } from './entity-state';
import { persistence } from './persistence';

/** What an entity's open tasks say to an action. */
export interface TaskVerdict {
  readonly refusal?: Reason;
  /** The tasks that firing it completes. */
  readonly completes: readonly string[];
}

const completing = new WeakMap<object, string>();

/** Has the actions on this instance complete only one task, though their actor may own others that list them. */
export function completeOnly(entity: object, delegate: string): void {
  completing.set(entity, delegate);
}

/** Loads the work and the stays of an entity that was loaded without them. */
export function loadMissingWork(
  entity: object,
  { tasks }: EntityState,
  manager: Call['manager'],
): Promise<void> | undefined {
  return tasks ? undefined : persistence().loadWork(entity, manager);
}

/** Those of the tasks that a person has, or else the first that they may claim. */
async function tasksOf(
  entity: object,
  entityState: EntityState,
  tasks: readonly Task[],
  { by, manager }: Call,
): Promise<Task[]> {
  const { model } = entityState;
  const { rules } = model;
  const owner = workownerOf(rules.owners, by);
  if (!owner) return [];
  const person = by as object;
  const groups =
    model.connections.length > 0
      ? await persistence().groupsOf(entity, person, owner, manager)
      : listOf(await owner.groups?.(person, manager));
  if (!groups) return [];
  // A lent task offers no action until it has been handed back.
  const own = tasks.filter(
    (task) =>
      task.status === 'assigned' &&
      lendersOf(task).length === 0 &&
      isSameOwner(rules.owners, lastOwner(task) as object, person),
  );
  const claimable = tasks.filter(
    (task) =>
      task.status === 'offered' &&
      delegateOf(rules, task.delegate).owners.includes(owner) &&
      (task.group === null || groups.includes(task.group)) &&
      !findBar(rules, barsOn(rules, entityState.loadedTasks(), task), person),
  );
  return own.length > 0 ? own : claimable.slice(0, 1);
}

/** Judges a caller's action by the open approvals and owner-only tasks that list it. The work must be loaded. */
export async function judgeByTasks(
  entity: object,
  entityState: EntityState,
  action: string,
  call: Call,
): Promise<TaskVerdict> {
  const { rules } = entityState.model;
  const tasks = entityState.loadedTasks();
  const seat = tasks.open.find(({ delegate }) => rules.delegates.get(delegate)?.approval?.approve === action);
  if (seat) {
    const { yes, no, quorum = 'its quorum' } = tallyOf(seatsOf(tasks, seat));
    const message = `"${action}" waits for the vote of "${seat.delegate}": ${yes} of ${quorum} have approved, and ${no} rejected`;
    return { refusal: { code: 'VOTE_OPEN', message }, completes: [] };
  }
  const listing = tasks.open.filter(({ delegate }) => {
    const { approval, actions } = delegateOf(rules, delegate);
    return !approval && actions.includes(action);
  });
  const guarding = listing.filter(({ delegate }) => delegateOf(rules, delegate).ownerOnly);
  if (guarding.length === 0) return { completes: [] };
  const theirs = await tasksOf(entity, entityState, listing, call);
  const named = theirs.filter(({ delegate }) => delegate === completing.get(entity));
  if (theirs.length > 0)
    return { completes: (named.length > 0 ? named : theirs).map(({ delegate }) => delegate) };
  const names = listing.map(({ delegate }) => `"${delegate}"`).join(' or ');
  const loan = listing.some((task) => lendersOf(task).length > 0) ? ', once it is back from its loan' : '';
  const message = `Only the owner of ${names} may "${action}"${call.by ? loan : ', and the call has no "by"'}`;
  return { refusal: { code: 'NOT_OWNER', message }, completes: [] };
}
