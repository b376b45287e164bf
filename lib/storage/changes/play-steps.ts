import { WorkNotOpen, WorkTaken } from '../../errors';
import { entityStateOf } from '../../mixin/entity-state';
import { followMove } from '../../workchart/follow-move';
import { currentAssignment, lastOwner, lendersOf } from '../../workchart/task';
import { TaskEditor } from '../../workchart/task-editor';
import type { TaskList } from '../../workchart/task-list';
import { type Ref, sameRef } from '../references';
import type { Store } from '../store';
import { type Change, isMove, tenantOf } from './change';

/** Refuses an assignment by a copy that has not seen the task's present owner. */
function checkOwner(store: Store, { binding, entity }: Change, stored: TaskList, delegate: string): void {
  const { owners, className } = binding.model.rules;
  const seen = entityStateOf(entity).storedTasks;
  const ownerIn = (tasks: TaskList): Ref | null => {
    const owner = currentAssignment(tasks.openTask(delegate))?.assignedTo;
    return owner ? store.references.ofOwner(owners, owner) : null;
  };
  if (!seen || seen === stored || sameRef(ownerIn(seen), ownerIn(stored))) return;
  const name = (ref: Ref | null): string => (ref ? `${ref.type} ${ref.id}` : 'nobody');
  throw new WorkTaken(
    `${className}.${delegate} was with ${name(ownerIn(seen))} when this copy saw it, ` +
      `and is now with ${name(ownerIn(stored))}. Reload it and try again.`,
  );
}

/** Open tasks follow their entity to its tenant. One that had no tenant yet keeps an owner who belongs there. */
function followTenant(editor: TaskEditor): void {
  const { tenant } = editor.options;
  for (const task of tenant ? editor.tasks.open : []) {
    if (task.tenant === tenant?.key) continue;
    const owner = lastOwner(task);
    const moved = editor.change(task, { tenant: tenant?.key });
    if (
      owner &&
      (task.tenant !== null || [owner, ...lendersOf(task)].some((person) => tenant?.refusal(person)))
    )
      editor.hand(moved, { assignedTo: null, assignedBy: null });
  }
}

/** Plays the change's moves and assignments on its stored tasks, so that allocation finds those that open. */
export function playSteps(store: Store, change: Change, stored: TaskList): TaskEditor {
  const { binding, entity, at, kind, steps, deleted } = change;
  const { rules } = binding.model;
  const editor = new TaskEditor(
    rules,
    entity,
    stored,
    at,
    store.tenancy.editorOptions(tenantOf(store, change)),
  );
  if (!deleted) followTenant(editor);
  for (const step of steps) {
    if (isMove(step)) {
      if (!deleted) followMove(editor, step);
    } else if (deleted) {
      throw new WorkNotOpen(
        `This ${rules.className} is soft-removed, so it takes no work. Recover it first.`,
      );
    } else {
      if (kind !== 'insert') checkOwner(store, change, stored, step.delegate.name);
      editor.assign(step);
    }
  }
  if (kind === 'softRemove') editor.finishAll('cancelled');
  return editor;
}
