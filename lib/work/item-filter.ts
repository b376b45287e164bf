import { listOf } from '../flowchart/definition-reader';
import type { Binding } from '../storage/binding';
import type { SlaStatus } from '../workchart/sla';
import { readChoice, readText } from './arguments';
import { allOf, anyOf, type Condition, where } from './condition';
import { identitiesOf } from './owner-identity';
import type { WorkScope } from './types';
import type { WorkContext } from './work-context';

export const SCOPE_KEYS = ['entity', 'delegate', 'group', 'owner', 'manager'] as const;

/** A filter, as SQL. */
export interface ItemFilter {
  readonly subjectTypes: readonly string[];
  /** It is about one entity, whose few items are best found by their subject. */
  readonly isOneEntity: boolean;
  readonly conditions: readonly Condition[];
}

const CLOCK = 'COALESCE({finishedAt}, {pausedAt}, ?)';

/** The same judgement as `slaOf`. */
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

/** Under single-table inheritance, only the entity's own table knows which rows are of a child class. */
function ofChildClass({ store }: WorkContext, { metadata, shape }: Binding): Condition[] {
  const { discriminatorColumn, tableType, childEntityMetadatas } = metadata;
  const [key, second] = shape.key.columns;
  if (tableType !== 'entity-child' || !discriminatorColumn || !key || second) return [];
  const name = ({ databaseName }: { databaseName: string }): string =>
    `child.${store.dataSource.driver.escape(databaseName)}`;
  const kinds = [metadata, ...childEntityMetadatas].map(({ discriminatorValue }) => discriminatorValue);
  // The cast that reads JSON as text does the same for a key.
  const keys = `SELECT ${store.dialect.jsonText(name(key))} FROM ${shape.table} child WHERE ${name(discriminatorColumn)} IN (...)`;
  return [where(`{subjectId} IN (${keys})`, kinds)];
}

function ofEntity(workContext: WorkContext, binding: Binding, entity: unknown): Condition[] {
  if (typeof entity === 'function') return ofChildClass(workContext, binding);
  const ids = binding.shape.key.spellings(entity as object);
  return [where('{subjectType} = ? AND {subjectId} IN (...) AND {removedAt} IS NULL', binding.key, ids)];
}

function ofOwner(workContext: WorkContext, owner: unknown): Condition {
  return anyOf(
    identitiesOf(workContext, owner).map(({ subjectType, ref }) =>
      allOf([ofTypes([subjectType]), where('{ownerType} = ? AND {ownerId} = ?', ref.type, ref.id)]),
    ),
  );
}

export function readItemFilter(
  workContext: WorkContext,
  { entity, delegate, group, owner }: WorkScope,
): ItemFilter {
  const binding = entity === undefined ? undefined : workContext.store.catalog.require(entity);
  const conditions = binding ? ofEntity(workContext, binding, entity) : [];
  if (delegate !== undefined)
    conditions.push(
      where(
        '{delegate} IN (...)',
        listOf(delegate).map((name) => readText('delegate', name)),
      ),
    );
  if (group !== undefined) conditions.push(where('{group} = ?', readText('group', group)));
  if (owner !== undefined) conditions.push(ofOwner(workContext, owner));
  return {
    subjectTypes: workContext.types.names.filter((name) => name === (binding?.key ?? name)),
    isOneEntity: typeof entity === 'object',
    conditions,
  };
}
