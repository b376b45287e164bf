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

/** A goal is never after its deadline. */
export function goalWithin(goalAt: Date | null, deadlineAt: Date | null): Date | null {
  return goalAt && deadlineAt && goalAt > deadlineAt ? deadlineAt : goalAt;
}

/**
 * Where a due time lies after a pause. Closed hours count for nothing, so the working time paused can leave it on the
 * wrong side of the resumption. It then keeps the distance on the wall that it had from the start of the pause.
 */
function moved(calendar: BusinessCalendar | undefined, due: Date, pausedAt: Date, resumedAt: Date): Date {
  const postponed = postpone(calendar, due, workingTime(calendar, pausedAt, resumedAt)) as Date;
  const keepsStatus = due < pausedAt ? postponed < resumedAt : postponed > resumedAt;
  if (!calendar || keepsStatus || resumedAt <= pausedAt) return postponed;
  const sameDistance = resumedAt.getTime() + due.getTime() - pausedAt.getTime();
  // The time is capped at one working day, so that a remaining weekend does not become several working days.
  return new Date(Math.min(sameDistance, calendar.add(resumedAt, { days: 1 }).getTime()));
}

/** What starting the clock again changes: everything that is due moves, and the status stays as it was. */
export function resumed(task: Task, calendar: BusinessCalendar | undefined, at: Date): Partial<Task> {
  const { pausedAt } = task;
  if (!pausedAt) return {};
  const move = (due: Date | null): Date | null => due && moved(calendar, due, pausedAt, at);
  const deadlineAt = move(task.deadlineAt);
  const goalAt = goalWithin(move(task.goalAt), deadlineAt);
  const isFirstAlarm = task.goalAlarmAt?.getTime() === task.goalAt?.getTime();
  return {
    goalAt,
    deadlineAt,
    goalAlarmAt: isFirstAlarm ? goalAt : move(task.goalAlarmAt),
    deadlineAlarmAt: move(task.deadlineAlarmAt),
    pausedAt: null,
    pausedFor: task.pausedFor + workingTime(calendar, pausedAt, at),
  };
}
