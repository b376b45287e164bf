import type { Run, RunPosition } from '../../operations/durable/run-types';
import { aboutRun, runGuard, signalSchema } from '../api/run-access';
import { historyPage } from '../api/run-routes';
import { jsonSchemaOf } from '../forms/json-schema-of';
import { card, code, columns, empty, facts, halves, link } from '../parts/blocks';
import { labelled } from '../parts/controls';
import { diagram } from '../parts/diagram';
import { button, foldedForm } from '../parts/form';
import { type Content, html } from '../parts/html';
import { shortId, statusBadge } from '../parts/run-parts';
import { pager } from '../parts/table';
import { relative, span, time } from '../parts/time';
import { path } from '../paths';
import { page } from '../routing/define';
import { PAGING } from '../routing/parameters';
import { humanize } from '../views/labels';
import { runView, type StepView } from '../views/run-view';
import type { RequestContext } from '../request-context';

/** How much of the history the diagram's path is drawn from. */
const TRAIL_LIMIT = 500;

const pretty = (value: unknown): Content => code(JSON.stringify(value, null, 2));

function positionOf(
  context: RequestContext,
  { step, state, signal, until, workId }: RunPosition,
): [string, Content] {
  const cause = signal
    ? `for the signal "${signal}"`
    : workId && link(context, 'for a person', path`/work/${workId}`);
  return [
    humanize(state),
    [
      step === signal ? cause : [step, cause && [', ', cause]],
      until && ` (ends ${relative(context, until)})`,
    ],
  ];
}

function stepOf(
  context: RequestContext,
  { step, kind, status, attempts, startedAt, endedAt, changes, error }: StepView,
): Content {
  const took = span(Math.max(0, endedAt.getTime() - startedAt.getTime()));
  const names = Object.keys(changes);
  return html`<li class="move">
    <div class="line">
      <span
        ><strong>${step}</strong> ${statusBadge(status)}
        <span class="muted"
          >${kind !== 'step' && `${kind} · `}${took}${attempts > 1 && ` · ${attempts} attempts`}</span
        ></span
      >
      ${time(context, endedAt)}
    </div>
    ${error && html`<p class="error">${error.message}</p>`}
    ${
      names.length > 0 &&
      html`<details>
        <summary>Set ${names.join(', ')}</summary>
        ${pretty(changes)}
      </details>`
    }
  </li>`;
}

function signalForms(context: RequestContext, run: Run): Content {
  const target = { path: path`/runs/${run.id}/signal`, label: 'Send signal' };
  const awaited = [...new Set(run.position.flatMap(({ signal }) => signal ?? []))].map((name) => {
    const schema = signalSchema(run, name);
    return foldedForm(
      context,
      `Signal "${name}"`,
      { ...target, hidden: { name }, input: schema ? jsonSchemaOf(schema) : {} },
      true,
    );
  });
  const id = context.newId();
  const before = (sent?: URLSearchParams): Content =>
    labelled(
      id,
      'Name of the signal',
      html`<input id="${id}" name="name" value="${sent?.get('name')}" required />`,
    );
  return [
    awaited,
    foldedForm(context, awaited.length > 0 ? 'Another signal' : 'Signal', { ...target, input: {}, before }),
  ];
}

async function controls(context: RequestContext, run: Run): Promise<{ tools: Content; forms: Content[] }> {
  const { status, position } = run;
  const isParked = status === 'failed' && position.length > 0;
  const isActive = status === 'running' || status === 'waiting';
  if (!isParked && !isActive && status !== 'paused') return { tools: null, forms: [] };
  const to = (verb: string): string => path`/runs/${run.id}/${verb}`;
  const signals = (await context.can('run.signal', aboutRun(run))) ? [signalForms(context, run)] : [];
  if (!(await context.can('run.control', aboutRun(run)))) return { tools: null, forms: signals };
  const warning = (): Content =>
    html`<p class="hint">Finished steps are undone, and the run cannot go on.</p>`;
  return {
    tools: [
      isActive && button(context, { path: to('pause'), label: 'Pause' }),
      status === 'paused' && button(context, { path: to('resume'), label: 'Resume', style: 'primary' }),
    ],
    forms: [
      isParked &&
        foldedForm(context, 'Retry the failed step', { path: to('retry'), label: 'Retry', input: {} }, true),
      ...signals,
      foldedForm(context, 'Cancel', {
        path: to('cancel'),
        label: 'Cancel the run',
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
    const { id, operation, version, key, status, error, undoErrors, data, createdAt, endedAt } =
      await runView(context, run);
    const { items, next } = await historyPage(context, run, paging);
    const { tools, forms } = await controls(context, run);
    const picture = run.tree
      ? await diagram(run, { history: await context.flow.runs.history(id, { limit: TRAIL_LIMIT }) })
      : empty(
          'There is no diagram',
          `Add version ${version} of "${operation}" to the "operations" option to see one.`,
        );
    const steps =
      items.length > 0
        ? html`<ol class="timeline">
            ${items.map((step) => stepOf(context, step))}
          </ol>`
        : empty('No step has finished yet', 'If this stays so, check that a worker is running.');
    const summary = facts([
      ...run.position.map((position) => positionOf(context, position)),
      ['Launched', time(context, createdAt)],
      ['Ended', endedAt && time(context, endedAt)],
      ['Version', version],
      ['Id', html`<code>${id}</code>`],
    ]);
    const failures = [error ?? [], undoErrors]
      .flat()
      .map(
        ({ step, message }) =>
          html`<div class="banner bad"><strong>${step && `${step}: `}</strong>${message}</div>`,
      );
    return {
      title: `${humanize(operation)} ${key ?? shortId(id)}`,
      section: 'Runs',
      above: [link(context, 'Runs', '/runs'), ' · ', link(context, operation, '/runs', { operation })],
      badges: statusBadge(status),
      tools,
      body: [
        failures,
        columns(
          halves(card('Position', picture), [
            card('History', steps, 'Oldest first'),
            pager(context, next),
            card('Data', pretty(data)),
          ]),
          [card('Run', summary), forms.length > 0 && card('Actions', forms)],
        ),
      ],
    };
  },
});
