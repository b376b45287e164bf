import type { Reason } from '../errors';
import type { Call } from '../flowchart/transition';
import { whyNot } from '../flowchart/why-not';
import { memoryOf } from './memory';
import { readCall } from './read-call';

/** Runs an action's conditions, and no hook. */
export async function reasonsAgainst(
  entity: object,
  name: string,
  given: Call | null | undefined,
  everyReason: boolean,
): Promise<Reason[]> {
  const call = readCall(name, given);
  const memory = memoryOf(entity);
  const action = memory.model.action(name);
  const host = { manager: call.manager, services: () => memory.model.services(), chain: () => false };
  return await whyNot({
    host,
    entity,
    action,
    value: memory.stateValue(entity, action.chart),
    call,
    everyReason,
  });
}

export async function can(entity: object, name: string, call?: Call | null): Promise<boolean> {
  return (await reasonsAgainst(entity, name, call, false)).length === 0;
}

export async function availableActions(entity: object, call?: Call | null): Promise<string[]> {
  const available = [];
  for (const name of memoryOf(entity).model.actions.keys()) {
    if (await can(entity, name, call)) available.push(name);
  }
  return available;
}
