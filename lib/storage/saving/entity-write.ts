import { type EntityState, entityStateOf } from '../../mixin/entity-state';
import type { Binding } from '../binding';
import { checkpoint } from '../rows/checkpoint';
import { copyUnchanged } from '../rows/copy-unchanged';
import type { Snapshot } from '../rows/row-shape';
import type { LockedRow } from '../rows/row-sql';
import { copyValue } from '../rows/values';
import { hideUnchanged } from '../rows/unchanged-fields';
import type { Transaction } from '../transactions/transaction';
import { type Copy, expectedVersion } from './compare';
import type { Forced, Step } from './plan-steps';

/** One charted instance's part in one save. Making it sets the point that a rollback returns the instance to. */
export class EntityWrite implements Copy {
  readonly entityState: EntityState;
  /** The transaction's position when this began. */
  readonly since: number;
  forced: Forced | undefined = undefined;
  /** A removal must see every row that refers to this one, also those that the copy does not know of. */
  isRemoval = false;
  /** What its locked row is about to go through. */
  planned: readonly Step[] = [];
  /** When its first move was recorded, if that was in one statement with the row. */
  recordedAt: Date | undefined = undefined;
  /** The transaction's position when its lock showed that it has no work. Any save since then has moved that on. */
  worklessAt: number | undefined = undefined;
  /** The instance as it was handed to TypeORM. */
  before: Snapshot = [];
  unsavedBefore: EntityState['unsaved'] = undefined;
  versionBefore: unknown = undefined;
  /** Its row's guarded columns, as TypeORM read them with no lock; undefined if it found none. */
  found: LockedRow | undefined = undefined;
  private locked: LockedRow | null | undefined = undefined;
  private snapshotWhenLocked: unknown;

  constructor(
    readonly transaction: Transaction,
    readonly binding: Binding,
    readonly entity: object,
  ) {
    this.entityState = entityStateOf(entity, binding.model);
    transaction.onRollback(checkpoint(binding.shape, entity));
    this.since = transaction.position;
  }

  get snapshot(): Snapshot | undefined {
    const snapshot = this.entityState.snapshot as Snapshot | undefined;
    return snapshot && this.binding.shape.isSameRow(this.entity, snapshot) ? snapshot : undefined;
  }

  /** Null if there is no such row. Undefined until it is locked, and again if a hook's cascade has saved it since. */
  get row(): LockedRow | null | undefined {
    return this.entityState.snapshot === this.snapshotWhenLocked ? this.locked : undefined;
  }

  set row(row: LockedRow | null) {
    this.locked = row;
    this.snapshotWhenLocked = this.entityState.snapshot;
  }

  /** The stored row from before this save, however it was read. */
  get previousRow(): LockedRow | undefined {
    return this.locked ?? this.found;
  }

  /** A copy that a cascade merely passes through takes no lock. */
  get isUntouched(): boolean {
    const { snapshot } = this;
    return (
      snapshot !== undefined &&
      !this.entityState.unsaved &&
      !this.forced &&
      !this.binding.shape.hasChanges(this.entity, snapshot)
    );
  }

  /** Notes the instance as it is about to be written. */
  mark(): void {
    this.before = this.binding.shape.snapshot(this.entity);
    this.unsavedBefore = this.entityState.unsaved;
    this.versionBefore = expectedVersion(this);
  }

  /** Takes the entity that TypeORM has just read in order to find what to write. */
  meet(stored: object): void {
    const { binding, entity, snapshot, locked } = this;
    const found: unknown[] = [];
    for (const field of binding.guarded) found[field.slot] = field.read(stored);
    // In a caller's transaction on MySQL, that read may be older than the lock.
    locked?.forEach((value, slot) => binding.shape.columns[slot]?.set(stored, copyValue(value)));
    this.found = found;
    entityStateOf(stored).tasks = this.entityState.storedTasks;
    if (!snapshot || this.isRemoval) return;
    copyUnchanged(binding.shape, entity, snapshot, stored);
    hideUnchanged(binding.shape, entity, snapshot, stored);
  }
}
