import { stateOfValue } from '../../flowchart/chart';
import type { State } from '../../flowchart/names';
import { type EntityState, entityStateOf, type Unsaved } from '../../mixin/entity-state';
import type { Binding } from '../binding';
import type { OpenItems, Step } from '../changes/change';
import type { RowId } from '../rows/row-key';
import type { Snapshot } from '../rows/row-shape';
import type { LockedRow } from '../rows/row-sql';
import { copyValue } from '../rows/values';
import { copyUnchanged } from '../typeorm/copy-unchanged';
import { hideUnchanged } from '../typeorm/unchanged-fields';
import { type Copy, expectedVersion, isSameVersion, setsState } from './compare';
import { type Forced, planSteps } from './plan-steps';

/** One charted instance's part in one save. */
export class EntityWrite implements Copy {
  readonly entityState: EntityState;
  /** The row that it began with or has locked. A removal clears the instance's own key. */
  rowId: RowId | undefined;
  /** What was read with its lock. */
  open: OpenItems | undefined = undefined;
  forced: Forced | undefined = undefined;
  /** The call was given this instance, and did not only reach it by a cascade. */
  isRoot = false;
  /** A removal must see every row that refers to this one, also those that the copy does not know of. */
  isRemoval = false;
  /** The instance as it was handed over to be written. */
  before: Snapshot = [];
  unsavedBefore: Unsaved | undefined = undefined;
  versionBefore: unknown = undefined;
  /** Its row's guarded columns, as TypeORM read them with no lock; undefined if it found none. */
  found: LockedRow | undefined = undefined;
  /** The same, as read again after its hooks or listeners may have changed them. */
  latest: LockedRow | undefined = undefined;
  private locked: LockedRow | null | undefined = undefined;
  private snapshotWhenLocked: unknown;

  constructor(
    readonly binding: Binding,
    readonly entity: object,
  ) {
    this.entityState = entityStateOf(entity, binding.model);
    this.rowId = this.entityState.snapshot ? binding.shape.key.identify(entity) : undefined;
  }

  get snapshot(): Snapshot | undefined {
    const snapshot = this.entityState.snapshot as Snapshot | undefined;
    return snapshot && this.binding.shape.isSameRow(this.entity, snapshot) ? snapshot : undefined;
  }

  /** Null if there is no such row. Undefined until it is locked, and again if a hook has saved it since. */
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

  get isLocked(): boolean {
    return Boolean(this.locked);
  }

  /** A copy that a cascade merely passes through takes no lock. */
  get isUntouched(): boolean {
    const { optimistic, followsEdits } = this.binding.model;
    if (this.entityState.unsaved || this.forced || (this.isRoot && (optimistic || followsEdits)))
      return false;
    const { snapshot } = this;
    return snapshot !== undefined && !this.binding.shape.hasChanges(this.entity, snapshot);
  }

  statesIn(row: LockedRow): State[] {
    return this.binding.model.charts.map((chart) =>
      stateOfValue(chart, row[this.binding.stateField(chart).slot]),
    );
  }

  /** What each state column will hold once the copy is saved over `row`. */
  statesAfter(row: LockedRow | null): unknown[] {
    return this.binding.model.charts.map((chart) => {
      const field = this.binding.stateField(chart);
      return !row || setsState(this, chart) ? field.read(this.entity) : row[field.slot];
    });
  }

  /** The way from `row` to the instance as it is. It throws for a state that the row may not be given. */
  plan(row: LockedRow | null): Step[] {
    const { binding, entityState, forced } = this;
    const starts = row && this.statesIn(row);
    return planSteps(
      binding.model.charts,
      starts,
      entityState.unsavedEvents(),
      this.statesAfter(row),
      forced,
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

  /** Records what the copy now knows to be stored over `row`: `snapshot`, and its events up to `saved`. */
  settle(row: LockedRow | undefined, snapshot: unknown[], saved: Unsaved | undefined): void {
    const { binding, entityState, versionBefore } = this;
    const { version, staleVersionSlot } = binding.shape;
    // The copy now holds the row's version, but has still not seen what a rival wrote.
    if (version && row && !isSameVersion(versionBefore, row[version.slot]))
      snapshot[staleVersionSlot] = versionBefore;
    entityState.unloaded = row && this.stillUnloaded();
    entityState.snapshot = snapshot;
    const later = [];
    for (let link = entityState.unsaved; link && link !== saved; link = link.earlier) later.push(link.event);
    entityState.unsaved = later.reduceRight<Unsaved | undefined>(
      (earlier, event) => ({ event, earlier }),
      undefined,
    );
  }

  private stillUnloaded(): Map<string, unknown> | undefined {
    const { binding, entity, entityState } = this;
    const unloaded = [...(entityState.unloaded ?? [])].filter(
      ([path, value]) => binding.shape.field(path)?.read(entity) === value,
    );
    for (const chart of binding.model.charts) {
      if (binding.stateField(chart).read(entity) === undefined) unloaded.push([chart.stateColumn, undefined]);
    }
    return unloaded.length > 0 ? new Map(unloaded) : undefined;
  }
}
