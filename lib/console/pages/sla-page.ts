import type { Period, Report, Workload } from '../api/report-route';
import { type Bar, barChart, columnChart, legend, type Series } from '../parts/bars';
import { buttonLink, card, empty, halves, link, tabs } from '../parts/blocks';
import { type Content, html } from '../parts/html';
import { chartTitle } from '../parts/record-parts';
import { type Column, table } from '../parts/table';
import { day, span } from '../parts/time';
import { path } from '../paths';
import type { Query, RequestContext } from '../request-context';
import { page } from '../routing/define';
import { needs } from '../routing/route';
import { ownerName } from '../views/work-view';
import { DEFAULT_DAYS, isoDay, PERIOD, reportOfDays } from './sla-period';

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

/** Makes a figure a link to its items, for a user who may list them. */
type ItemsLink = (text: Content, filter: Query, style?: string) => Content;

type Load = Workload & { readonly label: string; readonly filter: Query };

const spanOrDash = ({ language }: RequestContext, milliseconds: number | null): string =>
  milliseconds === null ? '–' : span(milliseconds, language);

/** A period ends where the next begins, and a list's `to` is included. */
function completedIn({ from, to }: Period, next?: Period): Query {
  return {
    status: 'completed',
    from: from.toISOString(),
    to: (next ? new Date(next.from.getTime() - 1) : to).toISOString(),
  };
}

function tiles(context: RequestContext, report: Report, items: ItemsLink): Content {
  const { t, language } = context;
  const { completed, met, missed, median, p90, groups } = report;
  const total = (name: keyof Workload): string =>
    language.number(groups.reduce((sum, group) => sum + group[name], 0));
  const finished = completedIn(report);
  // Rounded down, so that 100% means that none was missed.
  const share = (Math.floor((100 * met) / (met + missed)) / 100).toLocaleString(language.locale, {
    style: 'percent',
  });
  const figures: [string, string, Query][] = [
    ['SLAs met', met + missed > 0 ? share : '–', { ...finished, only: 'met' }],
    ['Completed', language.number(completed), finished],
    ['Missed', language.number(missed), { ...finished, only: 'missed' }],
    ['Median handling', spanOrDash(context, median), finished],
    ['90% handled within', spanOrDash(context, p90), finished],
    ['Open now', total('open'), {}],
    ['Overdue now', total('late'), { sla: 'pastDeadline' }],
  ];
  const all = figures.map(([name, value, filter]) =>
    items(html`<span>${t(name)}</span> <strong>${value}</strong>`, filter, 'tile'),
  );
  return html`<div class="card tiles">${all}</div>`;
}

function overTime(context: RequestContext, { periods, completed }: Report, items: ItemsLink): Content {
  const { t, language } = context;
  const title = t('Completed work');
  if (completed === 0)
    return card(
      title,
      empty(t('No work was completed in this period'), t('Try a longer or an earlier one.')),
    );
  const bars = periods.map(({ from, completed: all, met, missed }) => ({
    label: day(context, from),
    values: [met, missed, all - met - missed],
    text: t('{completed} completed, {met} met, {missed} missed', { completed: all, met, missed }),
  }));
  const column = (name: string, text: (period: Period) => string, only?: string): Column<Period> => ({
    name: t(name),
    kind: 'number',
    cell: (period) =>
      items(text(period), { ...completedIn(period, periods[periods.indexOf(period) + 1]), only }),
  });
  const numbers = table(
    periods.filter((period) => period.completed > 0),
    [
      { name: t('From'), kind: 'main', cell: ({ from }) => day(context, from) },
      column('Completed', (period) => language.number(period.completed)),
      column('Met', ({ met }) => language.number(met), 'met'),
      column('Missed', ({ missed }) => language.number(missed), 'missed'),
      column('Median', ({ median }) => spanOrDash(context, median)),
    ],
  );
  const chart = columnChart(
    context,
    t('SLAs met and missed over time. The table below has the figures.'),
    bars,
    OUTCOMES,
  );
  return card(
    title,
    html`${chart}
      <details class="fold">
        <summary>${t('As a table')}</summary>
        ${numbers}
      </details>`,
    legend(context, OUTCOMES),
  );
}

/** Whoever is behind comes first, and only those who are on track are folded away. */
function loadCard(context: RequestContext, title: string, loads: readonly Load[], items: ItemsLink): Content {
  const { t } = context;
  if (loads.length === 0) return card(title, empty(t('No work is open'), t('Open tasks are counted here.')));
  const sorted = loads.toSorted((left, right) => right.late - left.late || right.pastGoal - left.pastGoal);
  const bars = sorted.map(({ label, filter, open, late, pastGoal }): Bar => {
    const part = (text: string, count: number, sla: string): Content =>
      count > 0 && [', ', items(t(text, { count }), { ...filter, sla })];
    const text = [
      items(t('{count} open', { count: open }), filter),
      part('{count} past goal', pastGoal, 'pastGoal'),
      part('{count} overdue', late, 'pastDeadline'),
    ];
    return { label, values: [open - late - pastGoal, pastGoal, late], text };
  });
  const shown = Math.max(MOST_BARS, loads.filter(({ late, pastGoal }) => late + pastGoal > 0).length);
  const rest = bars.slice(shown);
  const more =
    rest.length > 0 &&
    html`<details class="fold">
      <summary>${t('{count} more, all on track', { count: rest.length })}</summary>
      ${barChart(rest, LOADS)}
    </details>`;
  return card(title, [barChart(bars.slice(0, shown), LOADS), more], legend(context, LOADS));
}

async function timeInStateCards(context: RequestContext, { stays }: Report): Promise<Content> {
  const { t, app } = context;
  const charts = new Map<string, Bar[]>();
  for (const { class: name, chart, state, label, mean, count } of stays) {
    const { model } = app.bindingNamed(name);
    const isListed =
      model.chart(chart ?? '').stateByValue.has(state) &&
      (await context.can('record.list', { byDefault: false, type: model.type }));
    const text = t(count === 1 ? '{time} over 1 stay' : '{time} over {count} stays', {
      time: span(mean, context.language),
      count,
    });
    const title = chartTitle(context, name, chart);
    const bar = {
      label: t(label),
      values: [mean],
      text: isListed ? link(context, text, path`/records/${name}`, { chart, state }) : text,
    };
    charts.set(title, [...(charts.get(title) ?? []), bar]);
  }
  return [...charts].map(([chart, bars]) =>
    card(t('{chart}: time in each state', { chart }), barChart(bars, [['Mean', 'info']]), t('Mean')),
  );
}

export const slaPage = page({
  path: '/sla',
  guard: needs('report.read'),
  parameters: PERIOD,
  async run(context, _, { days = DEFAULT_DAYS, until }) {
    const { t } = context;
    const report = await reportOfDays(context, { days, until });
    const mayList = await context.can('work.list');
    const items: ItemsLink = (text, filter, style) =>
      mayList
        ? html`<a class="${style}" href="${context.href('/work', filter)}">${text}</a>`
        : style
          ? html`<div class="${style}">${text}</div>`
          : text;
    const spans = SPANS.map((count) => ({
      label: t('{count} days', { count }),
      href: context.href('/sla', { days: count, until }),
      current: count === days,
    }));
    const owners = report.owners.map(({ owner, ...load }) => ({
      ...load,
      label: owner?.title ?? t('Unclaimed'),
      filter: owner ? { owner: ownerName(owner) } : { status: 'offered' },
    }));
    const groups = report.groups.map(({ group, ...load }) => ({
      ...load,
      label: group ?? t('No group'),
      filter: group === null ? { only: 'ungrouped' } : { group },
    }));
    const loads = halves(loadCard(context, t('Open work by owner'), owners, items), [
      loadCard(context, t('Open work by group'), groups, items),
      await timeInStateCards(context, report),
    ]);
    return {
      title: t('SLA'),
      section: 'SLA',
      needsZone: true,
      tools: buttonLink(context, t('Download CSV'), '/sla.csv', { days, until }),
      body: html`<div class="toolbar">
          ${tabs(t('Period'), spans)}
          <form class="inline" action="${context.href('/sla')}">
            <input type="hidden" name="days" value="${days}" />
            <label for="until">${t('Until')}</label>
            <input id="until" type="date" name="until" value="${isoDay(context, report.to)}" /><button>
              ${t('Show')}
            </button>
          </form>
        </div>
        <div class="stack">${tiles(context, report, items)}${overTime(context, report, items)}${loads}</div>`,
    };
  },
});
