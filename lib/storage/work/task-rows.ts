import { isOpen, lastOwner, type Task } from '../../workchart/task';
import type { WrittenTask } from '../changes/change';
import { storedNote } from '../note';
import type { Ref } from '../references';
import type { AssignmentRow, WorkRow } from '../tables/work-tables';
import { personalQueue, sharedQueue, sortKeyOf } from './inbox-keys';

export type RefOf = (owner: object) => Ref;

const instantOf = (date: Date | null): number | null => date?.getTime() ?? null;

export function changingColumns(task: Task, subjectType: string, refOf: RefOf): Partial<WorkRow> {
  const person = lastOwner(task);
  const owner = person && refOf(person);
  const queue = (): string =>
    owner ? personalQueue(subjectType, owner) : sharedQueue(subjectType, task.group);
  return {
    status: task.status,
    ownerType: owner?.type ?? null,
    ownerId: owner?.id ?? null,
    group: task.group,
    priority: task.priority,
    queue: isOpen(task) ? queue() : null,
    sortKey: isOpen(task) ? sortKeyOf(task) : null,
    hiddenFrom: task.hiddenFrom,
    goalAt: instantOf(task.goalAt),
    deadlineAt: instantOf(task.deadlineAt),
    goalAlarmAt: instantOf(task.goalAlarmAt),
    deadlineAlarmAt: instantOf(task.deadlineAlarmAt),
    pausedAt: instantOf(task.pausedAt),
    pausedFor: task.pausedFor,
    finishedAt: instantOf(task.finishedAt),
    handledIn: task.handledIn,
    note: task.note,
    revision: task.revision,
  };
}

export function newRow(
  task: Task,
  { subjectType, subjectId }: Pick<WorkRow, 'subjectType' | 'subjectId'>,
  refOf: RefOf,
): Partial<WorkRow> {
  const { id, position, delegate, openedAt } = task;
  const fixed = { id, subjectType, subjectId, position, delegate, openedAt: openedAt.getTime() };
  return Object.assign(changingColumns(task, subjectType, refOf), fixed);
}

export function newAssignments({ before, after }: WrittenTask, refOf: RefOf): AssignmentRow[] {
  const known = before?.trace.length ?? 0;
  return after.trace.slice(known).map(({ assignedTo, assignedBy, note, loan, at }, offset) => {
    const [to, by] = [assignedTo && refOf(assignedTo), assignedBy && refOf(assignedBy)];
    return {
      workId: after.id,
      position: known + offset + 1,
      toType: to?.type ?? null,
      toId: to?.id ?? null,
      byType: by?.type ?? null,
      byId: by?.id ?? null,
      note: storedNote(note),
      loan: loan ?? null,
      at: at.getTime(),
    };
  });
}
