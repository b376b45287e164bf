import { ownGuard } from '../api/work-access';
import { listWork, WORK_FILTER, type WorkFilter } from '../api/work-list';
import { empty, link, tabs } from '../parts/blocks';
import { button } from '../parts/form';
import { type Content, html } from '../parts/html';
import type { Page } from '../parts/layout';
import { stateBadges } from '../parts/record-bits';
import { type Column, pager, table } from '../parts/table';
import { holder, timeLeft, workButtons, workRow, type WorkRow } from '../parts/work-bits';
import { path, recordPath } from '../paths';
import { page } from '../routing/define';
import { needs } from '../routing/route';
import { humanize } from '../views/labels';
import type { Visit } from '../visit';

type Scope = 'inbox' | 'all';

const viewsOf = (scope: Scope): Record<string, WorkFilter> => ({
  Open: {},
  [scope === 'all' ? 'Assigned' : 'Mine']: { status: 'assigned' },
  Offered: { status: 'offered' },
  Overdue: { sla: 'pastDeadline' },
});

function subjectCell(visit: Visit, { id, subject, delegate }: WorkRow): Content {
  const isRecord = 'class' in subject;
  const [lead] = isRecord ? Object.values(subject.fields) : [];
  const below = [
    humanize(delegate),
    isRecord ? `${humanize(subject.class)} ${subject.id}` : 'Run',
    ...(typeof lead === 'string' && lead.length <= 60 ? [lead] : []),
  ];
  return [
    link(visit, subject.title, isRecord ? recordPath(subject) : path`/work/${id}`),
    html`<span class="sub">${below.join(' · ')}</span>`,
  ];
}

function columnsOf(visit: Visit): Column<WorkRow>[] {
  return [
    { name: 'Task', kind: 'main', cell: (row) => subjectCell(visit, row) },
    { name: 'State', cell: ({ subject }) => 'class' in subject && stateBadges(subject) },
    { name: 'Priority', kind: 'number', cell: ({ priority }) => priority },
    { name: 'Time left', cell: (row) => timeLeft(visit, row) },
    { name: 'Owner', cell: holder },
    { name: 'Actions', kind: 'buttons', cell: (row) => workButtons(visit, row) },
  ];
}

function nothing(visit: Visit, scope: Scope, filter: WorkFilter): Content {
  if (scope === 'inbox' && !visit.person) {
    return empty(
      'You have no inbox',
      'Work goes to the models in a chart’s "owners", and you are not signed in as one.',
    );
  }
  if (Object.values(filter).some((value) => value !== undefined)) {
    return empty('Nothing here', link(visit, 'Show all open work', scope === 'all' ? '/work' : '/'));
  }
  return scope === 'all'
    ? empty('No work is open', 'A task shows here when a record enters its state, or when it is assigned.')
    : empty(
        'You are all caught up',
        'Tasks show here when they are assigned to you, or offered to your groups.',
      );
}

async function render(visit: Visit, scope: Scope, filter: WorkFilter): Promise<Page> {
  const { items, next } = await listWork(visit, scope, filter);
  const rows = await Promise.all(items.map((item) => workRow(visit, item, scope === 'inbox' || undefined)));
  const narrowed = { class: filter.class, delegate: filter.delegate, group: filter.group };
  const views = Object.entries(viewsOf(scope)).map(([label, view]) => ({
    label,
    href: visit.href(scope === 'all' ? '/work' : '/', { ...narrowed, ...view }),
    current: view.status === filter.status && view.sla === filter.sla,
  }));
  const hasBoth = visit.person !== undefined && (await visit.can('work.list'));
  const scopes = [
    { label: 'My inbox', href: visit.href('/'), current: scope === 'inbox' },
    { label: 'Everyone', href: visit.href('/work'), current: scope === 'all' },
  ];
  const mayClaim = visit.person !== undefined && (await visit.can('work.claim', { byDefault: true }));
  return {
    title: scope === 'all' ? 'All work' : 'Inbox',
    section: 'Inbox',
    above: Object.values(narrowed).filter(Boolean).join(' · '),
    tools:
      mayClaim &&
      button(visit, { path: '/work/next', label: 'Claim next', hidden: narrowed, style: 'primary' }),
    body: html`<div class="toolbar">${tabs('Filter', views)}${hasBoth && tabs('Whose work', scopes)}</div>
      <div class="card">
        ${rows.length > 0 ? table(rows, columnsOf(visit)) : nothing(visit, scope, filter)}
      </div>
      ${pager(visit, next)}`,
  };
}

export const inboxPage = page({
  path: '/',
  guard: ownGuard('work.read'),
  parameters: WORK_FILTER,
  async run(visit, _, filter) {
    const isOperator = !visit.person && (await visit.can('work.list'));
    return await render(visit, isOperator ? 'all' : 'inbox', filter);
  },
});

export const allWorkPage = page({
  path: '/work',
  guard: needs('work.list'),
  parameters: WORK_FILTER,
  run: (visit, _, filter) => render(visit, 'all', filter),
});
