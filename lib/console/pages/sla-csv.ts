import type { Period, Report, Workload } from '../api/report-route';
import { type Cell, csvResponse } from '../http/csv';
import { chartTitle } from '../parts/record-parts';
import type { RequestContext } from '../request-context';
import { readParameters } from '../routing/parameters';
import { needs, type Route } from '../routing/route';
import { isoDay, PERIOD, reportOfDays } from './sla-period';

const HEADINGS = [
  ...[
    'Section',
    'Name',
    'Completed',
    'Cancelled',
    'Met',
    'Missed',
    'Median seconds',
    '90th percentile seconds',
  ],
  ...['Open', 'Past goal', 'Overdue', 'Stays', 'Mean seconds'],
];

type Row = Readonly<Record<string, Cell>>;

const seconds = (milliseconds: number | null): Cell => milliseconds && Math.round(milliseconds / 1000);

const figuresOf = ({ completed, cancelled, met, missed, median, p90 }: Period): Row => ({
  ...{ Completed: completed, Cancelled: cancelled, Met: met, Missed: missed },
  ...{ 'Median seconds': seconds(median), '90th percentile seconds': seconds(p90) },
});

const loadOf = ({ open, pastGoal, late }: Workload): Row => ({
  Open: open,
  'Past goal': pastGoal,
  Overdue: late,
});

function rowsOf(context: RequestContext, report: Report): Row[] {
  const { t } = context;
  const row = (section: string, name: string, figures: Row): Row => ({
    Section: t(section),
    Name: name,
    ...figures,
  });
  return [
    row(
      'Total',
      `${isoDay(context, report.from)}/${isoDay(context, report.to)} ${context.zone}`,
      figuresOf(report),
    ),
    ...report.periods.map((period) => row('Period', isoDay(context, period.from), figuresOf(period))),
    ...report.owners.map((load) => row('Owner', load.owner?.title ?? t('Unclaimed'), loadOf(load))),
    ...report.groups.map((load) => row('Group', load.group ?? t('No group'), loadOf(load))),
    ...report.stays.map(({ class: name, chart, label, count, mean }) =>
      row('State', `${chartTitle(context, name, chart)}: ${t(label)}`, {
        Stays: count,
        'Mean seconds': seconds(mean),
      }),
    ),
  ];
}

/** The SLA page's figures as one table. */
export const slaCsv: Route = {
  method: 'GET',
  path: '/sla.csv',
  guard: needs('report.read'),
  async respond(context, _, { values }) {
    const report = await reportOfDays(context, readParameters(PERIOD, values));
    const rows = rowsOf(context, report).map((row) => HEADINGS.map((heading) => row[heading]));
    return csvResponse(`sla-${isoDay(context, report.to)}.csv`, [
      HEADINGS.map((heading) => context.t(heading)),
      ...rows,
    ]);
  },
};
