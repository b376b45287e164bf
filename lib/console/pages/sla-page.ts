import { DateTime } from 'luxon';
import { type Workload, type Period, readReport, type Report } from '../api/report-route';
import { malformed } from '../http/problem';
import { type Bar, barChart, columnChart, legend, type Series } from '../parts/bars';
import { card, empty, figure, halves, tabs } from '../parts/blocks';
import { type Content, html } from '../parts/html';
import { chartTitle } from '../parts/record-parts';
import { table } from '../parts/table';
import { span } from '../parts/time';
import { page } from '../routing/define';
import { text, whole } from '../routing/parameters';
import { needs } from '../routing/route';
import type { RequestContext } from '../request-context';

const SPANS = [7, 30, 90, 365];
const MOST_BARS = 12;
const OUTCOMES: Series = [
  ['Met', 'good'],
  ['Missed', 'bad'],
  ['No SLA', 'plain'],
];
const LOADS: Series = [
  ['On track', 'info'],
  ['Past goal', 'warn'],
  ['Overdue', 'bad'],
];

const spanOrDash = (milliseconds: number | null): string =>
  milliseconds === null ? '–' : span(milliseconds);

function tiles({ completed, met, missed, median, p90, groups }: Report): Content {
  const total = (name: keyof Workload): string => figure(groups.reduce((sum, group) => sum + group[name], 0));
  const figures = {
    // Rounded down, so that 100% means that none was missed.
    'SLAs met': met + missed > 0 ? `${Math.floor((100 * met) / (met + missed))}%` : '–',
    Completed: figure(completed),
    Missed: figure(missed),
    'Median handling': spanOrDash(median),
    '90% handled within': spanOrDash(p90),
    'Open now': total('open'),
    'Overdue now': total('late'),
  };
  const all = Object.entries(figures).map(
    ([name, value]) => html`<div class="tile"><span>${name}</span> <strong>${value}</strong></div>`,
  );
  return html`<div class="card tiles">${all}</div>`;
}

function overTime({ zone }: RequestContext, { periods, completed }: Report): Content {
  const title = 'Completed work';
  if (completed === 0)
    return card(title, empty('No work was completed in this period', 'Try a longer or an earlier one.'));
  // Periods are 24 hours long, so after a change of the clocks one may begin an hour before midnight.
  const dayOf = ({ from }: Period): string =>
    DateTime.fromJSDate(from, { zone }).plus({ hours: 2 }).toFormat('d LLL yyyy', { locale: 'en-GB' });
  const bars = periods.map((period) => ({
    label: dayOf(period),
    values: [period.met, period.missed, period.completed - period.met - period.missed],
    text: `${period.completed} completed, ${period.met} met, ${period.missed} missed`,
  }));
  const numbers = table(
    periods.filter((period) => period.completed > 0),
    [
      { name: 'From', kind: 'main', cell: dayOf },
      { name: 'Completed', kind: 'number', cell: (period) => figure(period.completed) },
      { name: 'Met', kind: 'number', cell: (period) => figure(period.met) },
      { name: 'Missed', kind: 'number', cell: (period) => figure(period.missed) },
      { name: 'Median', kind: 'number', cell: (period) => spanOrDash(period.median) },
    ],
  );
  const chart = columnChart(
    'SLAs met and missed over time. The table below has the figures.',
    bars,
    OUTCOMES,
  );
  return card(
    title,
    html`${chart}
      <details class="fold">
        <summary>As a table</summary>
        ${numbers}
      </details>`,
    legend(OUTCOMES),
  );
}

function loadCard(title: string, loads: readonly (Workload & { readonly label: string })[]): Content {
  if (loads.length === 0) return card(title, empty('No work is open', 'Open tasks are counted here.'));
  const bars = loads.slice(0, MOST_BARS).map(({ label, open, late, pastGoal }): Bar => {
    const text = `${figure(open)} open` + (late > 0 ? `, ${figure(late)} overdue` : '');
    return { label, values: [open - late - pastGoal, pastGoal, late], text };
  });
  const rest = loads.length - bars.length;
  const more =
    rest > 0 && html`<p class="padded muted">And ${figure(rest)} more, with no more work than these.</p>`;
  return card(title, [barChart(bars, LOADS), more], legend(LOADS));
}

function timeInStateCards({ stays }: Report): Content {
  const titleOf = (stay: Report['stays'][number]): string => chartTitle(stay.class, stay.chart);
  return [...new Set(stays.map(titleOf))].map((title) => {
    const bars = stays
      .filter((stay) => titleOf(stay) === title)
      .map(({ label, mean, count }) => ({
        label,
        values: [mean],
        text: `${span(mean)} over ${figure(count)} ${count === 1 ? 'stay' : 'stays'}`,
      }));
    return card(`${title}: time in each state`, barChart(bars, [['Mean', 'info']]), 'Mean');
  });
}

export const slaPage = page({
  path: '/sla',
  guard: needs('report.read'),
  parameters: { days: whole('How many days.', 1, 3660), until: text('The last day. Default: today.', 10) },
  async run(context, _, { days = 30, until }) {
    const { zone, now } = context;
    const last = until
      ? DateTime.fromFormat(until, 'yyyy-MM-dd', { zone })
      : DateTime.fromJSDate(now, { zone });
    if (!last.isValid) throw malformed('"until" must be a date such as 2026-01-31.');
    const from = last.startOf('day').minus({ days: days - 1 });
    const report = await readReport(context, from.toJSDate(), last.endOf('day').toJSDate());
    const spans = SPANS.map((count) => ({
      label: `${count} days`,
      href: context.href('/sla', { days: count, until }),
      current: count === days,
    }));
    const owners = report.owners.map((load) => ({ ...load, label: load.owner?.title ?? 'Unclaimed' }));
    const groups = report.groups.map((load) => ({ ...load, label: load.group ?? 'No group' }));
    return {
      title: 'SLA',
      section: 'SLA',
      body: html`<div class="toolbar">
          ${tabs('Period', spans)}
          <form class="inline" action="${context.href('/sla')}">
            <input type="hidden" name="days" value="${days}" />
            <label for="until">Until</label>
            <input id="until" type="date" name="until" value="${last.toISODate()}" /><button>Show</button>
          </form>
        </div>
        <div class="stack">
          ${tiles(report)}${overTime(context, report)}
          ${halves(loadCard('Open work by owner', owners), [loadCard('Open work by group', groups), timeInStateCards(report)])}
        </div>`,
    };
  },
});
