export type WorkStatus = 'offered' | 'assigned' | 'completed' | 'cancelled';

/** One change of a task's owner. */
export interface Assignment<Owner = object> {
  /** Null when the task was given back to its queue. */
  readonly assignedTo: Owner | null;
  /** Null when the library assigned it. */
  readonly assignedBy: Owner | null;
  readonly at: Date;
}

/** A work item as an entity holds it. It never changes: each step makes a new one, so undoing is cheap. */
export interface Task {
  /** Undefined until it is stored. */
  readonly id: string | undefined;
  /** Counts its stored changes, so that a copy can tell that it is current. */
  readonly revision: number;
  readonly delegate: string;
  readonly status: WorkStatus;
  readonly openedAt: Date;
  readonly goalAt: Date | null;
  readonly deadlineAt: Date | null;
  readonly finishedAt: Date | null;
  readonly trace: readonly (Assignment & { readonly note?: string | undefined })[];
}

export const NO_TASKS: readonly Task[] = Object.freeze([]);

export function isOpen({ status }: Pick<Task, 'status'>): boolean {
  return status === 'offered' || status === 'assigned';
}

export function openTask(tasks: readonly Task[], delegate: string): Task | undefined {
  return tasks.findLast((task) => task.delegate === delegate && isOpen(task));
}

/** The assignment that is in force. A finished or offered task has none. */
export function currentAssignment(task: Task | undefined): Assignment | undefined {
  return task?.status === 'assigned' ? task.trace.at(-1) : undefined;
}
