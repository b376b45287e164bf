import { WriteIgnored } from '../../errors';
import { stateOfValue } from '../../flowchart/chart';
import type { Unsaved } from '../../mixin/entity-state';
import type { Binding } from '../binding';
import { Change, type Step } from '../changes/change';
import type { RowId } from '../rows/row-key';
import type { ColumnField } from '../rows/row-shape';
import { type LockedRow, readBack } from '../rows/row-sql';
import { fingerprint } from '../rows/values';
import type { Store } from '../store';
import type { Transaction } from '../transactions/transaction';
import { compare } from './compare';
import { raisesVersion, removalOf, rowUpdate, updateOf } from './describe-change';
import type { EntityWrite } from './entity-write';
import type { InnerChanges } from './inner-changes';
import { hasListeners } from './listeners';
import { planSteps } from './plan-steps';

/** An instance as it was when TypeORM had saved it. */
interface Saved {
  readonly write: EntityWrite;
  /** The value of each state column. */
  readonly held: readonly unknown[];
  readonly unsaved: Unsaved | undefined;
  readonly snapshot: unknown[];
  /** A listener or a bystander changed these, and only the row tells whether before the write or after it. */
  readonly unsure: readonly ColumnField[];
  /** More may follow from the save than its columns. */
  readonly hasMoved: boolean;
}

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

function look(store: Store, write: EntityWrite): Saved {
  const { binding, entity, entityState, before, previousRow, forced } = write;
  const { shape, model } = binding;
  const held = write.statesAfter(previousRow ?? null);
  // A listener may have moved it, or set the column, after the first comparison.
  if (previousRow) compare(write, previousRow, write.versionBefore);
  if (previousRow && !write.snapshot) entityState.tasks = entityState.storedTasks = undefined;
  const listened = hasListeners(store, binding);
  const unsure: ColumnField[] = [];
  for (const field of shape.columns) {
    const wasUnset = before[field.slot] === undefined;
    if (Object.is(field.print(entity), before[field.slot]) || isDatabaseMade(field)) continue;
    // TypeORM sets a nullable column that it never read to null, which the next save would then write.
    // https://github.com/typeorm/typeorm/issues/9579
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
  const starts = previousRow && write.statesIn(previousRow);
  const isElsewhere = model.charts.some(
    (chart) => starts?.[chart.index] !== stateOfValue(chart, held[chart.index]),
  );
  const { unsaved } = entityState;
  const isFollowed = write.isLocked && (model.followsEdits || binding.tenant !== undefined);
  return {
    write,
    held,
    unsaved,
    snapshot,
    unsure,
    hasMoved: !starts || isElsewhere || Boolean(unsaved ?? forced) || isFollowed,
  };
}

/** Settles the copy, and gives what its write stored. A move made while that ran counts only if the row shows it. */
function storedSteps({ write, held, unsaved, snapshot, unsure }: Saved, row: LockedRow | undefined): Step[] {
  const { binding, entityState, previousRow, forced } = write;
  const { charts } = binding.model;
  for (const field of row ? unsure : []) snapshot[field.slot] = fingerprint(field.column, row?.[field.slot]);
  const ends = charts.map((chart) => {
    const field = binding.stateField(chart);
    return row && unsure.includes(field) ? row[field.slot] : held[chart.index];
  });
  const isWhole = charts.every(
    (chart) => stateOfValue(chart, ends[chart.index]) === stateOfValue(chart, held[chart.index]),
  );
  const saved = isWhole ? unsaved : write.unsavedBefore;
  write.settle(previousRow, snapshot, saved);
  const events = saved ? entityState.unsavedEvents(saved) : [];
  return planSteps(charts, previousRow ? write.statesIn(previousRow) : null, events, ends, forced);
}

/** Whether the row is still in a state that the copy left, both before the write and after it. */
function wasIgnored({ write, held }: Saved, previousRow: LockedRow, row: LockedRow): boolean {
  const [starts, ends] = [write.statesIn(previousRow), write.statesIn(row)];
  return write.binding.model.charts.some((chart) => {
    const start = starts[chart.index];
    const sent = stateOfValue(chart, write.before[write.binding.stateField(chart).slot]);
    return ends[chart.index] === start && sent !== start && stateOfValue(chart, held[chart.index]) !== start;
  });
}

function describeUpdate(
  saved: Saved,
  previousRow: LockedRow,
  row: LockedRow,
  at: Date,
  inner: InnerChanges,
): Change {
  const { write } = saved;
  const { binding, entity, before } = write;
  const { shape } = binding;
  const isIgnored = wasIgnored(saved, previousRow, row);
  const steps = storedSteps(saved, row);
  const slot = shape.version?.slot ?? -1;
  const isBehind = raisesVersion(write, steps) && Number(row[slot]) === Number(previousRow[slot]);
  if (
    raisesVersion(write, steps) &&
    !isBehind &&
    Number(shape.version?.read(entity)) === Number(previousRow[slot])
  )
    shape.version?.set(entity, (saved.snapshot[slot] = row[slot]));
  const update = isBehind ? rowUpdate(write, row, inner, []) : undefined;
  // A copy that sets the column by hand has not been soft-removed by anyone.
  if (!binding.isDeleted(before)) write.latest = row;
  const change = updateOf(write, previousRow, at, inner, steps, update);
  if (isIgnored) throw new WriteIgnored(binding.model.name);
  return change;
}

function describeInsert(saved: Saved, row: LockedRow | undefined, at: Date): Change {
  const { binding, entity } = saved.write;
  const { shape } = binding;
  const steps = storedSteps(saved, row);
  const deleted = binding.isDeleted(row ?? saved.snapshot);
  return new Change(binding, entity, shape.key.identify(entity) as RowId, at, {
    kind: 'insert',
    steps,
    deleted,
    row: undefined,
  });
}

/**
 * Says what happened to entities of one class that TypeORM has just saved. It reads their rows back, since TypeORM
 * does not check that a row took its write, and a listener may have changed or removed it. `inserted` is how many
 * rows the database said that it had added.
 */
export async function describeSaved(
  store: Store,
  transaction: Transaction,
  binding: Binding,
  writes: readonly EntityWrite[],
  inner: InnerChanges,
  inserted: number,
): Promise<Change[]> {
  const { shape, model, metadata } = binding;
  const at = store.now();
  const isShort = inserted < writes.filter(({ previousRow }) => !previousRow).length;
  // TypeORM has then given the instance no key, or that of another row.
  if (isShort && metadata.primaryColumns.some(({ isGenerated }) => isGenerated))
    throw new WriteIgnored(model.name);
  const isRemoved = (write: EntityWrite): boolean => inner.removalOf(binding, write.rowId) === 'remove';
  const changes = writes.filter(isRemoved).map((write) => removalOf(write, at));
  const all = writes.filter((write) => !isRemoved(write)).map((write) => look(store, write));
  const doubtful = all.filter(({ hasMoved, unsure }) => hasMoved || unsure.length > 0);
  const entities = doubtful.map(({ write }) => write.entity);
  for (const entity of entities) shape.key.stored(entity);
  const unsure = doubtful.flatMap((saved) => saved.unsure);
  const fields = unsure.length > 0 ? [...new Set([...binding.guarded, ...unsure])] : binding.guarded;
  const rows = await readBack(store, transaction, shape, entities, fields);
  const rowOf = new Map(doubtful.map((saved, position) => [saved, rows[position] ?? undefined]));

  for (const saved of all) {
    const { write, hasMoved } = saved;
    const { previousRow, entity } = write;
    const row = rowOf.get(saved);
    if (!previousRow && !row && isShort) throw new WriteIgnored(model.name);
    if (hasMoved) write.rowId = shape.key.identify(entity);
    if (!hasMoved) storedSteps(saved, row);
    else if (!previousRow && !isRemoved(write)) changes.push(describeInsert(saved, row, at));
    else
      changes.push(
        previousRow && row ? describeUpdate(saved, previousRow, row, at, inner) : removalOf(write, at),
      );
  }
  return changes;
}
