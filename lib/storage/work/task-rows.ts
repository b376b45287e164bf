import { isOpen, lastOwner, type Task } from '../../workchart/task';
import type { WrittenTask } from '../changes/change';
import type { RawRow } from '../dialects/statement';
import { storedNote } from '../note';
import type { Ref } from '../references';
import type { AssignmentRow, WorkRow } from '../tables/work-tables';
import { personalQueue, sharedQueue, sortKeyOf } from './inbox-keys';
import { detailsJson } from './task-details';

export type RefOf = (owner: object) => Ref;

const instantOf = (date: Date | null): number | null => date?.getTime() ?? null;

/** How the rows of one subject name it and its people. */
export interface Names {
  readonly subjectType: string;
  readonly refOf: RefOf;
  readonly actorOf: (by: object) => Ref | undefined;
}

function changingColumns(task: Task, { subjectType, refOf, actorOf }: Names): Partial<WorkRow> {
  const person = lastOwner(task);
  const owner = person && refOf(person);
  const actor = task.completedBy && actorOf(task.completedBy);
  const queue = (): string =>
    owner ? personalQueue(subjectType, owner) : sharedQueue(subjectType, task.group, task.tenant);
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
    completedByType: actor?.type ?? null,
    completedById: actor?.id ?? null,
    details: detailsJson(task, refOf),
    tenant: task.tenant,
  };
}

/** The queue is always written, since a process of format 1 may have left it without its tenant. */
export function changedColumns(before: Task, after: Task, names: Names): Partial<WorkRow> {
  const [was, now] = [changingColumns(before, names), changingColumns(after, names)] as [RawRow, RawRow];
  const changes: RawRow = {};
  for (const column in now)
    if (now[column] !== was[column] || column === 'queue') changes[column] = now[column];
  return changes;
}

export function newRow(task: Task, subjectId: string, names: Names): Partial<WorkRow> {
  const { id, position, delegate, openedAt } = task;
  const fixed = {
    id,
    subjectType: names.subjectType,
    subjectId,
    position,
    delegate,
    openedAt: openedAt.getTime(),
  };
  return Object.assign(changingColumns(task, names), fixed);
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
