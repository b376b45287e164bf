import type { Reason } from '../errors';
import { actionsFrom } from '../flowchart/chart';
import type { Call } from '../flowchart/transition';
import { whyNot } from '../flowchart/why-not';
import { entityStateOf } from './entity-state';
import { readCall } from './read-call';
import { judgeByTasks, loadMissingWork } from './task-guard';

/** Runs an action's conditions, and no hook. */
export async function reasonsAgainst(
  entity: object,
  name: string,
  given: Call | null | undefined,
  everyReason: boolean,
): Promise<Reason[]> {
  const call = readCall(name, given);
  const entityState = entityStateOf(entity);
  const action = entityState.model.action(name);
  const host = { manager: call.manager, services: () => entityState.model.services(), chain: () => false };
  const value = entityState.stateValue(entity, action.chart);
  const isJudged =
    action.readsWork && actionsFrom(action.chart, action.chart.stateByValue.get(value)).includes(name);
  if (isJudged) await loadMissingWork(entity, entityState, call.manager);
  return await whyNot({
    host,
    entity,
    action,
    value,
    refusal: isJudged ? (await judgeByTasks(entity, entityState, name, call)).refusal : undefined,
    call,
    everyReason,
  });
}

export async function can(entity: object, name: string, call?: Call | null): Promise<boolean> {
  return (await reasonsAgainst(entity, name, call, false)).length === 0;
}

export async function availableActions(entity: object, call?: Call | null): Promise<string[]> {
  const available = [];
  for (const name of entityStateOf(entity).model.actions.keys()) {
    if (await can(entity, name, call)) available.push(name);
  }
  return available;
}
