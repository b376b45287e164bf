import type { NewJob } from '../jobs/job-kind';
import { jobsOf } from '../jobs/jobs-of';
import { classRoute } from '../jobs/subjects';
import type { Change, WrittenTask } from '../storage/changes/change';
import type { ChangeSet } from '../storage/changes/change-set';
import type { Store } from '../storage/store';
import type { Task } from '../workchart/task';

export const ESCALATION = 'escalation';

export const ALARMS = { goal: 'goalAlarmAt', deadline: 'deadlineAlarmAt' } as const;

/** What an escalation's job carries. */
export interface EscalationPayload {
  readonly workId: string;
  readonly missed: keyof typeof ALARMS;
  readonly at: number;
}

export const escalationName = (className: string, delegate: string, missed: string): string =>
  `${className}.${delegate} ${missed}`;

/** When the escalation is due. Undefined if it is not, as while the clock is stopped. */
export function escalationDueAt(
  task: Task | undefined,
  missed: EscalationPayload['missed'],
): number | undefined {
  return task?.pausedAt ? undefined : task?.[ALARMS[missed]]?.getTime();
}

/** Keeps one job for each alarm that is set, in the change set that changes it. */
export function scheduleEscalations(
  store: Store,
  change: Change,
  set: ChangeSet,
  written: readonly WrittenTask[],
): void {
  const { binding } = change;
  const stale: string[] = [];
  const jobs: NewJob[] = [];
  for (const { before, after } of written) {
    for (const missed of ['goal', 'deadline'] as const) {
      const [was, at] = [escalationDueAt(before, missed), escalationDueAt(after, missed)];
      if (was === at) continue;
      const tag = `${after.id}:${missed}`;
      if (was !== undefined) stale.push(tag);
      if (at === undefined) continue;
      const name = escalationName(binding.model.name, after.delegate, missed);
      const payload: EscalationPayload = { workId: after.id, missed, at };
      jobs.push({ kind: ESCALATION, route: classRoute(binding), name, tag, runAt: at, payload });
    }
  }
  if (stale.length > 0) jobsOf(store).cancelOf(set, change, ({ tag }) => stale.includes(tag as string));
  if (jobs.length > 0) jobsOf(store).addFor(set, change, jobs);
}
