import { currentState } from '../../mixin/members';
import type { WorkItem } from '../../workchart/item';
import { aboutJob } from '../api/job-routes';
import { aboutTask, type FoundRecord, recordGuard } from '../api/record-access';
import { recordParts } from '../api/record-reads';
import { CANDIDATE_LIMIT } from '../api/work-routes';
import { actionForms } from '../parts/action-forms';
import { card, columns, facts, link } from '../parts/blocks';
import { diagram } from '../parts/diagram';
import { foldedForm } from '../parts/form';
import { type Content, html } from '../parts/html';
import { peopleOf, personControl } from '../parts/person-control';
import { describedFacts, stateBadges } from '../parts/record-parts';
import { statusBadge } from '../parts/run-parts';
import { relative } from '../parts/time';
import { timeline } from '../parts/timeline';
import { backToList, holder, timeLeft, workButtons, workRow } from '../parts/work-parts';
import { path, recordPath } from '../paths';
import { firstOwners, ownerModels } from '../queries/find-owner';
import { page } from '../routing/define';
import { listPathOf } from '../routing/return-path';
import { type RecordView, recordView } from '../views/record-view';
import type { RequestContext } from '../request-context';

async function taskCard(context: RequestContext, item: WorkItem, { inbox }: FoundRecord): Promise<Content> {
  const row = await workRow(
    context,
    item,
    inbox.some(({ id }) => id === item.id),
  );
  const buttons = workButtons(context, row, listPathOf(context.here));
  const body = html`<div class="padded spread"><span>${holder(context, row)}</span>${buttons}</div>`;
  return card(context.t('Task: {name}', { name: context.label(row.delegate) }), body, timeLeft(context, row));
}

/** A form for each task that is not open, and that the record's state allows. */
async function openForms(
  context: RequestContext,
  { record, binding: { model } }: FoundRecord,
  view: RecordView,
  items: readonly WorkItem[],
): Promise<Content> {
  const { t, label } = context;
  const forms = [];
  for (const { name, owners, during, chart } of model.workchart?.delegates.values() ?? []) {
    const fits = !during || during.has(currentState(record, model.chart(chart)));
    if (!fits || items.some(({ delegate }) => delegate === name)) continue;
    if (!(await context.can('work.open', aboutTask(record, name)))) continue;
    const people = await peopleOf(
      context,
      await firstOwners(context, ownerModels(context, owners), CANDIDATE_LIMIT),
    );
    forms.push(
      foldedForm(context, label(name), {
        path: recordPath(view) + path`/tasks/${name}`,
        label: t('Assign'),
        note: true,
        before: (sent) => personControl(context, people, sent?.get('to')),
      }),
    );
  }
  return forms.length > 0 && card(t('Assign a task'), forms);
}

async function jobsCard(context: RequestContext, entity: object): Promise<Content> {
  if (!(await context.can('job.read'))) return null;
  const { items } = await context.flow.jobs.list({
    entity,
    status: ['scheduled', 'running', 'failed'],
    limit: 20,
  });
  const jobs = await context.permitted('job.read', items, aboutJob);
  const lines = jobs.map(({ id, kind, name, status, runAt }): [string, Content] => [
    context.label(kind),
    [
      link(context, name, path`/jobs/${id}`),
      ' ',
      status === 'scheduled'
        ? html`<span class="muted">${relative(context, runAt)}</span>`
        : statusBadge(context, status),
    ],
  ]);
  return lines.length > 0 && card(context.t('Jobs'), facts(lines));
}

export const recordPage = page({
  path: '/records/:class/:id',
  guard: recordGuard,
  async run(context, found) {
    const {
      record,
      binding: { model },
    } = found;
    const { t } = context;
    const view = await recordView(context, record);
    const { history, actions, items, timeline: entries } = await recordParts(context, found);
    const diagrams = [];
    for (const { name } of model.charts) {
      diagrams.push(
        card(
          name ? t('Path: {chart}', { chart: t(name) }) : t('Path'),
          await diagram(context, record, { chart: name, history }),
        ),
      );
    }
    const tasks = await Promise.all(items.map((item) => taskCard(context, item, found)));
    const forms = actionForms(context, actions, ({ name, from }) => ({
      path: recordPath(view) + path`/actions/${name}`,
      hidden: { from },
    }));
    const details = describedFacts(context, view);
    const mayList = await context.can('record.list', { byDefault: false, type: model.type });
    const className = context.label(view.class);
    return {
      title: view.title,
      section: mayList ? 'Board' : 'Inbox',
      above: [
        (found.byDefault || listPathOf(context.here)) && [
          backToList(context, found.inbox[0] ?? items[0]),
          ' · ',
        ],
        mayList ? link(context, className, path`/records/${view.class}`) : className,
        ` ${view.id}`,
      ],
      badges: stateBadges(context, view),
      body: columns(
        [diagrams, timeline(context, model, entries)],
        [
          tasks,
          actions.length > 0 && card(t('Actions'), forms),
          await openForms(context, found, view, items),
          details && card(t('Details'), details),
          await jobsCard(context, record),
        ],
      ),
    };
  },
});
