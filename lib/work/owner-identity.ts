import type { EntityManager } from 'typeorm';
import type { Ref } from '../storage/references';
import { ownerRef } from '../storage/work/owner-ref';
import type { Question, WorkRules, Workowner } from '../workchart/compiled-workchart';
import { workownerOf } from '../workchart/owners';
import { allOf, anyOf, type Condition, where } from './condition';
import { RUN, RUN_RULES } from './subject-types';
import { managerOf, type WorkContext } from './work-context';

/** A person as one class's work knows them, or as runs do. */
export interface OwnerIdentity {
  readonly subjectType: string;
  readonly rules: WorkRules;
  readonly owner: Workowner | undefined;
  readonly ref: Ref;
  /** Whose items of this kind they see. Undefined for all, and null for none. */
  readonly tenant: string | null | undefined;
  /** Whether items of this kind belong to tenants. */
  readonly hasTenants: boolean;
}

export interface IdentityInGroups extends OwnerIdentity {
  readonly groups: readonly string[];
}

export function identitiesOf({ store, types }: WorkContext, person: unknown): OwnerIdentity[] {
  const identityOf = (subjectType: string, rules: WorkRules, owner: Workowner | undefined): OwnerIdentity => {
    const ref = ownerRef(store, rules.owners, person);
    const [own, hasTenants] = [store.tenancy.of(person), store.tenancy.covers(subjectType)];
    return {
      subjectType,
      rules,
      owner,
      ref,
      tenant: hasTenants || own === null ? own : undefined,
      hasTenants,
    };
  };
  const identities = types.classes.flatMap(({ binding, workchart }) => {
    const owner = workownerOf(workchart.owners, person);
    return owner ? identityOf(binding.key, workchart, owner) : [];
  });
  if (identities.length > 0 && !store.dataSource.hasMetadata((person as object).constructor))
    return identities;
  return [...identities, identityOf(RUN, RUN_RULES, undefined)];
}

/** Narrows a condition on items to those that the person's tenant lets them see. */
export function seenBy({ tenant }: OwnerIdentity, condition: Condition): Condition {
  if (tenant === undefined) return condition;
  return allOf([condition, tenant === null ? anyOf([]) : where('{tenant} = ?', tenant)]);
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
