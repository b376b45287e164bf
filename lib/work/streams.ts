import { groupBy } from '../storage/tables/chunks';
import { personalQueue, sharedQueue } from '../storage/work/inbox-keys';
import { allOf, anyOf, type Condition, where } from './condition';
import { ofTypes } from './item-filter';
import { type IdentityInGroups, type OwnerIdentity, seenBy } from './owner-identity';

/** A statement can merge only so many index ranges. Past this, each class's queues are read as one and sorted. */
const MAX_RANGES = 200;

/** The items that a person has, as one index range for each kind of subject. */
export function ownStreams(identities: readonly OwnerIdentity[]): Condition[] {
  const queues = new Map(
    identities.map((identity) => [personalQueue(identity.subjectType, identity.ref), identity]),
  );
  return [...queues].map(([queue, identity]) => seenBy(identity, where('{queue} = ?', queue)));
}

/** What keeps an item in one of a person's queues from being offered to them. */
function limitsOf({ subjectType, rules, owner, ref }: OwnerIdentity): Condition {
  const closed = [...rules.delegates.values()].filter(
    ({ owners }) => !owners.some((other) => other === owner),
  );
  const limits = [];
  if (closed.length > 0)
    limits.push(
      where(
        'NOT ({delegate} IN (...))',
        closed.map(({ name }) => name),
      ),
    );
  if (rules.hasFourEyes)
    limits.push(
      where('{hiddenFrom} IS NULL OR {hiddenFrom} NOT LIKE ?', `%${personalQueue(subjectType, ref)}%`),
    );
  return allOf(limits);
}

/** Someone who serves all tenants cannot list their queues, and finds the items by their group. */
function ofAllTenants(subjectType: string, groups: readonly (string | null)[]): Condition[] {
  const offered = [where("{status} = 'offered'"), ofTypes([subjectType])];
  return groups.map((group) =>
    allOf([group === null ? where('{group} IS NULL') : where('{group} = ?', group), ...offered]),
  );
}

/** The items that a person may claim. No item is in two streams. */
export function offeredStreams(identities: readonly IdentityInGroups[]): Condition[] {
  const known = identities.filter(({ tenant }) => tenant !== null);
  const families = [...groupBy(known, ({ subjectType }) => subjectType).values()].map((family) => {
    const groups = [...new Set([null, ...family.flatMap((identity) => identity.groups)])];
    // Classes that share a table share their queues, and a row does not tell which of them it is for.
    const strict = family.filter(({ rules }) => rules.hasFourEyes);
    return {
      ...(family[0] as OwnerIdentity),
      groups,
      limits: anyOf((strict.length > 0 ? strict : family).map(limitsOf)),
    };
  });
  const isMany = families.reduce((sum, { groups }) => sum + groups.length, 0) > MAX_RANGES;
  return families.flatMap(({ subjectType, tenant, hasTenants, groups, limits }) => {
    const queues = groups.map((group) => sharedQueue(subjectType, group, tenant ?? null));
    let ranges = isMany
      ? [where('{queue} IN (...)', queues)]
      : queues.map((queue) => where('{queue} = ?', queue));
    if (hasTenants && tenant === undefined) {
      ranges = ofAllTenants(subjectType, groups);
      if (isMany) ranges = [anyOf(ranges)];
    }
    return ranges.map((range) => allOf([range, limits]));
  });
}
