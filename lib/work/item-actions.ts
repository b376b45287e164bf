import { entityStateOf } from '../mixin/entity-state';
import { isCharted } from '../mixin/model';
import type { WorkItem } from '../workchart/item';

/** Drops the actions that do not start in the subject's state. Where that state was not loaded, they all stay. */
export function withCurrentActions(item: WorkItem): WorkItem {
  const { subject } = item;
  if (item.actions.length === 0 || !isCharted(subject.constructor)) return item;
  const { model } = entityStateOf(subject);
  const actions = item.actions.filter((name) => {
    const action = model.actions.get(name);
    if (!action) return false;
    const value = (subject as Record<string, unknown>)[action.chart.stateColumn];
    const state = action.chart.stateByValue.get(value);
    return value === undefined || (state !== undefined && action.rulesFrom.has(state));
  });
  return { ...item, actions };
}
