/** An open item is `offered` to a queue or `assigned` to a person. A finished one is `completed` or `cancelled`. */
export type WorkStatus = 'offered' | 'assigned' | 'completed' | 'cancelled';

/** One change of a task's owner. */
export interface Assignment<Owner = object> {
  /** Null when the task was given back to its queue. */
  readonly assignedTo: Owner | null;
  /** Null when the library assigned it. */
  readonly assignedBy: Owner | null;
  readonly at: Date;
}

export interface TraceEntry extends Assignment {
  readonly note?: string | undefined;
  /** Whether it began a loan, or ended one by doing the work or by declining it. */
  readonly loan?: 'lent' | 'done' | 'declined' | undefined;
}

/** A person by their model's name in `owners`, and their key as text. */
export interface OwnerKey {
  readonly type: string;
  readonly id: string;
}

/** What `flow.work.update` can set. */
export type Settable = Pick<Task, 'priority' | 'group' | 'goalAt' | 'deadlineAt'>;

/** One call of `flow.work.update`. */
export interface TaskUpdate {
  readonly by: object | null;
  readonly at: Date;
  readonly note: string | null;
  readonly changes: Partial<Settable>;
  /** How many assignments the task's trace had when the update was made. */
  readonly after: number;
}

/** What only some tasks have. It is stored as JSON. */
export interface TaskDetails {
  readonly isHeld?: true | undefined;
  /** Whom `exclude` bars. */
  readonly excluded?: readonly OwnerKey[] | undefined;
  /** The items of one approval share this: the position of the first. */
  readonly ballot?: number;
  /** Unset until the approvers have been asked for. */
  readonly quorum?: number;
  /** `turn` counts the votes before it. */
  readonly vote?: { readonly isYes: boolean; readonly turn: number };
  /** Of a live task: what escalations have added to its priority, and what they or an update have set. */
  readonly boost?: number;
  readonly pinned?: readonly (keyof Settable)[];
  /** Of a live task: its goal and deadline as last asked, before pauses. */
  readonly asked?: readonly [goalAt: number | null, deadlineAt: number | null];
}

export const NO_DETAILS: TaskDetails = {};
export const NO_UPDATES: readonly TaskUpdate[] = [];

/** A work item as an entity holds it. It never changes: each step makes a new one, so undoing is cheap. */
export interface Task {
  /** Undefined until it is stored. */
  readonly id: string | undefined;
  /** Counts its subject's tasks from 1. */
  readonly position: number;
  /** Counts its stored changes, so that a copy can tell that it is current. */
  readonly revision: number;
  readonly delegate: string;
  readonly status: WorkStatus;
  readonly group: string | null;
  readonly priority: number;
  readonly openedAt: Date;
  readonly goalAt: Date | null;
  readonly deadlineAt: Date | null;
  /** When each escalation is next due, if it is. */
  readonly goalAlarmAt: Date | null;
  readonly deadlineAlarmAt: Date | null;
  readonly pausedAt: Date | null;
  /** Working milliseconds in the pauses that have ended. */
  readonly pausedFor: number;
  readonly finishedAt: Date | null;
  /** Working milliseconds from opening to completion, less pauses. */
  readonly handledIn: number | null;
  /** What its owner said on completing it. */
  readonly note: string | null;
  /** Whose inboxes hide it, in a form that storage owns. */
  readonly hiddenFrom: string | null;
  readonly trace: readonly TraceEntry[];
  /** Whoever ended it. As it is read with its entity, this holds only the person's key. */
  readonly completedBy: object | null;
  readonly details: TaskDetails;
  readonly updates: readonly TaskUpdate[];
  readonly tenant: string | null;
}

export function isOpen({ status }: Pick<Task, 'status'>): boolean {
  return status === 'offered' || status === 'assigned';
}

/** The assignment that is in force. A finished or offered task has none. */
export function currentAssignment(task: Task | undefined): Assignment | undefined {
  return task?.status === 'assigned' ? task.trace.at(-1) : undefined;
}

/** Its owner; for a finished task, its last. */
export function lastOwner({ trace }: Task): object | null {
  return trace.at(-1)?.assignedTo ?? null;
}

/** Who waits to get it back, the latest lender last. Any other change of owner ends all loans. */
export function lendersOf({ trace }: Task): object[] {
  let lenders: (object | null)[] = [];
  trace.forEach(({ loan }, position) => {
    if (loan === 'lent') lenders.push(trace[position - 1]?.assignedTo ?? null);
    else if (loan) lenders.pop();
    else lenders = [];
  });
  return lenders.filter((lender) => lender !== null);
}

/** The fields that a live task leaves alone, once these are among them. */
export function pinning({ details }: Task, fields: readonly (keyof Settable)[]): (keyof Settable)[] {
  return [...new Set([...(details.pinned ?? []), ...fields])];
}
