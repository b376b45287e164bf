import { stateOfValue } from '../../flowchart/chart';
import type { State } from '../../flowchart/names';
import { NO_TASKS } from '../../workchart/task';
import type { Binding } from '../binding';
import type { LockedRow } from '../rows/row-sql';
import type { Store } from '../store';
import { mirrorValue } from '../work/mirrors';
import { compare, expectedVersion, setsState } from './compare';
import type { EntityWrite } from './entity-write';
import { planSteps } from './plan-steps';

export function statesIn(binding: Binding, row: LockedRow): State[] {
  return binding.model.charts.map((chart) => stateOfValue(chart, row[binding.stateField(chart).slot]));
}

/** What each state column will hold once the copy is saved over `row`. */
export function statesAfter(write: EntityWrite, row: LockedRow | null): unknown[] {
  return write.binding.model.charts.map((chart) => {
    const field = write.binding.stateField(chart);
    return !row || setsState(write, chart) ? field.read(write.entity) : row[field.slot];
  });
}

/** Gives a new row the values that only the library knows, where the database has none of its own. */
function fillDefaults(store: Store, { binding, entity }: EntityWrite): void {
  for (const chart of binding.model.charts) {
    const field = binding.stateField(chart);
    const value = field.read(entity);
    const lacks =
      value === undefined ? field.column.default === undefined : value === null && !field.column.isNullable;
    if (lacks) field.set(entity, chart.init.name);
  }
  for (const mirror of binding.mirrors) {
    const { field } = mirror;
    if (field.read(entity) !== undefined || field.column.isNullable || field.column.default !== undefined)
      continue;
    field.set(entity, mirrorValue(store, binding, mirror, NO_TASKS));
  }
}

/** Refuses a save that must not happen, before anything is written. */
export function prepareWrite(store: Store, write: EntityWrite): void {
  const { binding, entityState, row } = write;
  if (row !== undefined) {
    compare(write, row, expectedVersion(write));
    if (!row) fillDefaults(store, write);
    write.planned = planSteps(
      binding.model.charts,
      row && statesIn(binding, row),
      entityState.unsavedEvents(),
      statesAfter(write, row),
      write.forced,
    );
  }
  write.mark();
}
