import { type Run, RUN_STATUSES } from '../../operations/durable/run-types';
import { listRuns, RUN_FILTER } from '../api/run-access';
import { empty, link } from '../parts/blocks';
import { type Content, html } from '../parts/html';
import { filterForm, list, searchBox } from '../parts/list';
import { shortId, statusBadge, statusTabs } from '../parts/run-parts';
import type { Column } from '../parts/table';
import { relative, time } from '../parts/time';
import { path } from '../paths';
import { page } from '../routing/define';
import { needs } from '../routing/route';
import type { RequestContext } from '../request-context';

function runCell(context: RequestContext, { id, operation, version, key, error }: Run): Content {
  return html`${link(context, `${context.label(operation)} ${key ?? shortId(id)}`, path`/runs/${id}`)}
    <span class="sub"
      >${context.t('Version {version}', { version: String(version) })}${error && html` · <span class="error">${error.message}</span>`}</span
    >`;
}

const columnsOf = (context: RequestContext, { t } = context): Column<Run>[] => [
  { name: t('Run'), kind: 'main', cell: (run) => runCell(context, run) },
  {
    name: t('Status'),
    cell: ({ status, cancelling }) => statusBadge(context, cancelling ? 'cancelling' : status),
  },
  { name: t('At'), cell: ({ position }) => [...new Set(position.map(({ step }) => step))].join(', ') },
  { name: t('Launched'), cell: ({ createdAt }) => time(context, createdAt) },
  { name: t('Changed'), cell: ({ updatedAt }) => relative(context, updatedAt) },
];

export const runsPage = page({
  path: '/runs',
  guard: needs('run.read'),
  parameters: RUN_FILTER,
  async run(context, _, filter) {
    const { items, next } = await listRuns(context, filter);
    const { t } = context;
    const { status, operation, key } = filter;
    const none =
      (status ?? operation ?? key) === undefined
        ? empty(
            t('No runs yet'),
            t('Launch an operation, here or with flow.runs.launch(), and follow it step by step.'),
          )
        : empty(t('No such runs'), link(context, t('Show all runs'), '/runs'));
    const mayBrowse = await context.can('definition.read');
    return {
      title: t('Runs'),
      section: 'Runs',
      above: operation && context.label(operation),
      tools:
        mayBrowse &&
        html`<a class="button primary" href="${context.href('/definitions')}"
          >${t('Launch and definitions')}</a
        >`,
      body: [
        html`<div class="toolbar">
          ${statusTabs(context, [undefined, ...RUN_STATUSES], status)}${filterForm(context, ['key'], searchBox('key', t('Key'), key))}
        </div>`,
        list(context, { rows: items, columns: columnsOf(context), next, none }),
      ],
    };
  },
});
