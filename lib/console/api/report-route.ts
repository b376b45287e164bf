import { stateOfValue } from '../../flowchart/chart';
import type { State } from '../../flowchart/names';
import type { WorkCount, WorkFigures } from '../../work/types';
import { malformed } from '../http/problem';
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
function timeInStateViews({ app }: RequestContext, found: readonly TimeInState[]): TimeInStateView[] {
  const { bindings } = app.store.catalog;
  const roots = bindings.filter((binding) => bindings.find(({ key }) => key === binding.key) === binding);
  return roots.flatMap((binding) =>
    binding.model.charts.flatMap((chart) => {
      const place = ({ state }: TimeInState): number => chart.states.findIndex(({ name }) => String(name) === state);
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

export async function readReport(context: RequestContext, from: Date, to: Date): Promise<Report> {
  const days = (to.getTime() - from.getTime()) / DAY;
  if (days < 0) throw malformed('"from" is after "to". Swap them.');
  const { work } = context.flow;
  const every = { days: days <= MOST_PERIODS ? 1 : 7 * Math.ceil(days / 7 / MOST_PERIODS) };
  const report = await work.report({ from, to, every });
  const owners = [];
  for (const { owner, open, late, pastGoal } of await work.counts({ by: 'owner' })) {
    owners.push({ owner: owner && (await context.describer.entity(owner)), open, late, pastGoal });
  }
  return {
    ...periodOf({ ...report, from, to }),
    periods: report.periods.map(periodOf),
    owners,
    groups: await work.counts({ by: 'group' }),
    stays: timeInStateViews(context, await stays(context.app.store, from, to)),
  };
}

export const reportRoute = resource({
  id: 'getReport',
  summary: 'SLAs met and missed, open work by owner and group, and the mean milliseconds in each state',
  path: '/sla',
  guard: needs('report.read'),
  parameters: { from: instant('Default: 30 days before `to`.'), to: instant('Default: now.') },
  answer: ref('Report'),
  run: (context, _, { to = context.now, from = new Date(to.getTime() - 30 * DAY) }) => readReport(context, from, to),
});
