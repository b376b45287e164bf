import type { WorkItem } from '../../workchart/item';
import { aboutJob } from '../api/job-routes';
import { type FoundRecord, recordGuard } from '../api/record-access';
import { recordParts } from '../api/record-reads';
import { actionForms } from '../parts/action-forms';
import { card, columns, facts, link } from '../parts/blocks';
import { diagram } from '../parts/diagram';
import { type Content, html } from '../parts/html';
import { describedFacts, stateBadges } from '../parts/record-parts';
import { statusBadge } from '../parts/run-parts';
import { relative } from '../parts/time';
import { timeline } from '../parts/timeline';
import { holder, timeLeft, workButtons, workRow } from '../parts/work-parts';
import { path, recordPath } from '../paths';
import { page } from '../routing/define';
import { humanize } from '../views/labels';
import { recordView } from '../views/record-view';
import type { RequestContext } from '../request-context';

async function taskCard(context: RequestContext, item: WorkItem, { inbox }: FoundRecord): Promise<Content> {
  const row = await workRow(
    context,
    item,
    inbox.some(({ id }) => id === item.id),
  );
  const body = html`<div class="padded spread"><span>${holder(row)}</span>${workButtons(context, row)}</div>`;
  return card(`Task: ${humanize(row.delegate)}`, body, timeLeft(context, row));
}

async function jobsCard(context: RequestContext, entity: object): Promise<Content> {
  if (!(await context.can('job.read'))) return null;
  const { items } = await context.flow.jobs.list({
    entity,
    status: ['scheduled', 'running', 'failed'],
    limit: 20,
  });
  const jobs = await context.permitted('job.read', items, aboutJob);
  const lines = jobs.map(({ kind, name, status, runAt }): [string, Content] => [
    humanize(kind),
    [
      name,
      ' ',
      status === 'scheduled'
        ? html`<span class="muted">${relative(context, runAt)}</span>`
        : statusBadge(status),
    ],
  ]);
  return lines.length > 0 && card('Jobs', facts(lines));
}

export const recordPage = page({
  path: '/records/:class/:id',
  guard: recordGuard,
  async run(context, found) {
    const {
      record,
      binding: { model },
    } = found;
    const view = await recordView(context, record);
    const { history, actions, items, timeline: entries } = await recordParts(context, found);
    const diagrams = [];
    for (const { name } of model.charts) {
      diagrams.push(card(name ? `Path: ${name}` : 'Path', await diagram(record, { chart: name, history })));
    }
    const tasks = await Promise.all(items.map((item) => taskCard(context, item, found)));
    const forms = actionForms(context, actions, ({ name, from }) => ({
      path: recordPath(view) + path`/actions/${name}`,
      hidden: { from },
    }));
    const details = describedFacts(context, view);
    const mayList = await context.can('record.list', { byDefault: false, type: model.type });
    const className = humanize(view.class);
    return {
      title: view.title,
      section: mayList ? 'Board' : 'Inbox',
      above: [mayList ? link(context, className, path`/records/${view.class}`) : className, ` ${view.id}`],
      badges: stateBadges(view),
      body: columns(
        [diagrams, timeline(context, model, entries)],
        [
          tasks,
          actions.length > 0 && card('Actions', forms),
          details && card('Details', details),
          await jobsCard(context, record),
        ],
      ),
    };
  },
});
