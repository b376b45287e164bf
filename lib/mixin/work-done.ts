import { InvalidDefinition, type Reason } from '../errors';
import { joins } from '../flowchart/joins';
import { andThen } from '../flowchart/maybe-async';
import type { flowTypes } from '../flowchart/names';
import { refuse } from '../flowchart/refuse';
import type { Call } from '../flowchart/transition';
import { outcomeOf } from '../workchart/stays';
import { entityStateOf } from './entity-state';
import { loadMissingWork } from './task-guard';

function isDone(entity: object, name: string): boolean {
  const entityState = entityStateOf(entity);
  const { when } = entityState.model.delegate(name);
  const tasks = entityState.loadedTasks();
  if (tasks.openTask(name)) return false;
  // A row that is older than the condition has no outcome yet, and its latest task tells.
  const outcome =
    outcomeOf(tasks.stays, name) ?? tasks.findLast(({ delegate }) => delegate === name)?.status ?? 'pending';
  return (
    outcome === 'completed' ||
    outcome === 'leftOut' ||
    (outcome === 'pending' && when !== undefined && !when(entity))
  );
}

/**
 * A condition that joins parallel tasks. It passes when each was completed in this stay, or was left out by its `when`.
 *
 * @example
 * clear: { from: 'checks', to: 'board', auto: true, condition: workDone('finance', 'legal') }
 */
export function workDone<const Delegate extends string>(
  ...delegates: readonly Delegate[]
): (
  entity: { readonly [flowTypes]: { readonly delegates: Record<NoInfer<Delegate>, true> } },
  transition?: Pick<Call, 'manager'>,
) => true | Reason | Promise<true | Reason> {
  if (delegates.length === 0)
    throw new InvalidDefinition('workDone() names no task. Pass the delegates to wait for.');
  function workDone(
    entity: object,
    transition?: Pick<Call, 'manager'>,
  ): true | Reason | Promise<true | Reason> {
    const entityState = entityStateOf(entity);
    return andThen(
      entityState.tasks ? undefined : loadMissingWork(entity, entityState, transition?.manager),
      () => {
        const missing = delegates.filter((name) => !isDone(entity, name));
        return (
          missing.length === 0 || refuse(`These tasks are not done: ${missing.join(', ')}`, 'WORK_NOT_DONE')
        );
      },
    );
  }
  joins.set(workDone, delegates);
  return workDone;
}
