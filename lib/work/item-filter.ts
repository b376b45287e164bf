import { InvalidArgument } from '../errors';
import { listOf } from '../flowchart/definition-reader';
import { readChoice } from '../flowchart/read-option';
import type { Binding } from '../storage/binding';
import { assignmentSchema, workSchema } from '../storage/tables/work-tables';
import type { SlaStatus } from '../workchart/sla';
import { readText } from './arguments';
import { allOf, anyOf, type Condition, where } from './condition';
import { ofChildClass, ofMatching } from './entity-conditions';
import { identitiesOf, type OwnerIdentity, seenBy } from './owner-identity';
import type { WorkFilter } from './types';
import type { WorkContext } from './work-context';

export const SCOPE_KEYS = ['entity', 'where', 'delegate', 'group', 'owner', 'tenant', 'manager'] as const;

/** A filter, as SQL. */
export interface ItemFilter {
  readonly subjectTypes: readonly string[];
  /** It is about one entity, whose few items are best found by their subject. */
  readonly isOneEntity: boolean;
  readonly conditions: readonly Condition[];
  readonly tenant: string | undefined;
}

const CLOCK = 'COALESCE({finishedAt}, {pausedAt}, ?)';

/** The SQL form of `slaOf`. The two must agree. */
export function hasSla(status: SlaStatus, now: number): Condition {
  if (status === 'pastDeadline') return where(`{deadlineAt} < ${CLOCK}`, now);
  if (status === 'onTrack') return where(`COALESCE({goalAt}, {deadlineAt}) >= ${CLOCK}`, now);
  return where(`{goalAt} < ${CLOCK} AND ({deadlineAt} IS NULL OR {deadlineAt} >= ${CLOCK})`, now, now);
}

export function slaCondition(sla: unknown, now: number): Condition {
  const choices = ['onTrack', 'pastGoal', 'pastDeadline'] as const;
  return anyOf(listOf(sla).map((status) => hasSla(readChoice('sla', status, choices), now)));
}

/**
 * Roundabout, so that a database neither takes the index of subjects, which holds all finished work too, nor
 * expects so few rows that it would sort them all.
 */
export const ofTypes = (subjectTypes: readonly string[]): Condition =>
  where('CASE WHEN {subjectType} IN (...) THEN 1 ELSE 0 END <> 0', subjectTypes);

/** Leads a query for a tenant's finished items to their part of the tenants' index. */
export const finishedOf = (tenant: string | undefined): Condition[] =>
  tenant === undefined ? [] : [where('{sortKey} IS NULL')];

function ofEntity({ store }: WorkContext, binding: Binding, entity: unknown): Condition[] {
  if (typeof entity === 'function') return ofChildClass(store, binding);
  const ids = binding.shape.key.spellings(entity as object);
  return [where('{subjectType} = ? AND {subjectId} IN (...) AND {removedAt} IS NULL', binding.key, ids)];
}

/** `test` has two parameters, for the person's model and key. */
function ofPerson(workContext: WorkContext, person: unknown, test: string): Condition {
  return anyOf(
    identitiesOf(workContext, person).map((identity) =>
      seenBy(
        identity,
        allOf([ofTypes([identity.subjectType]), where(test, identity.ref.type, identity.ref.id)]),
      ),
    ),
  );
}

export const ofOwner = (workContext: WorkContext, owner: unknown): Condition =>
  ofPerson(workContext, owner, '{ownerType} = ? AND {ownerId} = ?');

/** A loan lasts until the item comes back to its lender, or changes hands in any other way. */
function ofLender(workContext: WorkContext, lender: unknown): Condition {
  const { store } = workContext;
  const item = store.table(workSchema).fragment('{table}.{id}');
  const loan = store.table(assignmentSchema).fragment(
    `EXISTS (SELECT 1 FROM {table} lent JOIN {table} had ON had.{workId} = lent.{workId} AND had.{position} = lent.{position} - 1
      WHERE lent.{workId} = ${item} AND lent.{loan} = 'lent' AND had.{toType} = ? AND had.{toId} = ? AND NOT EXISTS (
        SELECT 1 FROM {table} later WHERE later.{workId} = lent.{workId} AND later.{position} > lent.{position} AND (later.{loan} IS NULL
          OR (later.{loan} <> 'lent' AND (later.{toId} IS NULL OR (later.{toType} = had.{toType} AND later.{toId} = had.{toId}))))))`,
  );
  return allOf([where("{status} = 'assigned'"), ofPerson(workContext, lender, loan)]);
}

/** `viewer` is the person whose inbox it is. */
export async function readItemFilter(
  workContext: WorkContext,
  filter: WorkFilter,
  viewer?: unknown,
): Promise<ItemFilter> {
  const { store, types } = workContext;
  const { entity, delegate, group, owner, manager } = filter;
  const binding = entity === undefined ? undefined : store.catalog.require(entity);
  const conditions = binding ? ofEntity(workContext, binding, entity) : [];
  const tenant = store.tenancy.read(filter);
  if (filter.where !== undefined) {
    if (!binding)
      throw new InvalidArgument('"where" is about the rows of one class. Name that class as "entity".');
    const own = store.tenancy.of(viewer ?? owner ?? filter.lender) ?? undefined;
    conditions.push(await ofMatching(store, binding, filter.where, manager, tenant ?? own));
  }
  const names = (key: string, value: unknown): string[] => listOf(value).map((name) => readText(key, name));
  if (delegate !== undefined) conditions.push(where('{delegate} IN (...)', names('delegate', delegate)));
  // PostgreSQL reads an index in order only for a single value.
  if (Array.isArray(group)) conditions.push(where('{group} IN (...)', names('group', group)));
  else if (group !== undefined) conditions.push(where('{group} = ?', readText('group', group)));
  if (owner !== undefined) conditions.push(ofOwner(workContext, owner));
  if ('lender' in filter) conditions.push(ofLender(workContext, filter.lender));
  // A person's own tenant adds nothing to their inbox, which also has the items of shared classes.
  const isImplied = (binding && !binding.tenant) || store.tenancy.of(viewer) === tenant;
  if (tenant !== undefined && !isImplied) conditions.push(where('{tenant} = ?', tenant));
  return {
    subjectTypes: types.names.filter((name) => name === (binding?.key ?? name)),
    isOneEntity: typeof entity === 'object',
    conditions,
    tenant,
  };
}

/** The identities that a filter leaves, with its tenant for someone who serves them all. */
export function within<Identity extends OwnerIdentity>(
  { subjectTypes, tenant }: ItemFilter,
  identities: readonly Identity[],
): Identity[] {
  return identities
    .filter(({ subjectType }) => subjectTypes.includes(subjectType))
    .map((identity) =>
      identity.hasTenants && identity.tenant === undefined ? { ...identity, tenant } : identity,
    );
}
