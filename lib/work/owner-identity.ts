import type { EntityManager } from 'typeorm';
import type { Ref } from '../storage/references';
import { ownerRef } from '../storage/work/owner-ref';
import type { Question, WorkRules, Workowner } from '../workchart/compiled-workchart';
import { workownerOf } from '../workchart/owners';
import { RUN, RUN_RULES } from './subject-types';
import { managerOf, type WorkContext } from './work-context';

/** A person as one class's work knows them, or as runs do. */
export interface OwnerIdentity {
  readonly subjectType: string;
  readonly rules: WorkRules;
  readonly owner: Workowner | undefined;
  readonly ref: Ref;
}

export interface IdentityInGroups extends OwnerIdentity {
  readonly groups: readonly string[];
}

export function identitiesOf({ store, types }: WorkContext, person: unknown): OwnerIdentity[] {
  const identities = types.classes.flatMap(({ binding, workchart }): OwnerIdentity[] => {
    const owner = workownerOf(workchart.owners, person);
    if (!owner) return [];
    return [
      { subjectType: binding.key, rules: workchart, owner, ref: ownerRef(store, workchart.owners, person) },
    ];
  });
  if (identities.length > 0 && !store.dataSource.hasMetadata((person as object).constructor))
    return identities;
  return [
    ...identities,
    { subjectType: RUN, rules: RUN_RULES, owner: undefined, ref: ownerRef(store, [], person) },
  ];
}

export async function identitiesInGroups(
  workContext: WorkContext,
  person: object,
  given: EntityManager | undefined,
): Promise<IdentityInGroups[]> {
  const manager = managerOf(workContext, given);
  const asked = new Map<Question, unknown>();
  const identities = [];
  for (const identity of identitiesOf(workContext, person))
    identities.push({
      ...identity,
      groups: await workContext.directory.groupsOf(person, identity.owner, manager, asked),
    });
  return identities;
}
