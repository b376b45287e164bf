import { StaleState } from '../../errors';
import { type Chart, stateOfValue } from '../../flowchart/chart';
import { Move } from '../../flowchart/move';
import type { State } from '../../flowchart/names';
import type { EntityState } from '../../mixin/entity-state';
import type { Binding } from '../binding';
import type { Snapshot } from '../rows/row-shape';
import type { LockedRow } from '../rows/row-sql';

/** An instance, with the row as it last saw it; `snapshot` is undefined for one that was never loaded or saved. */
export interface Copy {
  readonly binding: Binding;
  readonly entity: object;
  readonly entityState: EntityState;
  readonly snapshot: Snapshot | undefined;
  readonly isLocked: boolean;
}

/** Whether saving the copy would write the chart's column. */
export function setsState({ binding, entity, snapshot }: Copy, chart: Chart): boolean {
  const field = binding.stateField(chart);
  return snapshot ? field.changed(entity, snapshot) : field.read(entity) !== undefined;
}

/** Undefined where the copy never saw the stored state. */
function seenState({ binding, entityState, snapshot }: Copy, chart: Chart): State | undefined {
  if (!snapshot || entityState.unloaded?.has(chart.stateColumn)) return undefined;
  return stateOfValue(chart, snapshot[binding.stateField(chart).slot]);
}

/** The version that a move must find: one set by hand, else the last that the copy saw whole. */
export function expectedVersion({ binding: { shape }, entity, entityState, snapshot }: Copy): unknown {
  const { version, staleVersionSlot } = shape;
  if (!version) return undefined;
  if (!snapshot || version.changed(entity, snapshot)) return version.read(entity) ?? undefined;
  return entityState.unloaded?.has(version.column.propertyPath)
    ? undefined
    : (snapshot[staleVersionSlot] ?? snapshot[version.slot]);
}

export function isSameVersion(expected: unknown, actual: unknown): boolean {
  return expected === undefined || Number(expected) === Number(actual);
}

const atVersion = (actual: unknown, wanted: unknown): string =>
  ` at version ${Number(actual)}, not ${Number(wanted)}`;

/**
 * The compare of compare-and-swap. It covers each chart that the copy moves or assigns work under, so charts
 * do not stand in each other's way. `wanted` is the version to find, and `acting` a chart whose move has not been made yet.
 */
export function compare(copy: Copy, row: LockedRow | null, wanted: unknown, acting?: Chart): void {
  const { binding, entity, entityState, snapshot } = copy;
  const { charts, name, optimistic } = binding.model;
  if (!row && !snapshot) return;
  const events = entityState.unsavedEvents();
  const { version } = binding.shape;
  for (const chart of charts) {
    const field = binding.stateField(chart);
    const move = events.find(
      (event): event is Move => event instanceof Move && Move.chartOf(event) === chart,
    );
    const assigns = events.some((event) => !(event instanceof Move) && event.delegate.chart === chart.name);
    const actual = row && stateOfValue(chart, row[field.slot]);
    const held = stateOfValue(chart, field.read(entity));
    const byHand = setsState(copy, chart) && (snapshot !== undefined || held !== actual);
    const moves = move !== undefined || chart === acting || byHand;
    if (!moves && !assigns) continue;

    const expected = seenState(copy, chart) ?? move?.from ?? (chart === acting ? held : actual);
    if (!row || expected !== actual) throw new StaleState(name, expected, actual);
    if (moves && version && !isSameVersion(wanted, row[version.slot])) {
      throw new StaleState(name, expected, actual, atVersion(row[version.slot], wanted));
    }
  }
  if (!row && (events.length > 0 || optimistic)) throw new StaleState(name, null, null);
  if (optimistic && copy.isLocked && row && version && !isSameVersion(wanted, row[version.slot])) {
    const [chart] = charts as [Chart];
    const actual = stateOfValue(chart, row[binding.stateField(chart).slot]);
    throw new StaleState(
      name,
      seenState(copy, chart) ?? actual,
      actual,
      atVersion(row[version.slot], wanted),
    );
  }
}
