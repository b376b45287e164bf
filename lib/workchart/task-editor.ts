import { InvalidDefinition, WorkForbidden, WorkNotOpen } from '../errors';
import { calendarFor } from '../flowchart/calendar-rule';
import { isThenable } from '../flowchart/maybe-async';
import type { State } from '../flowchart/names';
import type { BusinessCalendar } from '../time/calendar';
import { type Delegate, delegateOf, type SlaRule, type WorkRules } from './compiled-workchart';
import { excludedFrom } from './excluded';
import { barsOn, findBar } from './four-eyes';
import { workownerOf } from './owners';
import { goalWithin, postpone, resumed, workingTime } from './pause';
import { dueTimes } from './sla';
import { heldState, type Outcome, withOutcome } from './stays';
import { NO_DETAILS, NO_UPDATES, type Task, type TaskDetails, type TraceEntry } from './task';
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

export interface EditorOptions {
  /** The steps are only shown on top of fresher tasks, and the save is left to refuse them. */
  readonly isPreview?: boolean;
  /** The subject's tenant. `refusal` ends the sentence "It may not go to someone who…" for an outsider. */
  readonly tenant?: { readonly key: string | null; refusal(person: object): string | undefined } | undefined;
}

export function checkDuring({ delegate, state }: Handover, className: string): void {
  if (!delegate.during || delegate.during.has(state as State)) return;
  throw new WorkNotOpen(
    `${className}.${delegate.name} cannot be assigned in state "${String(state)}". ` +
      `It is open during: ${[...delegate.during].join(', ')}.`,
  );
}

const NO_OPTIONS: EditorOptions = {};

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
    readonly options = NO_OPTIONS,
  ) {}

  assign(handover: Handover): void {
    const { delegate, to, by, note, state } = handover;
    const { className } = this.rules;
    let task = this.tasks.openTask(delegate.name);
    if (!task && !this.options.isPreview) {
      checkDuring(handover, className);
      if (!this.isWanted(delegate))
        throw new WorkNotOpen(
          `${className}.${delegate.name} cannot be assigned, since its "when" leaves it out.`,
        );
    }
    task ??= this.open(delegate, state);
    this.hand(task, { assignedTo: to, assignedBy: by, note });
  }

  /** Every change of owner goes through here. With no new owner, the task is offered again. */
  hand(task: Task, entry: Omit<TraceEntry, 'at'>): Task {
    const { assignedTo } = entry;
    const bar = assignedTo && !this.options.isPreview ? this.barOn(task, assignedTo) : undefined;
    if (bar) {
      throw new WorkForbidden(
        `${this.rules.className}.${task.delegate} may not go to someone who ${bar}. Give it to someone else.`,
      );
    }
    return this.change(task, {
      ...(assignedTo && task.trace.length === 0 && this.learnSla(task, assignedTo)),
      status: assignedTo ? 'assigned' : 'offered',
      trace: [...task.trace, { ...entry, at: this.at }],
    });
  }

  /** Why the person may not have the task, as the end of "It may not go to someone who…". */
  barOn(task: Task, person: object): string | undefined {
    const { rules, tasks, options } = this;
    return options.tenant?.refusal(person) ?? findBar(rules, barsOn(rules, tasks, task), person)?.reason;
  }

  finishAll(status: 'completed' | 'cancelled', by: object | null = null): void {
    for (const task of this.tasks.open) this.finish(task, status, by);
  }

  /** A seat of an approval is completed only by its vote. */
  finish(
    task: Task,
    wanted: 'completed' | 'cancelled',
    by: object | null = null,
    note: string | null = null,
  ): void {
    const { ballot, vote, isHeld } = task.details;
    const status = ballot !== undefined && !vote ? 'cancelled' : wanted;
    // Of a row that is gone only the key is left, which tells no calendar.
    const rule = this.calendarRule(task);
    const calendar =
      status === 'cancelled' && typeof rule === 'function' ? undefined : calendarFor(rule, this.entity);
    const running = { ...task, ...resumed(task, calendar, this.at) };
    const handledIn =
      status === 'completed'
        ? Math.max(0, workingTime(calendar, task.openedAt, this.at) - running.pausedFor)
        : null;
    this.change(running, {
      goalAlarmAt: null,
      deadlineAlarmAt: null,
      status,
      finishedAt: this.at,
      handledIn,
      note,
      completedBy: by,
      details: isHeld ? { ...task.details, isHeld: undefined } : task.details,
    });
    if (!vote) this.note(task.delegate, status);
  }

  change(task: Task, changes: Partial<Task>, details?: TaskDetails): Task {
    const changed = { ...task, ...changes };
    if (details) changed.details = { ...task.details, ...details };
    this.tasks = this.tasks.with(changed);
    return changed;
  }

  /** Remembers how a delegate's task stands in this stay. */
  note(delegate: string, outcome: Outcome): void {
    if (this.rules.keepsStays)
      this.tasks = this.tasks.withStays(withOutcome(this.tasks.stays, delegate, outcome));
  }

  calendarOf(task: Task): BusinessCalendar | undefined {
    return calendarFor(this.calendarRule(task), this.entity);
  }

  /** The model whose SLA is the task's default. Where several may own it, its first owner tells. */
  slaOwnerOf({ delegate, trace }: Pick<Task, 'delegate' | 'trace'>): SlaRule | undefined {
    const { owners } = delegateOf(this.rules, delegate);
    return owners.length === 1 ? owners[0] : workownerOf(owners, trace[0]?.assignedTo);
  }

  isWanted({ name, when }: Delegate): boolean {
    const answer = !when || when(this.entity);
    if (!isThenable(answer)) return Boolean(answer);
    throw new InvalidDefinition(
      `when of ${this.rules.className}.${name} gave a promise. Have it answer at once, from the entity's columns.`,
    );
  }

  /** Whether a hold keeps the delegate's tasks waiting while the entity is in `state`. */
  isSuspended({ chart, during, namedStates }: Delegate, state: State | undefined): boolean {
    const held = heldState(this.tasks.stays, chart);
    if (held === undefined || namedStates.has(state as State)) return false;
    return !during || [...during].some((name) => String(name) === held);
  }

  /** Evaluates the delegate's `group`, `priority` and `exclude` settings on the entity as it is now. */
  ask(delegate: Delegate): Pick<Task, 'group' | 'priority'> & Pick<TaskDetails, 'excluded'> {
    const { entity, rules } = this;
    const { name, group, priority } = delegate;
    const answer = (rule: unknown): unknown =>
      typeof rule === 'function' ? (rule as (entity: object) => unknown)(entity) : rule;
    return {
      group: readGroup(answer(group), `group of ${rules.className}.${name}`),
      priority: readPriority(answer(priority), `priority of ${rules.className}.${name}`),
      excluded: excludedFrom(rules, delegate, entity),
    };
  }

  /** Opens the task as its stay begins, unless its `when` leaves it out. */
  enter(delegate: Delegate, state: State): void {
    if (this.isWanted(delegate)) this.open(delegate, state);
    else this.note(delegate.name, 'leftOut');
  }

  open(delegate: Delegate, state?: State): Task {
    const { entity, at, rules } = this;
    const { name, owners, escalations, approval, live } = delegate;
    const due = dueTimes(rules.className, entity, delegate, owners.length === 1 ? owners[0] : undefined, at);
    const { group, priority, excluded } = this.ask(delegate);
    const position = this.tasks.lastPosition + 1;
    const isHeld = this.isSuspended(delegate, state) || undefined;
    const task: Task = {
      id: undefined,
      position,
      revision: 0,
      delegate: name,
      status: 'offered',
      group,
      priority,
      openedAt: at,
      goalAt: due.goalAt,
      deadlineAt: due.deadlineAt,
      goalAlarmAt: escalations.goal ? due.goalAt : null,
      deadlineAlarmAt: escalations.deadline ? due.deadlineAt : null,
      pausedAt: isHeld || delegate.pauseIn?.has(state as State) ? at : null,
      pausedFor: 0,
      finishedAt: null,
      handledIn: null,
      note: null,
      hiddenFrom: null,
      trace: [],
      completedBy: null,
      details:
        isHeld || excluded || approval || live
          ? {
              isHeld,
              excluded,
              ...(approval && { ballot: position }),
              ...(live && { asked: askedTimes(due) }),
            }
          : NO_DETAILS,
      updates: NO_UPDATES,
      tenant: this.options.tenant?.key ?? null,
    };
    this.tasks = this.tasks.with(task);
    this.note(name, 'pending');
    return task;
  }

  private calendarRule(task: Task): SlaRule['calendar'] {
    const { calendar, owners } = delegateOf(this.rules, task.delegate);
    const isShared = owners.every((owner) => owner.calendar === owners[0]?.calendar);
    return calendar ?? (isShared ? owners[0] : this.slaOwnerOf(task))?.calendar;
  }

  /** Where several models may own a task, its first owner tells whose SLA applies. */
  private learnSla(task: Task, first: object): Partial<Task> {
    const delegate = delegateOf(this.rules, task.delegate);
    const owner = delegate.owners.length > 1 ? workownerOf(delegate.owners, first) : undefined;
    if (!owner) return {};
    const rule = delegate.calendar ?? owner.calendar;
    const calendar = calendarFor(rule, this.entity);
    const due = dueTimes(this.rules.className, this.entity, delegate, owner, task.openedAt);
    // What the owner's model does not change stays where the pauses or an update have put it.
    const settled = (key: 'goalTime' | 'deadline', field: 'goalAt' | 'deadlineAt'): Date | null =>
      (delegate[key] !== undefined && rule === delegate.calendar) || task.details.pinned?.includes(field)
        ? task[field]
        : postpone(calendar, due[field], task.pausedFor);
    const deadlineAt = settled('deadline', 'deadlineAt');
    const goalAt = goalWithin(settled('goalTime', 'goalAt'), deadlineAt);
    // An escalation that has already fired is not scheduled again for the new time.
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

export function askedTimes({
  goalAt,
  deadlineAt,
}: Pick<Task, 'goalAt' | 'deadlineAt'>): NonNullable<TaskDetails['asked']> {
  return [goalAt?.getTime() ?? null, deadlineAt?.getTime() ?? null];
}
