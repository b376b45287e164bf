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
