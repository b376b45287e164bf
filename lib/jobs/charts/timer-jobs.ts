import { InvalidDefinition } from '../../errors';
import type { Chart, Timer } from '../../flowchart/chart';
import type { Change } from '../../storage/changes/change';
import { addDuration } from '../../time/calendar';
import type { NewJob } from '../job-kind';
import { type ChartState, routeOf } from './state-routes';

export const TIMER = 'timer';

/** The timer's place in its state's list. */
export type TimerPayload = number;

export const timerTag = (chart: Chart): string => `${TIMER}:${chart.name}`;

function dueAt({ entity, at }: Change, { chart, state }: ChartState, { wait, calendar }: Timer): number {
  const time = typeof wait === 'function' ? wait(entity) : wait;
  const setting = `flowstates.${state.name}.after.wait of ${chart.className}`;
  const due = (time instanceof Date ? time : addDuration(at, time, calendar, setting)).getTime();
  if (Number.isNaN(due)) throw new InvalidDefinition(`${setting} gave an invalid Date.`);
  return due;
}

/** The jobs of a stay that begins with this change. */
export function timerJobs(change: Change, chartState: ChartState): NewJob[] {
  return chartState.state.after.map((timer, position) => ({
    kind: TIMER,
    route: routeOf(chartState, timer.action),
    name: timer.action,
    subject: { type: change.binding.key, id: change.id },
    tag: timerTag(chartState.chart),
    runAt: dueAt(change, chartState, timer),
    payload: position satisfies TimerPayload,
  }));
}
