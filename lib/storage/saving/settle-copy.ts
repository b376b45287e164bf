import type { ColumnField } from '../rows/row-shape';
import { type LockedRow, selectRow } from '../rows/row-sql';
import { fingerprint } from '../rows/values';
import type { Store } from '../store';
import { isSameVersion } from './compare';
import type { EntityWrite } from './entity-write';
import { hasListeners } from './listeners';

function isDatabaseMade({ column }: ColumnField): boolean {
  const {
    isPrimary,
    isGenerated,
    isVersion,
    isCreateDate,
    isUpdateDate,
    isDiscriminator,
    isVirtualProperty,
  } = column;
  const isDerived = column.asExpression !== undefined || column.relationMetadata !== undefined;
  return (
    isPrimary ||
    isGenerated ||
    isVersion ||
    isCreateDate ||
    isUpdateDate ||
    isDiscriminator ||
    isVirtualProperty ||
    isDerived
  );
}

/** NaN stands for an entity that had no key yet. */
function isAsWritten(now: unknown, before: unknown): boolean {
  if (!Array.isArray(now) || !Array.isArray(before)) return now === before || Number.isNaN(before);
  return now.length === before.length && now.every((key, position) => isAsWritten(key, before[position]));
}

/**
 * Records what the copy now knows to be stored. A listener or a bystander may have changed a column before or
 * after it was written, so such columns are read back. Resolves those.
 */
export async function settleCopy(store: Store, write: EntityWrite): Promise<LockedRow> {
  const { binding, entity, entityState, before, previousRow, transaction } = write;
  const { shape } = binding;
  const listened = hasListeners(store, binding);
  const unsure: ColumnField[] = [];
  for (const field of shape.columns) {
    const wasUnset = before[field.slot] === undefined;
    if (Object.is(field.print(entity), before[field.slot]) || isDatabaseMade(field)) continue;
    // TypeORM sets a nullable column that it never read to null, which the next save would then write.
    if (wasUnset && field.read(entity) === null) {
      if (previousRow) field.set(entity, undefined);
    } else if (!wasUnset || listened || previousRow || field.column.default === undefined) {
      unsure.push(field);
    }
  }
  const snapshot = shape.snapshot(entity);
  for (const { slot } of shape.relations) {
    // One that changed meanwhile counts as unknown, so the next save compares it with the database.
    if (!isAsWritten(snapshot[slot], before[slot])) snapshot[slot] = undefined;
  }
  const row =
    unsure.length > 0
      ? await selectRow(store, transaction.runner, binding, entity, unsure, store.dialect.forUpdate)
      : null;
  for (const field of row ? unsure : []) snapshot[field.slot] = fingerprint(field.column, row?.[field.slot]);
  // The copy now holds the row's version, but has still not seen what a rival wrote.
  if (shape.version && previousRow && !isSameVersion(write.versionBefore, previousRow[shape.version.slot])) {
    snapshot[shape.staleVersionSlot] = write.versionBefore;
  }

  entityState.unloaded = stillUnloaded(write);
  entityState.snapshot = snapshot;
  return row ?? [];
}

function stillUnloaded({
  binding,
  entity,
  entityState,
  previousRow,
}: EntityWrite): Map<string, unknown> | undefined {
  if (!previousRow) return undefined;
  const unloaded = [...(entityState.unloaded ?? [])].filter(
    ([path, value]) => binding.shape.field(path)?.read(entity) === value,
  );
  for (const chart of binding.model.charts) {
    if (binding.stateField(chart).read(entity) === undefined) unloaded.push([chart.stateColumn, undefined]);
  }
  return unloaded.length > 0 ? new Map(unloaded) : undefined;
}
