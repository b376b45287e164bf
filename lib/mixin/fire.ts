import type { MaybePromise } from '../flowchart/maybe-async';
import type { Call } from '../flowchart/transition';
import { Firing } from './firing';
import { entityStateOf } from './entity-state';
import { persistence } from './persistence';
import { readCall } from './read-call';
import { fireAndSaveOwnWay } from './save-own-way';

const MOVED = Promise.resolve(true);
const REFUSED = Promise.resolve(false);

async function finish(firing: Firing, outcome: MaybePromise<boolean>): Promise<boolean> {
  try {
    const moved = typeof outcome === 'boolean' ? outcome : await outcome;
    firing.end();
    if (moved) await firing.foldedSave?.();
    return moved;
  } catch (error) {
    // A later action may have begun during the folded save, and its move is not ours to undo.
    if ((firing.entityState.firing ?? firing) === firing) firing.undo();
    firing.end();
    throw error;
  }
}

/** The in-memory form. Not `async`, so that a synchronous move costs no promise of its own. */
export function fire(entity: object, name: string, given?: Call | null): Promise<boolean> {
  let firing: Firing | undefined;
  try {
    const call = readCall(name, given);
    const entityState = entityStateOf(entity);
    firing = new Firing(entity, entityState, entityState.model.action(name), call.manager);
    const outcome = firing.run(call);
    if (typeof outcome !== 'boolean' || firing.foldedSave) return finish(firing, outcome);
    firing.end();
    return outcome ? MOVED : REFUSED;
  } catch (error) {
    firing?.undo();
    firing?.end();
    return rejection(error);
  }
}

function rejection(error: unknown): Promise<never> {
  return new Promise(() => {
    throw error;
  });
}

/** The saving form. `isAutomatic` is for the library's own moves, over which no task's owner has a say. */
export async function fireAndSave(
  entity: object,
  name: string,
  given?: Call | null,
  isAutomatic = false,
): Promise<boolean> {
  const call = readCall(name, given);
  const entityState = entityStateOf(entity);
  const firing = new Firing(entity, entityState, entityState.model.action(name), call.manager);
  firing.isAutomatic = isAutomatic;
  try {
    return await (entityState.model.isEntity
      ? persistence().fireAndSave(firing, call)
      : fireAndSaveOwnWay(firing, call));
  } finally {
    firing.end();
  }
}
