import { InvalidWorkOwner, WorkForbidden, WorkTaken } from '../errors';
import { sameRef } from '../storage/references';
import type { Store } from '../storage/store';
import { ownerRef } from '../storage/work/owner-ref';
import { delegateOf } from '../workchart/compiled-workchart';
import { requireWorkowner, workownerOf } from '../workchart/owners';
import { currentAssignment } from '../workchart/task';
import type { Desk } from './desk';
import type { SeatInGroups } from './seats';

/** Why the person may not claim the item, four eyes aside; undefined if they may. */
export function claimRefusal(desk: Desk, seats: readonly SeatInGroups[]): Error | undefined {
  const { rules } = desk.ledger;
  const { delegate, group, status } = desk.task;
  const seat = seats.find((other) => other.rules === rules);
  if (!seat || (seat.owner && !delegateOf(rules, delegate).owners.includes(seat.owner)))
    return new WorkForbidden(`${desk.name} is not for owners of this person's model.`);
  if (group !== null && !seat.groups.includes(group)) {
    return new WorkForbidden(
      `${desk.name} is offered to the group "${group}", which is not among this person's "groups". Reassign it to them instead.`,
    );
  }
  if (status === 'offered') return undefined;
  return new WorkTaken(`${desk.name} has been taken already. Claim another item.`);
}

export function isOwner(store: Store, { ledger, task }: Desk, person: object): boolean {
  const { owners } = ledger.rules;
  const owner = currentAssignment(task)?.assignedTo;
  if (!owner || (owners.length > 0 && !workownerOf(owners, person))) return false;
  return sameRef(ownerRef(store, owners, owner), ownerRef(store, owners, person));
}

export function requireOwner(store: Store, desk: Desk, person: object, verb: string): void {
  if (isOwner(store, desk, person)) return;
  throw new WorkForbidden(`Only the owner of ${desk.name} may ${verb} it, and this person does not have it.`);
}

/** Refuses a new owner, or an assigner, of a model that the task does not take. */
export function checkPeople(desk: Desk, to: unknown, by: unknown): void {
  const { rules } = desk.ledger;
  if (to === null || to === undefined) throw new InvalidWorkOwner(`Say whom ${desk.name} is to go to.`);
  if (rules.owners.length === 0) return;
  requireWorkowner(delegateOf(rules, desk.task.delegate).owners, to, `The owner of ${desk.name}`);
  if (by !== null) requireWorkowner(rules.owners, by, `Whoever assigns ${desk.name}`);
}
