import { ChainTooLong } from '../errors';
import type { Action, Chart } from '../flowchart/chart';
import { entityStateOf } from './entity-state';
import { CHAIN_LIMIT, Firing } from './firing';

export function automaticFrom(chart: Chart, value: unknown): Action[] {
  const state = chart.stateByValue.get(value);
  return chart.automatic.filter(({ rulesFrom }) => state && rulesFrom.has(state));
}

/** Makes the first automatic move whose conditions pass, and resolves whether there was one. `made` came before it. */
export async function moveAutomatically(
  entity: object,
  made: number,
  fireAndSave: (firing: Firing) => Promise<boolean>,
): Promise<boolean> {
  const entityState = entityStateOf(entity);
  const { charts, name } = entityState.model;
  for (const action of charts.flatMap((chart) =>
    automaticFrom(chart, entityState.stateValue(entity, chart)),
  )) {
    // The action that was saved is over, though its call has yet to return.
    const outer = entityState.firing;
    entityState.firing = undefined;
    const firing = new Firing(entity, entityState, action, undefined);
    firing.isAutomatic = true;
    try {
      if (!(await fireAndSave(firing))) continue;
    } finally {
      firing.end();
      entityState.firing ??= outer;
    }
    if (made >= CHAIN_LIMIT) throw new ChainTooLong(name, action.name, CHAIN_LIMIT);
    return true;
  }
  return false;
}
