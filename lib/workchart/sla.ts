import { InvalidDefinition } from '../errors';
import { addDuration } from '../time/calendar';
import type { Delegate, Workowner } from './compiled-workchart';
import type { Task } from './task';

export type SlaStatus = 'onTrack' | 'pastGoal' | 'pastDeadline';

export interface Sla {
  readonly goalAt: Date | null;
  readonly deadlineAt: Date | null;
  readonly status: SlaStatus;
}

/** When a task that opened at `start` is due. The task's own settings come before its owner's. */
export function dueTimes(
  entity: object,
  delegate: Delegate,
  owner: Workowner | undefined,
  start: Date,
): Pick<Task, 'goalAt' | 'deadlineAt'> {
  const dueAt = (key: 'goalTime' | 'deadline'): Date | null => {
    const rule = delegate[key] ?? owner?.[key];
    const time = (typeof rule === 'function' ? rule(entity) : rule) ?? null;
    if (time === null) return null;
    const setting = `${key} of ${entity.constructor.name}.${delegate.name}`;
    if (!(time instanceof Date))
      return addDuration(start, time, delegate.calendar ?? owner?.calendar, setting);
    if (Number.isNaN(time.getTime())) throw new InvalidDefinition(`${setting} gave an invalid Date.`);
    return new Date(time);
  };
  return { goalAt: dueAt('goalTime'), deadlineAt: dueAt('deadline') };
}

/** A finished task is judged at its end. */
export function slaOf(task: Pick<Task, 'goalAt' | 'deadlineAt' | 'finishedAt'>, now: Date): Sla | null {
  const { goalAt, deadlineAt } = task;
  if (!goalAt && !deadlineAt) return null;
  const at = task.finishedAt ?? now;
  const status =
    deadlineAt && at > deadlineAt ? 'pastDeadline' : goalAt && at > goalAt ? 'pastGoal' : 'onTrack';
  return { goalAt, deadlineAt, status };
}
