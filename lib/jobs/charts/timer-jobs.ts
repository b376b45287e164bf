import { InvalidDefinition } from '../../errors';
import { calendarFor } from '../../flowchart/calendar-rule';
import type { Chart, Flowstate, Timer } from '../../flowchart/chart';
import { addDuration } from '../../time/calendar';
import type { NewJob } from '../job-kind';
import { digestOf } from '../routes';
import { type ChartState, routeOf } from './state-routes';

export const TIMER = 'timer';

/** The timer's place in its state's list. */
export type TimerPayload = number;

/** One timer of a state or a parent. */
export interface ChartTimer extends ChartState {
  readonly timer: Timer;
}

const DIGEST_LENGTH = 24;

const parentTag = (chart: string, parent: string): string => `${TIMER}:${chart}#${digestOf(parent)}`;

/** A parent's timers have a tag of their own, so that a move inside it leaves them alone. */
export function timerTag({ name }: Chart, place: Flowstate): string {
  return place.index < 0 ? parentTag(name, String(place.name)) : `${TIMER}:${name}`;
}

export function isTimerOf({ name }: Chart, tag: string | null): boolean {
  const own = `${TIMER}:${name}`;
  return tag === own || (tag?.length === own.length + 1 + DIGEST_LENGTH && tag.startsWith(`${own}#`));
}

export function timersOf(chartState: ChartState): ChartTimer[] {
  const { binding, chart, state } = chartState;
  return state.after.map((timer) => ({ binding, chart, state, timer }));
}

/** The list may have changed since the job was stored, but its route vouches for the action. */
export function timerAt({ after }: Flowstate, action: string, position: TimerPayload): Timer {
  const listed = after[position];
  return listed?.action === action ? listed : (after.find((timer) => timer.action === action) as Timer);
}

/** When a timer of a stay that began at `since` is due. Null where its `wait` sets none. */
export function dueOf(
  { chart, state, timer }: ChartTimer,
  entity: object,
  since: Date,
  mayLackColumns = false,
): { at: number | null; isDate: boolean } {
  const { wait, calendar } = timer;
  const time = typeof wait === 'function' ? wait(entity) : wait;
  if (time === null || (time === undefined && mayLackColumns)) return { at: null, isDate: false };
  const setting = `flowstates.${state.name}.after.wait of ${chart.className}`;
  if (time === undefined)
    throw new InvalidDefinition(
      `${setting} gave undefined. Load what it reads, or return null for no timer.`,
    );
  const isDate = time instanceof Date;
  const at = (isDate ? time : addDuration(since, time, calendarFor(calendar, entity), setting)).getTime();
  if (Number.isNaN(at)) throw new InvalidDefinition(`${setting} gave an invalid Date.`);
  return { at, isDate };
}

export function timerJob(chartTimer: ChartTimer, runAt: number): NewJob {
  const { chart, state, timer } = chartTimer;
  return {
    kind: TIMER,
    route: routeOf(chartTimer, timer.action),
    name: timer.action,
    tag: timerTag(chart, state),
    runAt,
    payload: state.after.indexOf(timer) satisfies TimerPayload,
  };
}
