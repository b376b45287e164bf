import { WorkNotOpen } from '../errors';
import type { Chart, Flowstate } from '../flowchart/chart';
import type { State } from '../flowchart/names';
import type { CompiledWorkchart, Delegate } from './compiled-workchart';
import { workownerOf } from './owners';
import { dueTimes } from './sla';
import { isOpen, openTask, type Task } from './task';

/** A delegate call whose owners have been checked. */
export interface Request {
  readonly delegate: Delegate;
  readonly to: object;
  readonly by: object | null;
  readonly note: string | undefined;
}

export interface Handover extends Request {
  /** The state of the delegate's chart when it was made, where the delegate follows one. */
  readonly state: State | undefined;
}

export function checkDuring({ delegate, state }: Handover, className: string): void {
  if (!delegate.during || delegate.during.has(state as State)) return;
  throw new WorkNotOpen(
    `${className}.${delegate.name} cannot be assigned in state "${String(state)}". ` +
      `It is open during: ${[...delegate.during].join(', ')}.`,
  );
}

/**
 * The rules of one entity's work, with no storage. The same steps run on an instance as things happen, and
 * again on the stored tasks when it is saved.
 */
export class Ledger {
  constructor(
    readonly workchart: CompiledWorkchart,
    readonly entity: object,
    public tasks: readonly Task[],
    readonly at: Date,
  ) {}

  assign({ delegate, to, by, note }: Request): void {
    const task = openTask(this.tasks, delegate.name) ?? this.open(delegate);
    // Where several models may own a task, its first owner tells whose SLA applies.
    const learnsSla = delegate.owners.length > 1 && task.trace.length === 0;
    this.change(task, {
      ...(learnsSla && dueTimes(this.entity, delegate, workownerOf(delegate.owners, to), task.openedAt)),
      status: 'assigned',
      trace: [...task.trace, { assignedTo: to, assignedBy: by, at: this.at, note }],
    });
  }

  /** `from` is null for an insert or a recovery. */
  follow(chart: Chart, from: State | null, to: Flowstate): void {
    if (from === to.name) return;
    if (to.final && from !== null) this.finishAll('completed');
    for (const delegate of this.workchart.delegates.values()) {
      if (delegate.chart !== chart.name || !delegate.during) continue;
      const task = openTask(this.tasks, delegate.name);
      if (!delegate.during.has(to.name)) {
        if (task) this.finish(task, 'completed');
      } else if (!task && (from === null || !delegate.during.has(from))) {
        this.open(delegate);
      }
    }
  }

  finishAll(status: 'completed' | 'cancelled'): void {
    for (const task of this.tasks.filter(isOpen)) this.finish(task, status);
  }

  finish(task: Task, status: 'completed' | 'cancelled'): void {
    this.change(task, { status, finishedAt: this.at });
  }

  change(task: Task, changes: Partial<Task>): void {
    this.tasks = this.tasks.map((other) => (other === task ? { ...task, ...changes } : other));
  }

  private open(delegate: Delegate): Task {
    const onlyOwner = delegate.owners.length === 1 ? delegate.owners[0] : undefined;
    const task: Task = {
      id: undefined,
      revision: 0,
      delegate: delegate.name,
      status: 'offered',
      openedAt: this.at,
      ...dueTimes(this.entity, delegate, onlyOwner, this.at),
      finishedAt: null,
      trace: [],
    };
    this.tasks = [...this.tasks, task];
    return task;
  }
}
