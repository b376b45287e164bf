import { ownGuard } from '../api/work-access';
import { listWork, WORK_FILTER, type WorkFilter } from '../api/work-list';
import { empty, link, tabs } from '../parts/blocks';
import { button } from '../parts/form';
import { type Content, html } from '../parts/html';
import type { Page } from '../parts/layout';
import { stateBadges } from '../parts/record-parts';
import { type Column, pager, table } from '../parts/table';
import { holder, timeLeft, workButtons, workRow, type WorkRow } from '../parts/work-parts';
import { path, recordPath } from '../paths';
import { page } from '../routing/define';
import { needs } from '../routing/route';
import { humanize } from '../views/labels';
import type { RequestContext } from '../request-context';

type ListKind = 'inbox' | 'all';

const viewsOf = (listKind: ListKind): Record<string, WorkFilter> => ({
  Open: {},
  [listKind === 'all' ? 'Assigned' : 'Mine']: { status: 'assigned' },
  Offered: { status: 'offered' },
  Overdue: { sla: 'pastDeadline' },
});

function subjectCell(context: RequestContext, { id, subject, delegate }: WorkRow): Content {
  const isRecord = 'class' in subject;
  const [lead] = isRecord ? Object.values(subject.fields) : [];
  const below = [
    humanize(delegate),
    isRecord ? `${humanize(subject.class)} ${subject.id}` : 'Run',
    ...(typeof lead === 'string' && lead.length <= 60 ? [lead] : []),
  ];
  return [
    link(context, subject.title, isRecord ? recordPath(subject) : path`/work/${id}`),
    html`<span class="sub">${below.join(' · ')}</span>`,
  ];
}

function columnsOf(context: RequestContext): Column<WorkRow>[] {
  return [
    { name: 'Task', kind: 'main', cell: (row) => subjectCell(context, row) },
    { name: 'State', cell: ({ subject }) => 'class' in subject && stateBadges(subject) },
    { name: 'Priority', kind: 'number', cell: ({ priority }) => priority },
    { name: 'Time left', cell: (row) => timeLeft(context, row) },
    { name: 'Owner', cell: holder },
    { name: 'Actions', kind: 'buttons', cell: (row) => workButtons(context, row) },
  ];
}

function nothing(context: RequestContext, listKind: ListKind, filter: WorkFilter): Content {
  if (listKind === 'inbox' && !context.person) {
    return empty(
      'You have no inbox',
      'Work goes to the models in a chart’s "owners", and you are not signed in as one.',
    );
  }
  if (Object.values(filter).some((value) => value !== undefined)) {
    return empty('Nothing here', link(context, 'Show all open work', listKind === 'all' ? '/work' : '/'));
  }
  return listKind === 'all'
    ? empty('No work is open', 'A task shows here when a record enters its state, or when it is assigned.')
    : empty(
        'You are all caught up',
        'Tasks show here when they are assigned to you, or offered to your groups.',
      );
}

async function render(context: RequestContext, listKind: ListKind, filter: WorkFilter): Promise<Page> {
  const { items, next } = await listWork(context, listKind, filter);
  const rows = await Promise.all(
    items.map((item) => workRow(context, item, listKind === 'inbox' || undefined)),
  );
  const narrowed = { class: filter.class, delegate: filter.delegate, group: filter.group };
  const views = Object.entries(viewsOf(listKind)).map(([label, view]) => ({
    label,
    href: context.href(listKind === 'all' ? '/work' : '/', { ...narrowed, ...view }),
    current: view.status === filter.status && view.sla === filter.sla,
  }));
  const hasBoth = context.person !== undefined && (await context.can('work.list'));
  const scopes = [
    { label: 'My inbox', href: context.href('/'), current: listKind === 'inbox' },
    { label: 'Everyone', href: context.href('/work'), current: listKind === 'all' },
  ];
  const mayClaim = context.person !== undefined && (await context.can('work.claim', { byDefault: true }));
  return {
    title: listKind === 'all' ? 'All work' : 'Inbox',
    section: 'Inbox',
    above: Object.values(narrowed).filter(Boolean).join(' · '),
    tools:
      mayClaim &&
      button(context, { path: '/work/next', label: 'Claim next', hidden: narrowed, style: 'primary' }),
    body: html`<div class="toolbar">${tabs('Filter', views)}${hasBoth && tabs('Whose work', scopes)}</div>
      <div class="card">
        ${rows.length > 0 ? table(rows, columnsOf(context)) : nothing(context, listKind, filter)}
      </div>
      ${pager(context, next)}`,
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
