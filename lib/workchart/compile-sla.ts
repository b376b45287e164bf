import { readCalendarRule } from '../flowchart/calendar-rule';
import type { RawOptions } from '../flowchart/declarations';
import type { DefinitionReader } from '../flowchart/definition-reader';
import { addDuration } from '../time/calendar';
import { DAY } from '../time/duration';
import { showValue } from '../time/show-value';
import type { SlaRule } from './compiled-workchart';

export const SLA_KEYS = ['goalTime', 'deadline', 'calendar'];

/** Noon on each day of one week. In working time, which of "1 day" and "6h" is longer depends on the start. */
const STARTS = Array.from({ length: 7 }, (_, day) => new Date(Date.UTC(2024, 0, 15, 12) + day * DAY));

export function compileSla(reader: DefinitionReader, path: string, options: RawOptions): SlaRule {
  return {
    goalTime: reader.time(`${path}.goalTime`, options.goalTime),
    deadline: reader.time(`${path}.deadline`, options.deadline),
    calendar: readCalendarRule(reader, `${path}.calendar`, options.calendar),
  };
}

/** Refuses a goal that comes after its deadline whenever the task opens. */
export function checkGoal(reader: DefinitionReader, path: string, own: SlaRule, inherited?: SlaRule): void {
  const { goalTime, deadline = inherited?.deadline, calendar = inherited?.calendar } = own;
  if (!goalTime || !deadline || typeof goalTime === 'function' || typeof deadline === 'function') return;
  if (typeof calendar === 'function') return;
  const isLater = (start: Date): boolean =>
    addDuration(start, goalTime, calendar, path) > addDuration(start, deadline, calendar, path);
  if (!STARTS.every(isLater)) return;
  reader.fail(
    `${path}.goalTime`,
    `is ${showValue(goalTime)}, which is after its deadline of ${showValue(deadline)}. Shorten it, or lengthen the deadline.`,
  );
}
