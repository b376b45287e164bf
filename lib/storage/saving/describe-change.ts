import { Move } from '../../flowchart/move';
import { plainMove } from '../../mixin/plain-move';
import { Change, isMove, type Step } from '../changes/change';
import type { RowUpdate, Settings } from '../changes/change-set';
import type { RowId } from '../rows/row-key';
import type { LockedRow } from '../rows/row-sql';
import type { EntityWrite } from './entity-write';
import type { InnerChanges } from './inner-changes';

/** A move that ends where the row already is changes no column, yet must beat a rival's where there are versions. */
export function raisesVersion({ binding }: EntityWrite, steps: readonly Step[]): boolean {
  return binding.shape.version !== undefined && steps.some((step) => isMove(step) && step.action !== null);
}

/** An UPDATE of ours, which sets the version and the update date as TypeORM's would. */
export function rowUpdate(
  { binding, rowId, latest }: EntityWrite,
  row: LockedRow,
  inner: InnerChanges,
  settings: Settings,
  expected?: Settings,
): RowUpdate {
  // The lock or the comparison makes the new version certain; only the database knows its own time.
  const isCertain = !latest && inner.of(binding, rowId).length === 0;
  const returning = binding.automaticFields.filter(
    ({ column, slot }) => !(column.isVersion && isCertain && typeof row[slot] === 'number'),
  );
  return { binding, rowId: rowId as RowId, settings, expected, advances: true, returning };
}

/** The change of a row that was there before. */
export function updateOf(
  write: EntityWrite,
  row: LockedRow,
  at: Date,
  inner: InnerChanges,
  steps: readonly Step[],
  update: RowUpdate | undefined,
): Change {
  const { binding, entity, rowId, latest } = write;
  const deleted = binding.isDeleted(latest ?? row);
  // Its own hook or listener has soft-removed it, so the assignments that were on their way come to nothing.
  const hasGone = deleted && (!binding.isDeleted(row) || inner.removalOf(binding, rowId) === 'softRemove');
  const open = inner.of(binding, rowId).length === 0 ? write.open : undefined;
  const change = new Change(binding, entity, rowId as RowId, at, {
    kind: hasGone ? 'softRemove' : 'update',
    steps: hasGone ? steps.filter(isMove) : steps,
    deleted,
    row,
    latest,
    update,
    open,
  });
  inner.check(change);
  return change;
}

/** The change of a row that its own hook or listener has removed. Its moves still go in its history. */
export function removalOf(
  { binding, entity, entityState, rowId, unsavedBefore }: EntityWrite,
  at: Date,
): Change {
  const events = entityState.unsavedEvents(entityState.unsaved ?? unsavedBefore);
  const steps = events.filter((event) => event instanceof Move).map(plainMove);
  entityState.unsaved = undefined;
  return new Change(binding, entity, rowId as RowId, at, {
    kind: 'remove',
    steps,
    deleted: true,
    row: undefined,
  });
}
