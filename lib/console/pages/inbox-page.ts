import { ownGuard } from '../api/work-access';
import {
  countSources,
  isFinished,
  readSources,
  sourcesOf,
  WORK_FILTER,
  WORK_ORDERS,
  type WorkFilter,
  type WorkScope,
} from '../api/work-list';
import { batchForm } from '../parts/batch-form';
import { empty, link, tabs } from '../parts/blocks';
import { button } from '../parts/form';
import { attributes, type Content, html } from '../parts/html';
import type { Page } from '../parts/layout';
import { filterForm, list, searchBox } from '../parts/list';
import { day } from '../parts/time';
import { placeOf } from '../parts/work-parts';
import { workColumns, workRows } from '../parts/work-table';
import type { Query, RequestContext } from '../request-context';
import { page } from '../routing/define';
import { needs } from '../routing/route';

const ORDER_LABELS = {
  priority: 'By priority',
  deadline: 'By deadline',
  oldest: 'Oldest first',
  newest: 'Newest first',
};
const ONLY_LABELS = { lent: undefined, ungrouped: 'No group', met: 'Met', missed: 'Missed' };

const pathOf = (scope: WorkScope): string => (scope === 'all' ? '/work' : '/');

const viewsOf = (scope: WorkScope): Record<string, Pick<WorkFilter, 'status' | 'sla' | 'only'>> => ({
  Open: {},
  [scope === 'all' ? 'Assigned' : 'Mine']: { status: 'assigned' },
  Offered: { status: 'offered' },
  Overdue: { sla: 'pastDeadline' },
  ...(scope === 'inbox' && { Lent: { only: 'lent' } }),
  Finished: { status: 'completed' },
});

/** The filters that stay from tab to tab, and that "Claim next" keeps to. */
const narrowedBy = ({ class: name, delegate, group, q, order }: WorkFilter): Query => ({
  class: name,
  delegate,
  group,
  q,
  order,
});

function nothing(context: RequestContext, scope: WorkScope, filter: WorkFilter): Content {
  const { t } = context;
  if (context.rows.tenant === null)
    return empty(t('You have no tenant'), t('Nothing shows until your account has been given one.'));
  if (scope === 'inbox' && !context.person) {
    return empty(
      t('You have no inbox'),
      t('Work goes to the models in a chart’s "owners", and you are not signed in as one.'),
    );
  }
  if (Object.values(filter).some((value) => value !== undefined)) {
    return empty(t('Nothing here'), link(context, t('Show all open work'), pathOf(scope)));
  }
  return scope === 'all'
    ? empty(
        t('No work is open'),
        t('A task shows here when a record enters its state, or when it is assigned.'),
      )
    : empty(
        t('You are all caught up'),
        t('Tasks show here when they are assigned to you, or offered to your groups.'),
      );
}

/** The filters that no tab or control shows. An owner is named only by a row that the user may read. */
function filtersInWords(context: RequestContext, filter: WorkFilter, ownerTitle: string | undefined): string {
  const { t, label } = context;
  const { class: name, delegate, group, owner, only, sla, from, to } = filter;
  const words = [
    only && ONLY_LABELS[only],
    sla === 'pastGoal' && 'Past goal',
    sla === 'onTrack' && 'On track',
  ];
  const period = [from, to].flatMap((at) => (at ? day(context, at) : []));
  const names = [
    name && label(name),
    delegate && label(delegate),
    group,
    owner && (ownerTitle ?? t('One owner')),
  ];
  return [...names, ...words.map((word) => word && t(word)), [...new Set(period)].join(' – ')]
    .filter(Boolean)
    .join(' · ');
}

function searchForm(context: RequestContext, filter: WorkFilter): Content {
  const { t, app } = context;
  const orders = WORK_ORDERS.map(
    (value) =>
      html`<option ${attributes({ value, selected: value === filter.order })}>
        ${t(ORDER_LABELS[value])}
      </option>`,
  );
  return filterForm(
    context,
    ['q', 'order'],
    [
      searchBox('q', t(app.options.search ? 'Search' : 'Search by id'), filter.q),
      !isFinished(filter) &&
        html`<select name="order" aria-label="${t('Order')}">
          ${orders}
        </select>`,
    ],
  );
}

async function render(context: RequestContext, scope: WorkScope, filter: WorkFilter): Promise<Page> {
  const { t, person } = context;
  const sources = await sourcesOf(context, scope, filter);
  const { items, next } = await readSources(context, sources, filter);
  const rows = await workRows(context, scope, filter, items);
  const total = next === null && !filter.after ? rows.length : await countSources(context, sources, filter);
  const narrowed = narrowedBy(filter);
  const views = Object.entries(viewsOf(scope)).map(([label, view]) => ({
    label: t(label),
    href: context.href(pathOf(scope), { ...narrowed, owner: filter.owner, ...view }),
    current:
      view.status === filter.status &&
      view.sla === filter.sla &&
      (view.only === 'lent') === (filter.only === 'lent'),
  }));
  const hasBoth = person !== undefined && (await context.can('work.list'));
  const scopes = [
    { label: t('My inbox'), href: context.href('/'), current: scope === 'inbox' },
    { label: t('Everyone'), href: context.href('/work'), current: scope === 'all' },
  ];
  const mayClaim = person !== undefined && (await context.can('work.claim', { byDefault: true }));
  return {
    title: t(scope === 'all' ? 'All work' : 'Inbox'),
    section: 'Inbox',
    above: filtersInWords(context, filter, rows[0]?.owner?.title),
    tools: [
      hasBoth && tabs(t('Whose work'), scopes),
      mayClaim &&
        button(context, { path: '/work/next', label: t('Claim next'), hidden: narrowed, style: 'primary' }),
    ],
    body: [
      html`<div class="toolbar">${tabs(t('Filter'), views)}${searchForm(context, filter)}</div>`,
      list(context, {
        ...{ rows, next, total, placeOf },
        columns: workColumns(context, rows, isFinished(filter)),
        none: nothing(context, scope, filter),
        footer: await batchForm(context, rows),
      }),
    ],
  };
}

export const inboxPage = page({
  path: '/',
  guard: ownGuard('work.read'),
  parameters: WORK_FILTER,
  async run(context, _, filter) {
    const isOperator = !context.person && (await context.can('work.list'));
    return await render(context, isOperator ? 'all' : 'inbox', filter);
  },
});

export const allWorkPage = page({
  path: '/work',
  guard: needs('work.list'),
  parameters: WORK_FILTER,
  run: (context, _, filter) => render(context, 'all', filter),
});
