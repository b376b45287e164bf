import type { EntityManager } from 'typeorm';
import type { Ref } from '../storage/references';
import { ownerRef } from '../storage/work/owner-ref';
import type { Question, WorkRules, Workowner } from '../workchart/compiled-workchart';
import { workownerOf } from '../workchart/owners';
import { RUN, RUN_RULES } from './subject-types';
import { managerOf, type Workplace } from './workplace';

/** A person as one class's work knows them, or as runs do. */
export interface Seat {
  readonly subjectType: string;
  readonly rules: WorkRules;
  readonly owner: Workowner | undefined;
  readonly ref: Ref;
}

export interface SeatInGroups extends Seat {
  readonly groups: readonly string[];
}

export function seatsOf({ store, types }: Workplace, person: unknown): Seat[] {
  const seats = types.classes.flatMap(({ binding, workchart }): Seat[] => {
    const owner = workownerOf(workchart.owners, person);
    if (!owner) return [];
    return [
      { subjectType: binding.key, rules: workchart, owner, ref: ownerRef(store, workchart.owners, person) },
    ];
  });
  if (seats.length > 0 && !store.dataSource.hasMetadata((person as object).constructor)) return seats;
  return [
    ...seats,
    { subjectType: RUN, rules: RUN_RULES, owner: undefined, ref: ownerRef(store, [], person) },
  ];
}

export async function seatsInGroups(
  workplace: Workplace,
  person: object,
  given: EntityManager | undefined,
): Promise<SeatInGroups[]> {
  const manager = managerOf(workplace, given);
  const asked = new Map<Question, unknown>();
  const seats = [];
  for (const seat of seatsOf(workplace, person))
    seats.push({ ...seat, groups: await workplace.roster.groupsOf(person, seat.owner, manager, asked) });
  return seats;
}
