import { PAUSE_KINDS, type Run, type RunPosition } from '../../operations/durable/run-types';
import { aboutRun, runGuard, signalSchema } from '../api/run-access';
import { historyPage } from '../api/run-routes';
import { jsonSchemaOf } from '../forms/json-schema-of';
import { card, code, columns, empty, facts, halves, link } from '../parts/blocks';
import { labelled } from '../parts/controls';
import { diagram } from '../parts/diagram';
import { button, foldedForm } from '../parts/form';
import { type Content, html } from '../parts/html';
import { pager } from '../parts/list';
import { shortId, statusBadge } from '../parts/run-parts';
import { relative, span, textOrTime, time } from '../parts/time';
import { path } from '../paths';
import { page } from '../routing/define';
import { PAGING } from '../routing/parameters';
import { runView, type StepView } from '../views/run-view';
import type { RequestContext } from '../request-context';

/** How much of the history the diagram's path is drawn from. */
const TRAIL_LIMIT = 500;

const QUOTED_TIME = /"(\d{4}-\d\d-\d\dT[\d:.]+Z)"/;

function pretty(context: RequestContext, value: unknown): Content {
  const parts = JSON.stringify(value, null, 2).split(QUOTED_TIME);
  return code(parts.map((part, position) => (position % 2 === 0 ? part : textOrTime(context, part))));
}

function positionOf(
  context: RequestContext,
  { step, state, signal, until, workId }: RunPosition,
): [string, Content] {
  const { t } = context;
  const cause = signal
    ? t('for the signal "{signal}"', { signal })
    : workId && link(context, t('for a person'), path`/work/${workId}`);
  return [
    context.label(state),
    [
      step === signal ? cause : [step, cause && [', ', cause]],
      until && [' ', t('(ends {when})', { when: relative(context, until) })],
    ],
  ];
}

function stepOf(
  context: RequestContext,
  { step, kind, status, attempts, startedAt, endedAt, changes, error }: StepView,
): Content {
  const { t } = context;
  if (PAUSE_KINDS.includes(kind)) {
    return html`<li>
      <div class="line">
        <span>${t(kind === 'pause' ? 'Paused' : 'Resumed')}</span>${time(context, endedAt)}
      </div>
    </li>`;
  }
  const took = span(Math.max(0, endedAt.getTime() - startedAt.getTime()), context.language);
  const names = Object.keys(changes);
  return html`<li class="move">
    <div class="line">
      <span
        ><strong>${step}</strong> ${statusBadge(context, status)}
        <span class="muted"
          >${kind !== 'step' && `${context.label(kind)} · `}${took}${attempts > 1 && ` · ${t('{count} attempts', { count: attempts })}`}</span
        ></span
      >
      ${time(context, endedAt)}
    </div>
    ${error && html`<p class="error">${error.message}</p>`}
    ${
      names.length > 0 &&
      html`<details>
        <summary>${t('Set {fields}', { fields: names.join(', ') })}</summary>
        ${pretty(context, changes)}
      </details>`
    }
  </li>`;
}

function signalForms(context: RequestContext, run: Run): Content {
  const { t } = context;
  const target = { path: path`/runs/${run.id}/signal`, label: t('Send signal') };
  const awaited = [...new Set(run.position.flatMap(({ signal }) => signal ?? []))].map((name) => {
    const schema = signalSchema(run, name);
    return foldedForm(
      context,
      t('Signal "{name}"', { name }),
      { ...target, hidden: { name }, input: schema ? jsonSchemaOf(schema) : {} },
      true,
    );
  });
  const id = context.newId();
  const before = (sent?: URLSearchParams): Content =>
    labelled(
      id,
      t('Name of the signal'),
      html`<input id="${id}" name="name" value="${sent?.get('name')}" required />`,
    );
  return [
    awaited,
    foldedForm(context, awaited.length > 0 ? t('Another signal') : t('Signal'), {
      ...target,
      input: {},
      before,
    }),
  ];
}

async function controls(context: RequestContext, run: Run): Promise<{ tools: Content; forms: Content[] }> {
  const { t } = context;
  const { status, position, cancelling } = run;
  const isParked = status === 'failed' && position.length > 0;
  const isActive = status === 'running' || status === 'waiting';
  if (!isParked && !isActive && status !== 'paused') return { tools: null, forms: [] };
  const to = (verb: string): string => path`/runs/${run.id}/${verb}`;
  const signals =
    !cancelling && (await context.can('run.signal', aboutRun(run))) ? [signalForms(context, run)] : [];
  if (!(await context.can('run.control', aboutRun(run)))) return { tools: null, forms: signals };
  const warning = (): Content =>
    html`<p class="hint">${t('Finished steps are undone, and the run cannot go on.')}</p>`;
  return {
    tools: [
      isActive && !cancelling && button(context, { path: to('pause'), label: t('Pause') }),
      status === 'paused' && button(context, { path: to('resume'), label: t('Resume'), style: 'primary' }),
    ],
    forms: [
      isParked &&
        foldedForm(
          context,
          t('Retry the failed step'),
          { path: to('retry'), label: t('Retry'), input: {} },
          true,
        ),
      ...signals,
      !cancelling &&
        foldedForm(context, t('Cancel'), {
          path: to('cancel'),
          label: t('Cancel the run'),
          style: 'danger',
          before: warning,
        }),
    ],
  };
}

export const runPage = page({
  path: '/runs/:id',
  guard: runGuard('run.read'),
  parameters: PAGING,
  async run(context, { run }, paging) {
    const { t } = context;
    const { id, operation, version, key, status, error, undoErrors, data, createdAt, endedAt } =
      await runView(context, run);
    const { items, next } = await historyPage(context, run, paging);
    const { tools, forms } = await controls(context, run);
    const picture = run.tree
      ? await diagram(context, run, { history: await context.flow.runs.history(id, { limit: TRAIL_LIMIT }) })
      : empty(
          t('There is no diagram'),
          t('Add version {version} of "{operation}" to the "operations" option to see one.', {
            version: String(version),
            operation,
          }),
        );
    const steps =
      items.length > 0
        ? html`<ol class="timeline">
            ${items.map((step) => stepOf(context, step))}
          </ol>`
        : empty(t('No step has finished yet'), t('If this stays so, check that a worker is running.'));
    const summary = facts([
      ...run.position.map((position) => positionOf(context, position)),
      [t('Signals kept'), run.keptSignals?.join(', ')],
      [t('Launched'), time(context, createdAt)],
      [t('Ended'), endedAt && time(context, endedAt)],
      [t('Version'), version],
      [t('Id'), html`<code>${id}</code>`],
    ]);
    const failures = [error ?? [], undoErrors]
      .flat()
      .map(
        ({ step, message }) =>
          html`<div class="banner bad"><strong>${step && `${step}: `}</strong>${message}</div>`,
      );
    return {
      title: `${context.label(operation)} ${key ?? shortId(id)}`,
      section: 'Runs',
      above: [
        link(context, t('Runs'), '/runs'),
        ' · ',
        link(context, context.label(operation), '/runs', { operation }),
      ],
      badges: statusBadge(context, run.cancelling ? 'cancelling' : status),
      tools,
      body: [
        failures,
        columns(
          halves(card(t('Position'), picture), [
            card(t('History'), steps, t('Oldest first')),
            pager(context, next),
            card(t('Data'), pretty(context, data)),
          ]),
          [card(t('Run'), summary), forms.some(Boolean) && card(t('Actions'), forms)],
        ),
      ],
    };
  },
});
