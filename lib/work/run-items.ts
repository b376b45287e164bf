import { InvalidDefinition } from '../errors';
import type { TimeRule } from '../flowchart/definition-reader';
import { NAME_LIMIT } from '../mixin/read-names';
import type { ChangeSet } from '../storage/changes/change-set';
import { computeTasks } from '../storage/changes/compute-tasks';
import type { Store } from '../storage/store';
import { workSchema } from '../storage/tables/work-tables';
import type { Transaction } from '../storage/transactions/transaction';
import { ownerRef } from '../storage/work/owner-ref';
import type { BusinessCalendar } from '../time/calendar';
import { plainDelegate } from '../workchart/compiled-workchart';
import { lastOwner, lendersOf } from '../workchart/task';
import { TaskEditor } from '../workchart/task-editor';
import { TaskList } from '../workchart/task-list';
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
  /** The tenant of the run. */
  readonly tenant?: string | null | undefined;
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
  const editor = new TaskEditor(
    RUN_RULES,
    run,
    TaskList.EMPTY,
    store.now(),
    store.tenancy.editorOptions(item.tenant ?? null),
  );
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

/** Throws what `addRunItem` would for a bad value, with no SQL. */
export function checkRunItem(store: Store, item: Omit<RunItem, 'runId'>): void {
  editorWith(store, item, {});
}

/** Adds a new item to its run's change set. */
export function addRunItem(store: Store, set: ChangeSet, item: RunItem): void {
  const { runId, ticket } = item;
  const subject = { kind: 'run', subjectType: RUN, subjectId: runSubjectId(runId, ticket) } as const;
  computeTasks(store, set, subject, TaskList.EMPTY, editorWith(store, item, { id: runId }));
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

/** Gives the items of a locked run the tenant that it has just been given. An owner from elsewhere loses theirs. */
export async function fillRunItems(
  store: Store,
  transaction: Transaction,
  runId: string,
  tenant: string,
): Promise<void> {
  const table = store.table(workSchema);
  const ofRun = '{subjectType} = ? AND {subjectId} BETWEEN ? AND ?';
  const parameters = [RUN, runSubjectId(runId, '0'), runSubjectId(runId, 'g')];
  for (const row of await table.select(
    transaction.runner,
    `WHERE ${ofRun} AND {finishedAt} IS NULL`,
    parameters,
  )) {
    const locked = await openAlone(store, transaction, row, RUN_RULES, () => ({ id: runId }));
    if (locked?.row.finishedAt !== null) continue;
    const task = locked.editor.change(locked.task, { tenant });
    if (
      [lastOwner(task), ...lendersOf(task)].some((person) => person && store.tenancy.refusal(person, tenant))
    )
      locked.editor.hand(task, { assignedTo: null, assignedBy: null });
    await locked.write();
  }
  await table.update(transaction.runner, { tenant }, `${ofRun} AND {finishedAt} IS NOT NULL`, parameters);
}
