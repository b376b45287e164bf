import type { BusinessCalendar } from '../time/calendar';
import type { Task } from './task';

export function workingTime(calendar: BusinessCalendar | undefined, from: Date, to: Date): number {
  // The clocks of two machines may disagree.
  return Math.max(0, calendar ? calendar.between(from, to) : to.getTime() - from.getTime());
}

/** An instant, that many working milliseconds later. */
export function postpone(
  calendar: BusinessCalendar | undefined,
  at: Date | null,
  milliseconds: number,
): Date | null {
  if (!at || milliseconds === 0) return at;
  return calendar ? calendar.add(at, { milliseconds }) : new Date(at.getTime() + milliseconds);
}

/** What starting the clock again changes: everything that is due moves by the working time paused. */
export function resumed(task: Task, calendar: BusinessCalendar | undefined, at: Date): Partial<Task> {
  if (!task.pausedAt) return {};
  const paused = workingTime(calendar, task.pausedAt, at);
  return {
    goalAt: postpone(calendar, task.goalAt, paused),
    deadlineAt: postpone(calendar, task.deadlineAt, paused),
    goalAlarmAt: postpone(calendar, task.goalAlarmAt, paused),
    deadlineAlarmAt: postpone(calendar, task.deadlineAlarmAt, paused),
    pausedAt: null,
    pausedFor: task.pausedFor + paused,
  };
}
