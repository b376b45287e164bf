import { Move } from '../flowchart/move';
import type { Call } from '../flowchart/transition';
import { afterCommitHooks, warnOf } from './after-commit';
import { moveAutomatically } from './automatic';
import type { Firing } from './firing';
import type { EntityState } from './entity-state';
import { plainMove } from './plain-move';

async function callOwnSave(entity: { save?: unknown }): Promise<void> {
  if (typeof entity.save === 'function') await (entity as { save: () => unknown }).save();
}

async function moveAndSave(firing: Firing, call: Call): Promise<boolean> {
  const { entity, entityState } = firing;
  firing.keepsMoves = true;
  try {
    if (!(await firing.run(call))) return false;
    await callOwnSave(entity);
  } catch (error) {
    firing.undo();
    throw error;
  } finally {
    firing.end();
  }
  const moves = entityState.unsavedEvents().filter((event) => event instanceof Move);
  entityState.unsaved = undefined;
  for (const move of moves) {
    for (const hook of afterCommitHooks(plainMove(move))) {
      try {
        await hook(entity, move);
      } catch (error) {
        warnOf(error);
      }
    }
  }
  return true;
}

async function followSave(entity: object): Promise<void> {
  for (let made = 0; await moveAutomatically(entity, made, (firing) => moveAndSave(firing, {}));) made++;
}

/** The saving form on a class that is no entity: its own `save()`, if it has one, stands for the commit. */
export async function fireAndSaveOwnWay(firing: Firing, call: Call): Promise<boolean> {
  const moved = await moveAndSave(firing, call);
  if (moved && firing.entityState.model.followsEdits) await followSave(firing.entity);
  return moved;
}

export async function assignAndSaveOwnWay(
  entity: object,
  entityState: EntityState,
  assign: () => void,
): Promise<void> {
  const { tasks } = entityState;
  assign();
  try {
    await callOwnSave(entity);
  } catch (error) {
    entityState.tasks = tasks;
    throw error;
  }
  if (entityState.model.followsEdits) await followSave(entity);
}

export function saveOwnWay(entity: object): () => Promise<void> {
  return () => callOwnSave(entity);
}
