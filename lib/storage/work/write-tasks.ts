import { WorkTaken } from '../../errors';
import { barsOn } from '../../workchart/four-eyes';
import type { WorkItem } from '../../workchart/item';
import type { TaskEditor } from '../../workchart/task-editor';
import { lastOwner, type Task, type WorkStatus } from '../../workchart/task';
import { lateErrors } from '../dialects/wire';
import type { WrittenTask } from '../extension';
import type { Store } from '../store';
import { newId } from '../tables/new-id';
import { assignmentSchema, type WorkRow, workSchema } from '../tables/work-tables';
import type { Transaction } from '../transactions/transaction';
import { personalQueue } from './inbox-keys';
import { insertFirst } from './insert-first';
import { ownerRef } from './owner-ref';
import { changingColumns, newAssignments, newRow, type RefOf } from './task-rows';

/** A committed change of a work item. */
export interface WorkEvent {
  readonly id: string;
  readonly kind: WorkItem['kind'];
  /** Its subject. Of a run, only `id` is sure to be there. */
  readonly entity: object;
  readonly delegate: string;
  readonly status: WorkStatus;
  /** Its owner; for a finished item, its last. */
  readonly owner: object | null;
  readonly group: string | null;
  readonly at: Date;
}

/** Where a ledger's tasks are stored. */
export interface Holder extends Pick<WorkRow, 'subjectType' | 'subjectId'> {
  readonly transaction: Transaction;
  readonly kind: WorkItem['kind'];
  /** No other item can have the position of a new one, so its insert need not be awaited. */
  readonly isUnrivalled?: boolean;
}

function hiddenFrom(
  { rules, tasks }: TaskEditor,
  task: Task,
  subjectType: string,
  refOf: RefOf,
): string | null {
  if (!rules.hasFourEyes || task.status !== 'offered') return null;
  const queues = barsOn(rules, tasks, task.delegate).map(({ person }) =>
    personalQueue(subjectType, refOf(person)),
  );
  return [...new Set(queues)].join() || null;
}

function announce(
  store: Store,
  { transaction, kind }: Holder,
  { entity, at }: TaskEditor,
  task: WrittenTask['after'],
): void {
  const { id, delegate, status, group } = task;
  const describe = (): WorkEvent => ({
    id,
    kind,
    entity,
    delegate,
    status,
    owner: lastOwner(task),
    group,
    at,
  });
  store.events.emit(transaction, 'work', describe);
}

function taken({ rules }: TaskEditor, cause?: unknown): WorkTaken {
  const message = `Someone else changed the work of this ${rules.className} first. Reload it and try again.`;
  return new WorkTaken(message, { cause });
}

/** An item's position is unique, so a rival's insert makes ours fail. */
function explained({ dialect }: Store, editor: TaskEditor, error: unknown): unknown {
  return dialect.isUniqueViolation(error) && !lateErrors.has(error as Error) ? taken(editor, error) : error;
}

/** Stores a new task as the first of its subject. Resolves undefined, having written nothing, if there are others. */
export async function writeFirstTask(
  store: Store,
  holder: Holder,
  editor: TaskEditor,
  task: Task,
): Promise<WrittenTask | undefined> {
  const refOf: RefOf = (owner) => ownerRef(store, editor.rules.owners, owner);
  const written = { before: undefined, after: { ...task, id: newId(), revision: 1 } };
  const row = newRow(written.after, holder, 1, refOf);
  try {
    if (!(await insertFirst(store, holder.transaction.runner, row, newAssignments(written, refOf))))
      return undefined;
  } catch (error) {
    throw explained(store, editor, error);
  }
  announce(store, holder, editor, written.after);
  return written;
}

/** Stores the difference between one subject's stored tasks and a ledger that began with them. */
export async function writeTasks(
  store: Store,
  holder: Holder,
  stored: readonly Task[],
  editor: TaskEditor,
  lastPosition: number,
): Promise<{ tasks: Task[]; written: WrittenTask[] }> {
  const { transaction, subjectType } = holder;
  const { runner } = transaction;
  const table = store.table(workSchema);
  const refOf: RefOf = (owner) => ownerRef(store, editor.rules.owners, owner);

  const written: WrittenTask[] = [];
  const tasks = editor.tasks.map((task, position) => {
    const before = stored[position];
    const hidden = hiddenFrom(editor, task, subjectType, refOf);
    if (task === before && hidden === task.hiddenFrom) return task;
    const after = { ...task, id: task.id ?? newId(), revision: task.revision + 1, hiddenFrom: hidden };
    written.push({ before, after });
    if (task !== before) announce(store, holder, editor, after);
    return after;
  });

  const inserts: Partial<WorkRow>[] = [];
  for (const { before, after } of written) {
    if (!before) {
      inserts.push(newRow(after, holder, lastPosition + inserts.length + 1, refOf));
      continue;
    }
    const columns = changingColumns(after, subjectType, refOf);
    if (
      (await table.update(runner, columns, '{id} = ? AND {revision} = ?', [after.id, before.revision])) === 0
    )
      throw taken(editor);
  }
  try {
    await table.insert(runner, inserts, holder.isUnrivalled);
  } catch (error) {
    throw explained(store, editor, error);
  }
  await store.table(assignmentSchema).append(
    runner,
    written.flatMap((task) => newAssignments(task, refOf)),
  );
  return { tasks, written };
}
