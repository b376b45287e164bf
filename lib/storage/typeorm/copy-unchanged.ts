import type { RelationField, RowShape, Snapshot } from '../rows/row-shape';
import { copyValue } from '../rows/values';

function copyList(field: RelationField, entity: object, before: unknown[], stored: object): void {
  const held = new Map(
    ((field.read(entity) ?? []) as unknown[]).map((related) => [field.keyOf(related), related]),
  );
  const known = new Set(before);
  const inDatabase = new Map(
    ((field.read(stored) ?? []) as unknown[]).map((related) => [field.keyOf(related), related]),
  );
  // A rival's additions are hidden, so they stay; its removals are put back, so they are not added again.
  const visible = [...inDatabase].filter(([key]) => known.has(key) || held.has(key));
  const removed = [...held].filter(([key]) => known.has(key) && !inDatabase.has(key));
  field.write(
    stored,
    [...visible, ...removed].map(([, related]) => related),
  );
}

function copyRelation(field: RelationField, entity: object, snapshot: Snapshot, stored: object): void {
  const value = field.read(entity);
  const before = snapshot[field.slot];
  if (value === undefined) {
    if (field.read(stored) !== undefined) field.write(stored, undefined);
  } else if (field.many) {
    if (Array.isArray(before)) copyList(field, entity, before, stored);
  } else if (!field.changed(entity, snapshot) && field.print(stored) !== before) {
    const isOwned = field.relation.isOwning && typeof value === 'object' && value !== null;
    field.write(stored, isOwned ? field.relation.getRelationIdMap(value) : value);
  }
}

/**
 * TypeORM writes whatever differs from the row that it has just read, so a stale copy would put old values
 * back. This makes that row agree with the copy wherever the copy changed nothing.
 */
export function copyUnchanged(shape: RowShape, entity: object, snapshot: Snapshot, stored: object): void {
  for (const field of shape.columns) {
    const value = field.read(entity);
    if (
      value === undefined ||
      field.changed(entity, snapshot) ||
      Object.is(field.print(stored), snapshot[field.slot])
    )
      continue;
    field.set(stored, copyValue(value));
  }
  for (const field of shape.relations) copyRelation(field, entity, snapshot, stored);
}
