import type { Charted, OwnerOf } from '../flowchart/names';
import { delegateOf, type WorkRules } from './compiled-workchart';
import { slaOf, type SlaStatus } from './sla';
import {
  type Assignment,
  isOpen,
  lastOwner,
  lendersOf,
  type Settable,
  type Task,
  type WorkStatus,
} from './task';

/** A task on one entity, or a person's step in a durable run. */
export interface WorkItem<Subject = object, Owner = Subject extends Charted ? OwnerOf<Subject> : object> {
  readonly id: string;
  /** The name of the delegate, or of the run's step. */
  readonly delegate: string;
  readonly kind: 'entity' | 'run';
  /** The entity, or the run. Of a row that is gone, only the key is left. */
  readonly subject: Subject;
  readonly status: WorkStatus;
  /** Null while it is offered. Of a finished item, its last owner. */
  readonly owner: Owner | null;
  /** Whom a lent item goes back to. */
  readonly lender: Owner | null;
  readonly group: string | null;
  readonly priority: number;
  /** The actions that its owner may complete it with, in the state that its entity is in. */
  readonly actions: readonly string[];
  readonly openedAt: Date;
  readonly goalAt: Date | null;
  readonly deadlineAt: Date | null;
  /** Since when its clock has stood still. The goal and the deadline move when it starts again. */
  readonly pausedAt: Date | null;
  /** Present while a hold state suspends it. It cannot be completed then. */
  readonly held?: true;
  readonly finishedAt: Date | null;
  /** Null when it has no goal and no deadline. */
  readonly sla: SlaStatus | null;
  /** Every change of owner, oldest first. An entry with `changes` is a call of `update`, which kept the owner. */
  readonly trace: readonly (Assignment<Owner> & {
    readonly note: string | null;
    readonly changes?: Partial<Settable>;
  })[];
  /** Whoever completed it, or fired the action that ended it. Null for a timer, and while it is open. */
  readonly completedBy: Owner | null;
  /** Its tenant's key as text, on an item that has one. */
  readonly tenant?: string;
  /** What its owner said on completing it. */
  readonly note: string | null;
}

export function traceOf({ trace, updates }: Task): WorkItem['trace'] {
  const entries: WorkItem['trace'][number][] = trace.map(({ assignedTo, assignedBy, at, note = null }) => ({
    assignedTo,
    assignedBy,
    at,
    note,
  }));
  for (const { by, at, note, changes, after } of updates.toReversed())
    entries.splice(after, 0, {
      assignedTo: trace[after - 1]?.assignedTo ?? null,
      assignedBy: by,
      at,
      note,
      changes,
    });
  return entries;
}

/** A stored task, as the public sees it at an instant. */
export function itemOf(
  task: Task,
  { kind, entity, rules }: { kind: WorkItem['kind']; entity: object; rules: WorkRules },
  now: Date,
): WorkItem {
  const { id, delegate, status, group, priority, openedAt, goalAt, deadlineAt, pausedAt, finishedAt } = task;
  const lender = isOpen(task) ? (lendersOf(task).at(-1) ?? null) : null;
  return {
    id: id as string,
    delegate,
    kind,
    subject: entity,
    status,
    owner: lastOwner(task),
    lender,
    group,
    priority,
    actions: isOpen(task) && !lender && !task.details.isHeld ? delegateOf(rules, delegate).actions : [],
    openedAt,
    goalAt,
    deadlineAt,
    pausedAt,
    finishedAt,
    sla: slaOf(task, now)?.status ?? null,
    trace: traceOf(task),
    completedBy: task.completedBy,
    ...(isOpen(task) && task.details.isHeld && { held: true }),
    ...(task.tenant !== null && { tenant: task.tenant }),
    note: task.note,
  };
}
