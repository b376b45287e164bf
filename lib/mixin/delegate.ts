import { TransitionInProgress } from '../errors';
import type { Call } from '../flowchart/transition';
import { checkRequest, handOver } from './hand-over';
import { entityStateOf } from './entity-state';
import { persistence } from './persistence';
import { readCall } from './read-call';
import { assignAndSaveOwnWay, saveOwnWay } from './save-own-way';

export type DelegateArguments = [to: unknown, by: unknown, call?: Call | null];

/** The in-memory form. It has assigned by the time it returns. */
export function delegate(
  entity: object,
  name: string,
  ...[to, by, call]: DelegateArguments
): Promise<boolean> {
  return new Promise((resolve) => {
    const entityState = entityStateOf(entity);
    const { firing, model } = entityState;
    const request = checkRequest(model, name, to, by, readCall(name, call));
    if (firing?.folds()) firing.fold(request);
    // A bystander's assignment would vanish if the move then failed.
    else if (firing?.folding) throw new TransitionInProgress(model.name, name, firing.action.name);
    else handOver(entity, entityState, request);
    resolve(true);
  });
}

export async function delegateAndSave(
  entity: object,
  name: string,
  ...[to, by, given]: DelegateArguments
): Promise<boolean> {
  const call = readCall(name, given);
  const entityState = entityStateOf(entity);
  const { firing, model } = entityState;
  const request = checkRequest(model, name, to, by, call);
  if (firing?.folds()) {
    firing.fold(request);
    firing.foldedSave = model.isEntity
      ? () =>
          persistence().assignAndSave(entity, () => undefined, { manager: call.manager ?? firing.manager })
      : saveOwnWay(entity);
    return true;
  }
  const assign = (): void => handOver(entity, entityState, request);
  await (model.isEntity
    ? persistence().assignAndSave(entity, assign, call)
    : assignAndSaveOwnWay(entity, entityState, assign));
  return true;
}
