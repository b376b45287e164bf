import { InvalidDefinition } from '../errors';
import { calendarFor } from '../flowchart/calendar-rule';
import { addDuration } from '../time/calendar';
import type { Delegate, SlaRule } from './compiled-workchart';
import { goalWithin } from './pause';
import type { Task } from './task';

/** How a task stands against its goal and its deadline. */
export type SlaStatus = 'onTrack' | 'pastGoal' | 'pastDeadline';

/** A task's goal and deadline, and how it stands against them. A time that it does not have is null. */
export interface Sla {
  readonly goalAt: Date | null;
  readonly deadlineAt: Date | null;
  readonly status: SlaStatus;
}

/** When a task that opened at `start` is due. The task's own settings come before its owner's. */
export function dueTimes(
  className: string,
  entity: object,
  delegate: Delegate,
  owner: SlaRule | undefined,
  start: Date,
): Pick<Task, 'goalAt' | 'deadlineAt'> {
  const dueAt = (key: 'goalTime' | 'deadline'): Date | null => {
    const rule = delegate[key] ?? owner?.[key];
    const time = (typeof rule === 'function' ? rule(entity) : rule) ?? null;
    if (time === null) return null;
    const setting = `${key} of ${className}.${delegate.name}`;
    if (!(time instanceof Date))
      return addDuration(start, time, calendarFor(delegate.calendar ?? owner?.calendar, entity), setting);
    if (Number.isNaN(time.getTime())) throw new InvalidDefinition(`${setting} gave an invalid Date.`);
    return new Date(time);
  };
  const [goalAt, deadlineAt] = [dueAt('goalTime'), dueAt('deadline')];
  // A deadline from the entity's data may be nearer than the usual goal, which must not keep it from saving.
  return { goalAt: goalWithin(goalAt, deadlineAt), deadlineAt };
}

/** A finished task is judged at its end, and a paused one at the start of its pause. */
export function slaOf(
  task: Pick<Task, 'goalAt' | 'deadlineAt' | 'pausedAt' | 'finishedAt'>,
  now: Date,
): Sla | null {
  const { goalAt, deadlineAt } = task;
  if (!goalAt && !deadlineAt) return null;
  const at = task.finishedAt ?? task.pausedAt ?? now;
  const status =
    deadlineAt && at > deadlineAt ? 'pastDeadline' : goalAt && at > goalAt ? 'pastGoal' : 'onTrack';
  return { goalAt, deadlineAt, status };
}
