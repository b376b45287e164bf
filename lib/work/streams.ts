import { groupBy } from '../storage/tables/chunks';
import { personalQueue, sharedQueue } from '../storage/work/inbox-keys';
import { allOf, anyOf, type Condition, where } from './condition';
import type { OwnerIdentity, IdentityInGroups } from './owner-identity';

/** A statement can merge only so many index ranges. Past this, each class's queues are read as one and sorted. */
const MAX_RANGES = 200;

/** The items that a person has, as one index range for each kind of subject. */
export function ownStreams(identities: readonly OwnerIdentity[]): Condition[] {
  const queues = new Set(identities.map(({ subjectType, ref }) => personalQueue(subjectType, ref)));
  return [...queues].map((queue) => where('{queue} = ?', queue));
}

/** What keeps an item in one of the seat's queues from being offered to its person. */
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

/** The items that a person may claim. No item is in two streams. */
export function offeredStreams(identities: readonly IdentityInGroups[]): Condition[] {
  const families = [...groupBy(identities, ({ subjectType }) => subjectType)].map(([subjectType, family]) => {
    const groups = new Set([null, ...family.flatMap((identity) => identity.groups)]);
    const queues = [...groups].map((group) => sharedQueue(subjectType, group));
    // Classes that share a table share their queues, and a row does not tell which of them it is for.
    const strict = family.filter(({ rules }) => rules.hasFourEyes);
    return { queues, limits: anyOf((strict.length > 0 ? strict : family).map(limitsOf)) };
  });
  const isMany = families.reduce((sum, { queues }) => sum + queues.length, 0) > MAX_RANGES;
  return families.flatMap(({ queues, limits }) => {
    const ranges = isMany
      ? [where('{queue} IN (...)', queues)]
      : queues.map((queue) => where('{queue} = ?', queue));
    return ranges.map((range) => allOf([range, limits]));
  });
}
