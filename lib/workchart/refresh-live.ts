import type { State } from '../flowchart/names';
import type { Delegate } from './compiled-workchart';
import { isSameKey, keyOfOwner } from './owners';
import { postpone } from './pause';
import { retimed } from './retime';
import { dueTimes } from './sla';
import { outcomeOf } from './stays';
import { lastOwner, type Settable, type Task } from './task';
import { askedTimes, type TaskEditor } from './task-editor';
import { withinPriorityLimit } from './values';

function refreshTask(editor: TaskEditor, delegate: Delegate, task: Task): void {
  const { rules, entity } = editor;
  const { pinned = [], boost = 0, asked: before } = task.details;
  const { group, priority, excluded } = editor.ask(delegate);
  const due = dueTimes(rules.className, entity, delegate, editor.slaOwnerOf(task), task.openedAt);
  const asked = askedTimes(due);
  const keeps = (field: keyof Settable): boolean => pinned.includes(field);
  // A time whose answer is the same stays where the pauses have put it.
  const timeOf = (field: 'goalAt' | 'deadlineAt', place: 0 | 1): Date | null =>
    keeps(field) || before?.[place] === asked[place]
      ? task[field]
      : postpone(editor.calendarOf(task), due[field], task.pausedFor);
  const changes = {
    group: keeps('group') ? task.group : group,
    priority: keeps('priority') ? task.priority : withinPriorityLimit(priority + boost),
    ...retimed(editor, task, timeOf('goalAt', 0), timeOf('deadlineAt', 1)),
  };
  const old = Object.keys(changes).map((key) => task[key as keyof Task]);
  if (
    JSON.stringify([old, before, task.details.excluded]) ===
    JSON.stringify([Object.values(changes), asked, excluded])
  )
    return;
  const changed = editor.change(task, changes, { asked, excluded });
  const owner = keyOfOwner(rules.owners, lastOwner(task));
  if (excluded?.some((key) => isSameKey(key, owner)))
    editor.hand(changed, { assignedTo: null, assignedBy: null });
}

/** Asks the settings of live tasks again. `stateOf` gives the state of one of the entity's charts. */
export function refreshLive(editor: TaskEditor, stateOf: (chart: string) => State | undefined): void {
  for (const delegate of editor.rules.delegates.values()) {
    if (!delegate.live) continue;
    const { name, during } = delegate;
    const open = editor.tasks.openTasks(name);
    if (open.length === 0) {
      const state = stateOf(delegate.chart) as State;
      const isInside = during && (during.has(state) || editor.isSuspended(delegate, state));
      if (isInside && outcomeOf(editor.tasks.stays, name) === 'leftOut') editor.enter(delegate, state);
    } else if (editor.isWanted(delegate)) {
      for (const task of open) refreshTask(editor, delegate, task);
    } else {
      for (const task of open) editor.finish(task, 'cancelled');
      editor.note(name, 'leftOut');
    }
  }
}
