import { type Run, RUN_STATUSES } from '../../operations/durable/run-types';
import { listRuns, RUN_FILTER } from '../api/run-access';
import { empty, link } from '../parts/blocks';
import { type Content, html } from '../parts/html';
import { shortId, statusBadge, statusTabs } from '../parts/run-parts';
import { type Column, pager, table } from '../parts/table';
import { relative, time } from '../parts/time';
import { path } from '../paths';
import { page } from '../routing/define';
import { needs } from '../routing/route';
import { humanize } from '../views/labels';
import type { RequestContext } from '../request-context';

function runCell(context: RequestContext, { id, operation, version, key, error }: Run): Content {
  return html`${link(context, `${humanize(operation)} ${key ?? shortId(id)}`, path`/runs/${id}`)}
    <span class="sub"
      >Version ${version}${error && html` · <span class="error">${error.message}</span>`}</span
    >`;
}

const columnsOf = (context: RequestContext): Column<Run>[] => [
  { name: 'Run', kind: 'main', cell: (run) => runCell(context, run) },
  { name: 'Status', cell: ({ status }) => statusBadge(status) },
  { name: 'At', cell: ({ position }) => [...new Set(position.map(({ step }) => step))].join(', ') },
  { name: 'Launched', cell: ({ createdAt }) => time(context, createdAt) },
  { name: 'Changed', cell: ({ updatedAt }) => relative(context, updatedAt) },
];

export const runsPage = page({
  path: '/runs',
  guard: needs('run.read'),
  parameters: RUN_FILTER,
  async run(context, _, filter) {
    const { items, next } = await listRuns(context, filter);
    const { status, operation, key } = filter;
    const none =
      (status ?? operation ?? key) === undefined
        ? empty(
            'No runs yet',
            'Launch an operation, here or with flow.runs.launch(), and follow it step by step.',
          )
        : empty('No such runs', link(context, 'Show all runs', '/runs'));
    const mayBrowse = await context.can('definition.read');
    return {
      title: 'Runs',
      section: 'Runs',
      above: operation,
      tools:
        mayBrowse &&
        html`<a class="button primary" href="${context.href('/definitions')}">Launch and definitions</a>`,
      body: html`<div class="toolbar">
          ${statusTabs(context, '/runs', [undefined, ...RUN_STATUSES], { status, operation, key })}
        </div>
        <div class="card">${items.length > 0 ? table(items, columnsOf(context)) : none}</div>
        ${pager(context, next)}`,
    };
  },
});
