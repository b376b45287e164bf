import { WriteIgnored } from '../../errors';
import type { Binding } from '../binding';
import { type Change, isMove, type Step } from '../changes/change';
import type { Settings } from '../changes/change-set';
import { isFollowed } from '../changes/extension';
import { storeChanges } from '../changes/store-changes';
import type { ColumnField, Snapshot } from '../rows/row-shape';
import { type LockedRow, readBack } from '../rows/row-sql';
import type { Store } from '../store';
import type { Transaction } from '../transactions/transaction';
import { compare, expectedVersion } from './compare';
import { raisesVersion, removalOf, rowUpdate, updateOf } from './describe-change';
import type { EntityWrite } from './entity-write';
import type { InnerChanges } from './inner-changes';
import { hasListeners } from './listeners';
import { lockRows } from './lock-rows';

/** The columns that a copy has changed. Undefined where only TypeORM's `save()` would write them as TypeORM does. */
export function changedColumns(store: Store, write: EntityWrite): ColumnField[] | undefined {
  const { binding, entity, snapshot, rowId } = write;
  const { shape, bareFields, automaticFields, model } = binding;
  if (!snapshot || !rowId || write.row === null || bareFields.size === 0 || hasListeners(store, binding))
    return undefined;
  if (shape.relations.some((field) => field.changed(entity, snapshot))) return undefined;
  const changed = shape.columns.filter((field) => field.changed(entity, snapshot));
  if (changed.length === 0) return write.entityState.unsaved || write.forced ? changed : undefined;
  if (changed.some((field) => !bareFields.has(field) || typeof field.read(entity) === 'function'))
    return undefined;
  // With no change of state, only TypeORM's comparison tells whether the version and update date move on.
  const moves = model.charts.some((chart) => changed.includes(binding.stateField(chart)));
  return moves || automaticFields.length === 0 ? changed : undefined;
}

/** The row as the copy last saw it. Undefined where its UPDATE could not compare all that it must. */
function assumedRow(write: EntityWrite): LockedRow | undefined {
  const { binding, entityState } = write;
  const { version } = binding.shape;
  const row = [...(entityState.snapshot as Snapshot)];
  if (version) row[version.slot] = expectedVersion(write) ?? undefined;
  const isUnknown = entityState.unloaded || (version && row[version.slot] === undefined);
  return isUnknown || !binding.countsWrites ? undefined : row;
}

/** What an UPDATE must find in a row that is not locked. */
function expectedIn(
  binding: Binding,
  row: LockedRow,
  changed: readonly ColumnField[],
  steps: readonly Step[],
): Settings {
  const { version } = binding.shape;
  // A column that is set to another spelling of its state makes no move, and could still undo a rival's.
  const compared = binding.model.charts
    .filter(
      (chart) =>
        changed.includes(binding.stateField(chart)) ||
        steps.some((step) => isMove(step) && step.chart === chart),
    )
    .map((chart) => binding.stateField(chart));
  if (version && compared.length > 0) compared.push(version);
  return compared.map((field) => [field, field.parameter(row[field.slot])] as const);
}

function describe(
  write: EntityWrite,
  changed: readonly ColumnField[],
  row: LockedRow,
  at: Date,
  inner: InnerChanges,
): Change {
  const { entity } = write;
  const steps = write.plan(row);
  write.mark();
  const expected = write.row ? undefined : expectedIn(write.binding, row, changed, steps);
  const settings = changed.map((field) => [field, field.parameter(field.read(entity))] as const);
  const isWritten = settings.length > 0 || raisesVersion(write, steps);
  const update = isWritten ? rowUpdate(write, row, inner, settings, expected) : undefined;
  return updateOf(write, row, at, inner, steps, update);
}

/** A write of nothing but the row and its history needs no lock: its UPDATE does the comparing. */
function describeUnlocked(
  store: Store,
  write: EntityWrite,
  changed: ColumnField[],
  inner: InnerChanges,
): Change | undefined {
  const row = write.row === undefined ? assumedRow(write) : undefined;
  try {
    const change = row && describe(write, changed, row, store.now(), inner);
    return change?.update && !isFollowed(store.extensions, change) ? change : undefined;
  } catch {
    // Under the lock it is refused again, unless it turns out to be stale, which comes first.
    return undefined;
  }
}

/**
 * Saves loaded copies without TypeORM, which would read their rows again and build its SQL anew. Resolves false,
 * having at most locked them, if one of them needs TypeORM.
 */
export async function writeColumns(
  store: Store,
  transaction: Transaction,
  writes: readonly EntityWrite[],
  inner: InnerChanges,
  last: boolean,
): Promise<boolean> {
  const stored = (changes: readonly Change[]): Promise<boolean> => {
    const onWritten = (): void =>
      writes.forEach((write, position) =>
        write.settle(changes[position]?.row, write.before as unknown[], write.unsavedBefore),
      );
    return storeChanges(store, transaction, changes, { last, onWritten });
  };
  let changed = writes.map((write) => changedColumns(store, write));
  if (changed.includes(undefined)) return false;
  const [first] = writes as [EntityWrite];
  const unlocked = writes.length === 1 && describeUnlocked(store, first, changed[0] as ColumnField[], inner);
  if (unlocked && (await stored([unlocked]))) return true;

  if (writes.some(({ row }) => row === undefined)) {
    await lockRows(store, transaction, writes);
    changed = writes.map((write) => changedColumns(store, write));
    if (changed.includes(undefined)) return false;
  }
  const at = store.now();
  const changes = writes.map((write, position) => {
    compare(write, write.row as LockedRow, expectedVersion(write));
    return describe(write, changed[position] as ColumnField[], write.row as LockedRow, at, inner);
  });
  if (await stored(changes)) return true;

  // The row was locked, so either a hook has had it deleted along with another, or the database ignored the write.
  const [row] = await readBack(store, transaction, first.binding.shape, [first.entity], []);
  if (row) throw new WriteIgnored(first.binding.model.name);
  return await storeChanges(store, transaction, [removalOf(first, at)], { last });
}
