import { WorkTaken } from '../errors';
import type { Chart, Flowstate } from '../flowchart/chart';
import type { State } from '../flowchart/names';
import type { Delegate } from './compiled-workchart';
import { isSameOwner } from './owners';
import { resumed } from './pause';
import { heldState, withHold, withVisit } from './stays';
import { lastOwner, type Task } from './task';
import type { TaskEditor } from './task-editor';

/** The parts of a transition that affect its entity's tasks. */
export interface FollowedMove {
  readonly chart: Chart;
  readonly action: string | null;
  /** Null for an insert or a recovery. */
  readonly from: State | null;
  readonly to: Flowstate;
  readonly by?: unknown;
  /** The tasks whose owner fired it. Undefined where no task had a say. */
  readonly completes?: readonly string[] | undefined;
}

/** Gives the owner-only tasks that a move completes to whoever fired it, and refuses if they are no longer theirs. */
function claimFor(editor: TaskEditor, { action, by, completes }: FollowedMove): void {
  const { rules, options } = editor;
  if (!completes) return;
  const guarding = editor.tasks.open.filter(({ delegate }) => {
    const { ownerOnly, actions } = rules.delegates.get(delegate) ?? {};
    return ownerOnly && actions?.includes(action as string);
  });
  const own = completes.flatMap((name) => editor.tasks.openTask(name) ?? []);
  const isTheirs = (task: Task): boolean =>
    task.status === 'offered' || isSameOwner(rules.owners, lastOwner(task) as object, by);
  if (!options.isPreview && guarding.length > 0 && !(own.length > 0 && own.every(isTheirs))) {
    throw new WorkTaken(
      `The task that "${action}" of ${rules.className} belongs to has changed hands since it was fired. Reload it and try again.`,
    );
  }
  for (const task of own)
    if (task.status === 'offered') editor.hand(task, { assignedTo: by as object, assignedBy: by as object });
}

/** Notes the move, and gives the state that it counts from: out of a hold, that is the held one. */
function remember(editor: TaskEditor, { chart, from, to }: FollowedMove): State | null {
  if (!chart.keepsStays) return from;
  const { stays } = editor.tasks;
  const isLeavingHold = from !== null && chart.stateByValue.get(from)?.hold === true;
  const held = isLeavingHold ? heldState(stays, chart.name) : undefined;
  const holds = isLeavingHold || from === null ? held : String(from);
  const noted = withHold(
    from === null ? stays : withVisit(stays, chart.name, from),
    chart.name,
    to.hold ? holds : undefined,
  );
  editor.tasks = editor.tasks.withStays(noted);
  return held === undefined ? from : (chart.stateByValue.get(held)?.name ?? held);
}

/** Stops or starts an open task's clock, as the entity's state calls for. */
export function setClock(editor: TaskEditor, delegate: Delegate, task: Task, state: State): void {
  const isHeld = editor.isSuspended(delegate, state) || undefined;
  const isPaused = isHeld ?? delegate.pauseIn?.has(state) ?? false;
  if (isHeld === task.details.isHeld && isPaused === (task.pausedAt !== null)) return;
  const clock = isPaused
    ? { pausedAt: task.pausedAt ?? editor.at }
    : resumed(task, editor.calendarOf(task), editor.at);
  editor.change(task, clock, isHeld === task.details.isHeld ? undefined : { isHeld });
}

/** Opens, ends, pauses and resumes the tasks of an entity that has moved. */
export function followMove(editor: TaskEditor, move: FollowedMove): void {
  const { chart, action, from, to, completes } = move;
  const by = typeof move.by === 'object' ? move.by : null;
  const isStill = from === to.name;
  // A repair into the row's own state opens what that state calls for, as for a row older than its chart.
  const isRepair = isStill && action === null;
  claimFor(editor, move);
  const origin = isRepair ? null : remember(editor, move);
  const delegates = [...editor.rules.delegates.values()].filter((delegate) => delegate.chart === chart.name);
  for (const { name, cancelIn } of isStill && !isRepair ? [] : delegates)
    if (cancelIn?.has(to.name))
      for (const task of editor.tasks.openTasks(name)) editor.finish(task, 'cancelled', by);
  for (const name of to.hold ? [] : (completes ?? []))
    for (const task of editor.tasks.openTasks(name)) editor.finish(task, 'completed', by);
  if (isStill && !isRepair) return;

  if (to.final && origin !== null) editor.finishAll('completed', by);
  for (const delegate of delegates) {
    const { name, during } = delegate;
    const open = editor.tasks.openTasks(name);
    const isInside = editor.isSuspended(delegate, to.name) || (during?.has(to.name) ?? true);
    for (const task of open) {
      if (isInside) setClock(editor, delegate, task, to.name);
      else editor.finish(task, 'completed', by);
    }
    if (open.length > 0) continue;
    const wasInside = origin !== null && (during?.has(origin) || (to.hold && during?.has(from as State)));
    if (during?.has(to.name) && !wasInside) editor.enter(delegate, to.name);
    else if (!during && !to.hold && origin !== to.name) editor.note(name, 'pending');
  }
}
