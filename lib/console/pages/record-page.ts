import type { WorkItem } from '../../workchart/item';
import { aboutJob } from '../api/job-routes';
import { type FoundRecord, recordGuard } from '../api/record-access';
import { recordParts } from '../api/record-reads';
import { actionForms } from '../parts/action-forms';
import { card, columns, facts, link } from '../parts/blocks';
import { diagram } from '../parts/diagram';
import { type Content, html } from '../parts/html';
import { describedFacts, stateBadges } from '../parts/record-bits';
import { statusBadge } from '../parts/run-bits';
import { relative } from '../parts/time';
import { timeline } from '../parts/timeline';
import { holder, timeLeft, workButtons, workRow } from '../parts/work-bits';
import { path, recordPath } from '../paths';
import { page } from '../routing/define';
import { humanize } from '../views/labels';
import { recordView } from '../views/record-view';
import type { Visit } from '../visit';

async function taskCard(visit: Visit, item: WorkItem, { inbox }: FoundRecord): Promise<Content> {
  const row = await workRow(
    visit,
    item,
    inbox.some(({ id }) => id === item.id),
  );
  const body = html`<div class="padded spread"><span>${holder(row)}</span>${workButtons(visit, row)}</div>`;
  return card(`Task: ${humanize(row.delegate)}`, body, timeLeft(visit, row));
}

async function jobsCard(visit: Visit, entity: object): Promise<Content> {
  if (!(await visit.can('job.read'))) return null;
  const { items } = await visit.flow.jobs.list({
    entity,
    status: ['scheduled', 'running', 'failed'],
    limit: 20,
  });
  const jobs = await visit.permitted('job.read', items, aboutJob);
  const lines = jobs.map(({ kind, name, status, runAt }): [string, Content] => [
    humanize(kind),
    [
      name,
      ' ',
      status === 'scheduled'
        ? html`<span class="muted">${relative(visit, runAt)}</span>`
        : statusBadge(status),
    ],
  ]);
  return lines.length > 0 && card('Jobs', facts(lines));
}

export const recordPage = page({
  path: '/records/:class/:id',
  guard: recordGuard,
  async run(visit, found) {
    const {
      record,
      binding: { model },
    } = found;
    const view = await recordView(visit, record);
    const { history, actions, items, timeline: entries } = await recordParts(visit, found);
    const diagrams = [];
    for (const { name } of model.charts) {
      diagrams.push(card(name ? `Path: ${name}` : 'Path', await diagram(record, { chart: name, history })));
    }
    const tasks = await Promise.all(items.map((item) => taskCard(visit, item, found)));
    const forms = actionForms(visit, actions, ({ name, from }) => ({
      path: recordPath(view) + path`/actions/${name}`,
      hidden: { from },
    }));
    const details = describedFacts(visit, view);
    const mayList = await visit.can('record.list', { byDefault: false, type: model.type });
    const className = humanize(view.class);
    return {
      title: view.title,
      section: mayList ? 'Board' : 'Inbox',
      above: [mayList ? link(visit, className, path`/records/${view.class}`) : className, ` ${view.id}`],
      badges: stateBadges(view),
      body: columns(
        [diagrams, timeline(visit, model, entries)],
        [
          tasks,
          actions.length > 0 && card('Actions', forms),
          details && card('Details', details),
          await jobsCard(visit, record),
        ],
      ),
    };
  },
});
