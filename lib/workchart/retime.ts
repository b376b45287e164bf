import { delegateOf } from './compiled-workchart';
import { goalWithin } from './pause';
import type { Task } from './task';
import type { TaskEditor } from './task-editor';

const isSameTime = (left: Date | null, right: Date | null): boolean => left?.getTime() === right?.getTime();

/** New due times with their escalations. One that has fired fires again only if its time now lies ahead. */
export function retimed(
  editor: TaskEditor,
  task: Task,
  wantedGoal: Date | null,
  deadlineAt: Date | null,
): Partial<Task> {
  const { goal, deadline } = delegateOf(editor.rules, task.delegate).escalations;
  const goalAt = goalWithin(wantedGoal, deadlineAt);
  const alarm = (alarmAt: Date | null, was: Date | null, next: Date | null): Date | null => {
    if (isSameTime(was, next)) return alarmAt;
    const hasFired = !isSameTime(alarmAt, was);
    return hasFired && next && next <= (task.pausedAt ?? editor.at) ? alarmAt : next;
  };
  return {
    goalAt,
    deadlineAt,
    goalAlarmAt: goal ? alarm(task.goalAlarmAt, task.goalAt, goalAt) : null,
    deadlineAlarmAt: deadline ? alarm(task.deadlineAlarmAt, task.deadlineAt, deadlineAt) : null,
  };
}
