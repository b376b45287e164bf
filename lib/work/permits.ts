import { InvalidWorkOwner, WorkForbidden, WorkTaken } from '../errors';
import { sameRef } from '../storage/references';
import type { Store } from '../storage/store';
import { ownerRef } from '../storage/work/owner-ref';
import { delegateOf } from '../workchart/compiled-workchart';
import { requireWorkowner, workownerOf } from '../workchart/owners';
import { currentAssignment } from '../workchart/task';
import type { LockedWorkItem } from './locked-work-item';
import type { IdentityInGroups } from './owner-identity';

/** Why the person may not claim the item, four eyes aside; undefined if they may. */
export function claimRefusal(
  locked: LockedWorkItem,
  identities: readonly IdentityInGroups[],
): Error | undefined {
  const { rules } = locked.editor;
  const { delegate, group, status } = locked.task;
  const identity = identities.find((other) => other.rules === rules);
  if (!identity || (identity.owner && !delegateOf(rules, delegate).owners.includes(identity.owner)))
    return new WorkForbidden(`${locked.name} is not for owners of this person's model.`);
  if (group !== null && !identity.groups.includes(group)) {
    return new WorkForbidden(
      `${locked.name} is offered to the group "${group}", which is not among this person's "groups". Reassign it to them instead.`,
    );
  }
  if (status === 'offered') return undefined;
  return new WorkTaken(`${locked.name} has been taken already. Claim another item.`);
}

/** `known` is someone from the item's trace. */
export function isSamePerson(
  store: Store,
  { editor }: LockedWorkItem,
  known: object,
  person: object,
): boolean {
  const { owners } = editor.rules;
  if (owners.length > 0 && !workownerOf(owners, person)) return false;
  return sameRef(ownerRef(store, owners, known), ownerRef(store, owners, person));
}

export function isOwner(store: Store, locked: LockedWorkItem, person: object): boolean {
  const owner = currentAssignment(locked.task)?.assignedTo;
  return owner ? isSamePerson(store, locked, owner, person) : false;
}

export function requireOwner(store: Store, locked: LockedWorkItem, person: object, verb: string): void {
  if (isOwner(store, locked, person)) return;
  throw new WorkForbidden(
    `Only the owner of ${locked.name} may ${verb} it, and this person does not have it.`,
  );
}

/** Refuses a new owner, or an assigner, of a model that the task does not take. */
export function checkPeople(locked: LockedWorkItem, to: unknown, by: unknown): void {
  const { rules } = locked.editor;
  if (to === null || to === undefined) throw new InvalidWorkOwner(`Say whom ${locked.name} is to go to.`);
  if (rules.owners.length === 0) return;
  requireWorkowner(delegateOf(rules, locked.task.delegate).owners, to, `The owner of ${locked.name}`);
  if (by !== null) requireWorkowner(rules.owners, by, `Whoever assigns ${locked.name}`);
}
