import { WorkForbidden, WorkNotOpen } from '../errors';
import type { Chart, Flowstate } from '../flowchart/chart';
import type { State } from '../flowchart/names';
import type { BusinessCalendar } from '../time/calendar';
import { type Delegate, delegateOf, type WorkRules } from './compiled-workchart';
import { type Bar, barsOn } from './four-eyes';
import { isSameOwner, workownerOf } from './owners';
import { goalWithin, postpone, resumed, workingTime } from './pause';
import { dueTimes } from './sla';
import type { Task, TraceEntry } from './task';
import type { TaskList } from './task-list';
import { readGroup, readPriority } from './values';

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
 * The rules of one subject's work, with no storage. The same steps run on an instance as things happen, and
 * again on the stored tasks when it is saved.
 */
export class TaskEditor {
  constructor(
    readonly rules: WorkRules,
    readonly entity: object,
    public tasks: TaskList,
    readonly at: Date,
    /** False where steps are only shown on top of fresher tasks, and the save is left to refuse them. */
    private readonly enforces = true,
  ) {}

  assign({ delegate, to, by, note, state }: Handover): void {
    const task = this.tasks.openTask(delegate.name) ?? this.open(delegate, state);
    this.hand(task, { assignedTo: to, assignedBy: by, note });
  }

  /** Every change of owner goes through here. With no new owner, the task is offered again. */
  hand(task: Task, entry: Omit<TraceEntry, 'at'>): Task {
    const { assignedTo } = entry;
    const bar = assignedTo && this.enforces ? this.barOn(task, assignedTo) : undefined;
    if (bar) {
      throw new WorkForbidden(
        `${this.rules.className}.${task.delegate} may not go to someone who has or did its "${bar.because}" ` +
          '(notSameAs). Give it to someone else.',
      );
    }
    return this.change(task, {
      ...(assignedTo && task.trace.length === 0 && this.learnSla(task, assignedTo)),
      status: assignedTo ? 'assigned' : 'offered',
      trace: [...task.trace, { ...entry, at: this.at }],
    });
  }

  barOn(task: Task, person: object): Bar | undefined {
    const { rules, tasks } = this;
    return barsOn(rules, tasks, task.delegate).find((bar) => isSameOwner(rules.owners, bar.person, person));
  }

  /** `from` is null for an insert or a recovery. */
  follow(chart: Chart, from: State | null, to: Flowstate): void {
    if (from === to.name) return;
    const followers = [...this.rules.delegates.values()].filter(
      (delegate) => delegate.followsState && delegate.chart === chart.name,
    );
    for (const { name, cancelIn } of followers) {
      const task = cancelIn?.has(to.name) && this.tasks.openTask(name);
      if (task) this.finish(task, 'cancelled');
    }
    if (to.final && from !== null) this.finishAll('completed');
    for (const delegate of followers) {
      const { name, during, pauseIn } = delegate;
      const task = this.tasks.openTask(name);
      if (!task) {
        if (during?.has(to.name) && (from === null || !during.has(from))) this.open(delegate, to.name);
      } else if (during && !during.has(to.name)) {
        this.finish(task, 'completed');
      } else if (pauseIn?.has(to.name)) {
        if (!task.pausedAt) this.change(task, { pausedAt: this.at });
      } else if (task.pausedAt) {
        this.change(task, resumed(task, this.calendarOf(task), this.at));
      }
    }
  }

  finishAll(status: 'completed' | 'cancelled'): void {
    for (const task of this.tasks.open) this.finish(task, status);
  }

  finish(task: Task, status: 'completed' | 'cancelled', note: string | null = null): void {
    const calendar = this.calendarOf(task);
    const running = { ...task, ...resumed(task, calendar, this.at) };
    const handledIn =
      status === 'completed'
        ? Math.max(0, workingTime(calendar, task.openedAt, this.at) - running.pausedFor)
        : null;
    const alarms = { goalAlarmAt: null, deadlineAlarmAt: null };
    this.change(task, { ...running, ...alarms, status, finishedAt: this.at, handledIn, note });
  }

  change(task: Task, changes: Partial<Task>): Task {
    const changed = { ...task, ...changes };
    this.tasks = this.tasks.with(changed);
    return changed;
  }

  calendarOf({ delegate: name, trace }: Task): BusinessCalendar | undefined {
    const { calendar, owners } = delegateOf(this.rules, name);
    const isShared = owners.every((owner) => owner.calendar === owners[0]?.calendar);
    return calendar ?? (isShared ? owners[0] : workownerOf(owners, trace[0]?.assignedTo))?.calendar;
  }

  open(delegate: Delegate, state?: State): Task {
    const { entity, at, rules } = this;
    const { name, owners, escalations } = delegate;
    const ask = (rule: unknown): unknown =>
      typeof rule === 'function' ? (rule as (entity: object) => unknown)(entity) : rule;
    const due = dueTimes(rules.className, entity, delegate, owners.length === 1 ? owners[0] : undefined, at);
    const task: Task = {
      id: undefined,
      position: this.tasks.lastPosition + 1,
      revision: 0,
      delegate: name,
      status: 'offered',
      group: readGroup(ask(delegate.group), `group of ${rules.className}.${name}`),
      priority: readPriority(ask(delegate.priority), `priority of ${rules.className}.${name}`),
      openedAt: at,
      ...due,
      goalAlarmAt: escalations.goal ? due.goalAt : null,
      deadlineAlarmAt: escalations.deadline ? due.deadlineAt : null,
      pausedAt: delegate.pauseIn?.has(state as State) ? at : null,
      pausedFor: 0,
      finishedAt: null,
      handledIn: null,
      note: null,
      hiddenFrom: null,
      trace: [],
    };
    this.tasks = this.tasks.with(task);
    return task;
  }

  /** Where several models may own a task, its first owner tells whose SLA applies. */
  private learnSla(task: Task, first: object): Partial<Task> {
    const delegate = delegateOf(this.rules, task.delegate);
    const owner = delegate.owners.length > 1 ? workownerOf(delegate.owners, first) : undefined;
    if (!owner) return {};
    const calendar = delegate.calendar ?? owner.calendar;
    const due = dueTimes(this.rules.className, this.entity, delegate, owner, task.openedAt);
    // What the owner's model does not change stays where the pauses so far have put it.
    const isSettled = (key: 'goalTime' | 'deadline'): boolean =>
      delegate[key] !== undefined && calendar === delegate.calendar;
    const deadlineAt = isSettled('deadline')
      ? task.deadlineAt
      : postpone(calendar, due.deadlineAt, task.pausedFor);
    const goalAt = goalWithin(
      isSettled('goalTime') ? task.goalAt : postpone(calendar, due.goalAt, task.pausedFor),
      deadlineAt,
    );
    // An alarm that has gone off is not set back.
    const alarm = (was: Date | null, dueWas: Date | null, next: Date | null): Date | null =>
      was?.getTime() === dueWas?.getTime() ? next : was;
    const { goal, deadline } = delegate.escalations;
    return {
      goalAt,
      deadlineAt,
      goalAlarmAt: goal ? alarm(task.goalAlarmAt, task.goalAt, goalAt) : null,
      deadlineAlarmAt: deadline ? alarm(task.deadlineAlarmAt, task.deadlineAt, deadlineAt) : null,
    };
  }
}
