import { currentState } from '../../mixin/members';
import type { WorkItem } from '../../workchart/item';
import { aboutJob } from '../api/job-routes';
import { aboutTask, type FoundRecord, recordGuard } from '../api/record-access';
import { recordParts } from '../api/record-reads';
import { CANDIDATE_LIMIT } from '../api/work-routes';
import { actionForms } from '../parts/action-forms';
import { approvalCard } from '../parts/approval-card';
import { card, columns, facts, link } from '../parts/blocks';
import { diagram } from '../parts/diagram';
import { foldedForm } from '../parts/form';
import { type Content, html } from '../parts/html';
import { peopleOf, personControl } from '../parts/person-control';
import { describedFacts, holdBanners, stateBadges } from '../parts/record-parts';
import { statusBadge } from '../parts/run-parts';
import { relative } from '../parts/time';
import { timeline } from '../parts/timeline';
import { backToList, holder, timeLeft, workButtons, workRow, type WorkRow } from '../parts/work-parts';
import { path, recordPath } from '../paths';
import { firstOwners, ownerModels } from '../queries/find-owner';
import { page } from '../routing/define';
import { listPathOf } from '../routing/return-path';
import type { ActionView } from '../views/action-view';
import { type RecordView, recordView } from '../views/record-view';
import type { RequestContext } from '../request-context';

const buttonsOf = (context: RequestContext, row: WorkRow | undefined): Content =>
  row && workButtons(context, row, listPathOf(context.here));

function taskCard(context: RequestContext, row: WorkRow): Content {
  const body = html`<div class="padded spread">
    <span>${holder(context, row)}</span>${buttonsOf(context, row)}
  </div>`;
  return card(context.t('Task: {name}', { name: context.label(row.delegate) }), body, timeLeft(context, row));
}

/** For an action that the user may not fire: who has the tasks that offer it. */
function whoseAction(
  { t, label }: RequestContext,
  rows: readonly WorkRow[],
  { name, reasons }: ActionView,
): string[] {
  if (!reasons.some(({ code }) => code === 'NOT_OWNER' || code === 'FORBIDDEN')) return [];
  return rows
    .filter(({ actions, isSeat, isMine }) => actions.includes(name) && !isSeat && !isMine)
    .map(({ delegate, owner, group, can }) => {
      const task = label(delegate);
      if (owner) return t('{name} has "{task}".', { name: owner.title, task });
      if (can.claim) return t('Claim "{task}" first.', { task });
      return group === null
        ? t('Nobody has "{task}" yet.', { task })
        : t('"{task}" is offered to {group}.', { task, group });
    });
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
  for (const { name, owners, during, chart, approval } of model.workchart?.delegates.values() ?? []) {
    const fits = !during || during.has(currentState(record, model.chart(chart)));
    if (approval || !fits || items.some(({ delegate }) => delegate === name)) continue;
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
    const {
      history,
      actions,
      items,
      timeline: entries,
      holds,
      approvals,
    } = await recordParts(context, found);
    const diagrams = [];
    for (const { name } of model.charts) {
      diagrams.push(
        card(
          name ? t('Path: {chart}', { chart: t(name) }) : t('Path'),
          await diagram(context, record, { chart: name, history }),
        ),
      );
    }
    const inbox = new Set(found.inbox.map(({ id }) => id));
    const rows = await Promise.all(items.map((item) => workRow(context, item, inbox.has(item.id))));
    const seatButtons = (workId: string): Content =>
      buttonsOf(
        context,
        rows.find(({ id }) => id === workId),
      );
    const tasks = [
      approvals.map((approval) => approvalCard(context, approval, seatButtons)),
      rows
        .filter(({ id }) => !approvals.some(({ missing }) => missing.some(({ workId }) => workId === id)))
        .map((row) => taskCard(context, row)),
    ];
    const forms = actionForms(
      context,
      actions,
      ({ name, from }) => ({
        path: recordPath(view) + path`/actions/${name}`,
        hidden: { from },
      }),
      { whose: (action) => whoseAction(context, rows, action) },
    );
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
      body: [
        holdBanners(context, holds),
        columns(
          [diagrams, timeline(context, model, entries)],
          [
            tasks,
            actions.length > 0 && card(t('Actions'), forms),
            await openForms(context, found, view, items),
            details && card(t('Details'), details),
            await jobsCard(context, record),
          ],
        ),
      ],
    };
  },
});
