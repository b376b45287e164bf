import { DateTime } from 'luxon';
import { stateOfValue } from '../../flowchart/chart';
import type { State } from '../../flowchart/names';
import type { WorkCount, WorkFigures } from '../../work/types';
import { malformed } from '../http/problem';
import { rootBindings } from '../queries/root-bindings';
import { type TimeInState, stays } from '../queries/time-in-state';
import { resource } from '../routing/define';
import { instant } from '../routing/parameters';
import { needs } from '../routing/route';
import type { EntityView } from '../views/describer';
import { stateLabel } from '../views/labels';
import type { RequestContext } from '../request-context';
import { ref } from './schemas';

export const DAY = 86_400_000;
const MOST_PERIODS = 92;

export type Workload = Omit<WorkCount<'group'>, 'group'>;

export interface TimeInStateView extends Pick<TimeInState, 'count' | 'mean'> {
  readonly class: string;
  readonly chart: string | null;
  readonly state: State;
  readonly label: string;
}

export interface Period extends WorkFigures {
  readonly from: Date;
  readonly to: Date;
}

export interface Report extends Period {
  readonly periods: readonly Period[];
  /** Open work now, whatever the period. */
  readonly owners: readonly (Workload & { readonly owner: EntityView | null })[];
  readonly groups: readonly WorkCount<'group'>[];
  readonly stays: readonly TimeInStateView[];
}

function periodOf({ from, to, completed, cancelled, met, missed, goalsMissed, median, p90 }: Period): Period {
  return { from, to, completed, cancelled, met, missed, goalsMissed, median, p90 };
}

/** By class, and then in the order in which the chart lists its states. */
function timeInStateViews({ app, store }: RequestContext, found: readonly TimeInState[]): TimeInStateView[] {
  return rootBindings(store).flatMap((binding) =>
    binding.model.charts.flatMap((chart) => {
      const place = ({ state }: TimeInState): number =>
        chart.states.findIndex(({ name }) => String(name) === state);
      return found
        .filter((row) => row.subjectType === binding.key && row.chart === chart.name)
        .sort((left, right) => place(left) - place(right))
        .map(({ state, count, mean }) => ({
          ...{ class: app.nameOf(binding), chart: chart.name || null, count, mean },
          ...{ state: stateOfValue(chart, state), label: stateLabel(chart, state) },
        }));
    }),
  );
}

/** A range whose periods are all as long. */
interface Stretch {
  readonly from: Date;
  to: Date;
  readonly seconds: number;
}

/** Periods are whole days in the zone, and `flow.work.report` takes only one length, so a clock change splits the range. */
function stretchesOf(from: Date, to: Date, zone: string): Stretch[] {
  const total = Math.round((to.getTime() - from.getTime()) / DAY);
  const days = total <= MOST_PERIODS ? 1 : 7 * Math.ceil(total / 7 / MOST_PERIODS);
  const startOf = (period: number): number =>
    DateTime.fromJSDate(from, { zone })
      .plus({ days: period * days })
      .toMillis();
  const stretches: Stretch[] = [];
  for (let period = 0; period === 0 || startOf(period) < to.getTime(); period++) {
    const [start, end] = [startOf(period), startOf(period + 1)];
    const [last, seconds] = [stretches.at(-1), (end - start) / 1000];
    const until = end < to.getTime() ? new Date(end - 1) : to;
    if (last?.seconds === seconds) last.to = until;
    // A zone that moved across the date line has a day of no length.
    else if (seconds > 0) stretches.push({ from: new Date(start), to: until, seconds });
  }
  return stretches;
}

export async function readReport(
  context: RequestContext,
  from: Date,
  to: Date,
  zone = 'UTC',
): Promise<Report> {
  if (from > to) throw malformed('"from" is after "to". Swap them.');
  const { work } = context.flow;
  const parts = [];
  for (const { seconds, ...range } of stretchesOf(from, to, zone))
    parts.push(await work.report({ ...range, every: { seconds } }));
  const report = parts.length === 1 && parts[0] ? parts[0] : await work.report({ from, to });
  const owners = [];
  for (const { owner, open, late, pastGoal } of await work.counts({ by: 'owner' })) {
    owners.push({ owner: owner && (await context.describer.entity(owner)), open, late, pastGoal });
  }
  return {
    ...periodOf({ ...report, from, to }),
    periods: parts.flatMap(({ periods }) => periods.map(periodOf)),
    owners,
    groups: await work.counts({ by: 'group' }),
    stays: timeInStateViews(context, await stays(context, from, to)),
  };
}

export const reportRoute = resource({
  id: 'getReport',
  summary: 'SLAs met and missed, open work by owner and group, and the mean milliseconds in each state',
  path: '/sla',
  guard: needs('report.read'),
  parameters: { from: instant('Default: 30 days before `to`.'), to: instant('Default: now.') },
  answer: ref('Report'),
  run: (context, _, { to = context.now, from = new Date(to.getTime() - 30 * DAY) }) =>
    readReport(context, from, to),
});
