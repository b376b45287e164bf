import { WorkTaken } from '../../errors';
import { barsOn } from '../../workchart/four-eyes';
import type { WorkItem } from '../../workchart/item';
import { lastOwner, type Task, type WorkStatus } from '../../workchart/task';
import type { TaskEditor } from '../../workchart/task-editor';
import type { TaskList } from '../../workchart/task-list';
import type { Store } from '../store';
import { newId } from '../tables/new-id';
import { assignmentSchema, type WorkRow, workSchema } from '../tables/work-tables';
import { personalQueue } from '../work/inbox-keys';
import { actorRef, ownerRef } from '../work/owner-ref';
import { changedColumns, newAssignments, newRow, type RefOf } from '../work/task-rows';
import type { WrittenTask } from './change';
import type { ChangeSet } from './change-set';

/** A committed change of a work item. */
export interface WorkEvent {
  readonly id: string;
  readonly kind: WorkItem['kind'];
  /** The entity or run that the item belongs to. A run may have only its `id`. */
  readonly entity: object;
  readonly delegate: string;
  readonly status: WorkStatus;
  /** Its owner; for a finished item, its last. */
  readonly owner: object | null;
  readonly group: string | null;
  readonly at: Date;
}

/** Whose tasks they are. `removedAt` is set for a row that is gone. */
export interface TaskSubject extends Pick<WorkRow, 'subjectType' | 'subjectId'> {
  readonly kind: WorkItem['kind'];
  readonly removedAt?: number;
}

export function workTaken(className: string, cause?: unknown): WorkTaken {
  const message = `Someone else changed the work of this ${className} first. Reload it and try again.`;
  return new WorkTaken(message, { cause });
}

function hiddenFrom(
  { rules, tasks }: TaskEditor,
  task: Task,
  subjectType: string,
  refOf: RefOf,
): string | null {
  if (!rules.hasFourEyes || task.status !== 'offered') return null;
  const queues = barsOn(rules, tasks, task).map((bar) =>
    personalQueue(subjectType, 'key' in bar ? bar.key : refOf(bar.person)),
  );
  return [...new Set(queues)].join() || null;
}

/**
 * Adds to a change set the difference between a subject's stored tasks and an editor that began with them. The editor
 * then holds the tasks as they will be stored.
 */
export function computeTasks(
  store: Store,
  set: ChangeSet,
  subject: TaskSubject,
  stored: TaskList,
  editor: TaskEditor,
): WrittenTask[] {
  const { rules, entity, at, tasks } = editor;
  if (tasks === stored) return [];
  const { kind, subjectType, removedAt } = subject;
  const refOf: RefOf = (owner) => ownerRef(store, rules.owners, owner);
  const names = { subjectType, refOf, actorOf: (by: object) => actorRef(store, rules.owners, by) };
  const items = store.table(workSchema);
  // Under four eyes, a change of one task changes whose inboxes hide another.
  const others = rules.hasFourEyes ? tasks.open.filter((task) => stored.open.includes(task)) : [];
  const written: WrittenTask[] = [];
  for (const { before, after: task } of [
    ...tasks.changesSince(stored),
    ...others.map((other) => ({ before: other, after: other })),
  ]) {
    const hidden = hiddenFrom(editor, task, subjectType, refOf);
    if (task === before && hidden === task.hiddenFrom) continue;
    const after = { ...task, id: task.id ?? newId(), revision: task.revision + 1, hiddenFrom: hidden };
    written.push({ before, after });
    if (before) {
      const changes = changedColumns(before, after, names);
      if (removedAt !== undefined) changes.removedAt = removedAt;
      const where = { sql: '{revision} = ?', parameters: [before.revision] };
      set.update(items, { ids: [after.id], changes, where, checked: () => workTaken(rules.className) });
    } else {
      set.insert(items, newRow(after, subject.subjectId, names));
    }
    for (const row of newAssignments({ before, after }, refOf))
      set.insert(store.table(assignmentSchema), row);
    if (task === before) continue;
    store.events.emit(set, 'work', (): WorkEvent => {
      const { id, delegate, status, group } = after;
      return { id, kind, entity, delegate, status, owner: lastOwner(after), group, at };
    });
  }
  editor.tasks = stored.withAll(written.map(({ after }) => after)).withStays(tasks.stays);
  return written;
}
