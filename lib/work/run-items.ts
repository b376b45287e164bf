import { InvalidDefinition } from '../errors';
import type { TimeRule } from '../flowchart/definition-reader';
import { NAME_LIMIT } from '../mixin/read-names';
import type { Store } from '../storage/store';
import type { Transaction } from '../storage/transactions/transaction';
import { ownerRef } from '../storage/work/owner-ref';
import { writeTasks } from '../storage/work/write-tasks';
import type { BusinessCalendar } from '../time/calendar';
import { plainDelegate } from '../workchart/compiled-workchart';
import { TaskEditor } from '../workchart/task-editor';
import { NO_TASKS } from '../workchart/task';
import { openAlone } from './locked-work-item';
import { runSubjectId } from './run-host';
import { RUN, RUN_RULES } from './subject-types';

export { type RunHost, serveRunItems } from './run-host';

/** A person's step in a run. Its values come from the run's data, and are checked here. */
export interface RunItem {
  readonly runId: string;
  /** From `newId()`. It becomes the item's id. */
  readonly ticket: string;
  readonly name: string;
  readonly group?: unknown;
  readonly to?: unknown;
  readonly goalTime?: unknown;
  readonly deadline?: unknown;
  readonly priority?: unknown;
  readonly calendar?: BusinessCalendar | undefined;
}

function editorWith(store: Store, item: Omit<RunItem, 'runId'>, run: object): TaskEditor {
  const { name, to, calendar } = item;
  if (name.length > NAME_LIMIT)
    throw new InvalidDefinition(
      `The name of a person's step may have ${NAME_LIMIT} characters. Shorten "${name}".`,
    );
  const editor = new TaskEditor(RUN_RULES, run, NO_TASKS, store.now());
  const opened = editor.open({
    ...plainDelegate(name, []),
    group: () => item.group,
    priority: () => item.priority,
    goalTime: (() => item.goalTime) as TimeRule,
    deadline: (() => item.deadline) as TimeRule,
    calendar,
  });
  const task = editor.change(opened, { id: item.ticket });
  if (to !== undefined && to !== null) {
    ownerRef(store, [], to);
    editor.hand(task, { assignedTo: to, assignedBy: null });
  }
  return editor;
}

/** Throws what `openRunItem` would for a bad value, with no SQL. */
export function checkRunItem(store: Store, item: Omit<RunItem, 'runId'>): void {
  editorWith(store, item, {});
}

/** The run must be locked. Resolves the item's id. */
export async function openRunItem(store: Store, transaction: Transaction, item: RunItem): Promise<string> {
  const { runId, ticket } = item;
  const holder = {
    transaction,
    kind: 'run',
    subjectType: RUN,
    subjectId: runSubjectId(runId, ticket),
  } as const;
  await transaction.begin();
  await writeTasks(store, holder, NO_TASKS, editorWith(store, item, { id: runId }), 0);
  return ticket;
}

/** The run must be locked. It does nothing to an item that is finished or absent. */
export async function cancelRunItem(
  store: Store,
  transaction: Transaction,
  runId: string,
  ticket: string,
): Promise<void> {
  const locked = await openAlone(store, transaction, { id: ticket }, RUN_RULES, () => ({ id: runId }));
  if (locked?.row.finishedAt !== null) return;
  locked.editor.finish(locked.task, 'cancelled');
  await locked.write();
}
