import { NO_STAYS, type Stays } from './stays';
import { isOpen, type Task } from './task';

/** A finished task, and those that finished before it. An entry replaces any earlier one of the same item. */
export interface FinishedTasks {
  readonly task: Task;
  readonly earlier: FinishedTasks | undefined;
}

/** A task that differs between two lists. `before` is undefined for a new one. */
export interface TaskChange {
  readonly before: Task | undefined;
  readonly after: Task;
}

const byPosition = (left: Task, right: Task): number => left.position - right.position;

/** A task has no id until it is stored. */
const isSameItem = (left: Task, right: Task): boolean =>
  left.id && right.id ? left.id === right.id : left.position === right.position;

/**
 * The tasks of one subject, and what is remembered of its stays. A list never changes, so undoing is keeping the old one. The next list shares its
 * finished tasks, so a step costs the same however long the subject's past is.
 */
export class TaskList {
  static readonly EMPTY = new TaskList([], undefined, 0, true, NO_STAYS);

  private constructor(
    /** Oldest first. */
    readonly open: readonly Task[],
    readonly finished: FinishedTasks | undefined,
    readonly lastPosition: number,
    /** False where only the finished tasks that the rules go by were read. */
    readonly isWhole: boolean,
    readonly stays: Stays,
  ) {}

  /** A list with no open task, whose next task follows `lastPosition`. */
  static after(lastPosition: number, isWhole = true, finished?: FinishedTasks): TaskList {
    return new TaskList([], finished, lastPosition, isWhole, NO_STAYS);
  }

  /** Adds a task, or replaces its earlier version. */
  with(task: Task): TaskList {
    const open = this.open.filter((other) => !isSameItem(other, task));
    const lastPosition = Math.max(this.lastPosition, task.position);
    if (!isOpen(task))
      return new TaskList(open, { task, earlier: this.finished }, lastPosition, this.isWhole, this.stays);
    open.push(task);
    if (task.position < lastPosition) open.sort(byPosition);
    return new TaskList(open, this.finished, lastPosition, this.isWhole, this.stays);
  }

  withAll(tasks: readonly Task[]): TaskList {
    return tasks.reduce<TaskList>((list, task) => list.with(task), this);
  }

  withStays(stays: Stays): TaskList {
    return stays === this.stays
      ? this
      : new TaskList(this.open, this.finished, this.lastPosition, this.isWhole, stays);
  }

  /** Only an approval has several. */
  openTasks(delegate: string): Task[] {
    return this.open.filter((task) => task.delegate === delegate);
  }

  openTask(delegate: string): Task | undefined {
    return this.open.findLast((task) => task.delegate === delegate);
  }

  /** Looks at the open tasks and then the finished ones, the latest first. */
  findLast(matches: (task: Task) => unknown): Task | undefined {
    const open = this.open.findLast(matches);
    if (open) return open;
    for (let entry = this.finished; entry; entry = entry.earlier) if (matches(entry.task)) return entry.task;
    return undefined;
  }

  find(id: string): Task | undefined {
    return this.findLast((task) => task.id === id);
  }

  /** Oldest first. */
  all(): Task[] {
    return [...this.finishedSince(undefined), ...this.open].sort(byPosition);
  }

  /** What was done to `earlier` to make this list, oldest task first. */
  changesSince(earlier: TaskList): TaskChange[] {
    const open = this.open.filter((task) => !earlier.open.includes(task));
    return [...this.finishedSince(earlier.finished), ...open]
      .sort(byPosition)
      .map((after) => ({ before: after.revision > 0 ? earlier.find(after.id as string) : undefined, after }));
  }

  private finishedSince(known: FinishedTasks | undefined): Iterable<Task> {
    const latest = new Map<string | number, Task>();
    for (let entry = this.finished; entry && entry !== known; entry = entry.earlier) {
      const { task } = entry;
      if (!latest.has(task.id ?? task.position)) latest.set(task.id ?? task.position, task);
    }
    return latest.values();
  }
}
