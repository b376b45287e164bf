import type { Chart, Flowstate } from '../flowchart/chart';
import type { Change } from '../storage/changes/change';
import type { Delegate } from '../workchart/compiled-workchart';
import { setClock } from '../workchart/follow-move';
import { refreshLive } from '../workchart/refresh-live';
import { outcomeOf, withHold } from '../workchart/stays';
import type { TaskEditor } from '../workchart/task-editor';
import { type Past, presentStay } from './past';

export function stateIn({ binding, entity }: Change, chart: Chart): Flowstate | undefined {
  return chart.stateByValue.get(binding.stateField(chart).read(entity));
}

/** Whether the task was completed in the present stay, or was left out as that began. */
function hasHad(
  { tasks }: TaskEditor,
  past: Past,
  chart: Chart,
  { name, during, approval, when }: Delegate,
): boolean {
  const { since, earlier, isRecorded } = presentStay(
    past,
    chart,
    (state) => during?.has(state.name) === true,
    false,
  );
  const outcome = outcomeOf(tasks.stays, name);
  const isKnown = isRecorded || since === -Infinity;
  if (isKnown && (outcome === 'completed' || (outcome === 'leftOut' && when))) return true;
  const items = past.items.filter(({ delegate, openedAt }) => delegate === name && openedAt >= since);
  // One completed seat does not end an approval.
  return (
    items.length > earlier && (approval ? outcome === 'completed' : items.at(-1)?.status === 'completed')
  );
}

/** Whether the row came into its state past the library, so that no move has ended its work. */
function wasSetByHand({ moves }: Past, chart: Chart, state: Flowstate): boolean {
  const last = moves.findLast((move) => move.chart === chart.name);
  return last !== undefined && chart.stateByValue.get(last.toState) !== state;
}

function mendDelegate(
  editor: TaskEditor,
  past: Past,
  delegate: Delegate,
  chart: Chart,
  state: Flowstate,
): void {
  const { name, during, cancelIn } = delegate;
  const isInside = editor.isSuspended(delegate, state.name) || (during?.has(state.name) ?? true);
  const isCancelled =
    !during && (cancelIn?.has(state.name) || state.final) && wasSetByHand(past, chart, state);
  const open = editor.tasks.openTasks(name);
  for (const task of open) {
    // Two tasks that were renamed to one leave two items.
    const isExtra = task.details.ballot === undefined && task !== open[0];
    if (isInside && !isCancelled && !isExtra) setClock(editor, delegate, task, state.name);
    else editor.finish(task, 'cancelled');
  }
  if (open.length === 0 && during && isInside && !hasHad(editor, past, chart, delegate))
    editor.enter(delegate, state.name);
}

/** Makes an entity's tasks what its chart and its state call for. */
export function mendTasks(change: Change, editor: TaskEditor, past: Past): void {
  if (change.deleted) return editor.finishAll('cancelled');
  const { charts } = change.binding.model;
  for (const task of editor.tasks.open)
    if (!editor.rules.delegates.has(task.delegate)) editor.finish(task, 'cancelled');
  for (const chart of charts) {
    const state = stateIn(change, chart) as Flowstate;
    if (!state.hold)
      editor.tasks = editor.tasks.withStays(withHold(editor.tasks.stays, chart.name, undefined));
    for (const delegate of editor.rules.delegates.values())
      if (delegate.chart === chart.name) mendDelegate(editor, past, delegate, chart, state);
  }
  refreshLive(
    editor,
    (name) => charts.flatMap((chart) => (chart.name === name ? (stateIn(change, chart)?.name ?? []) : []))[0],
  );
}
