import type { Job, JobStatus } from '../../jobs/job-types';
import { aboutJob, JOB_FILTER, jobGuard, listJobs } from '../api/job-routes';
import { JOB_STATUSES } from '../api/schemas';
import { card, columns, empty, facts, link } from '../parts/blocks';
import { button, type FilledForm, foldedForm } from '../parts/form';
import { type Content, html } from '../parts/html';
import { list } from '../parts/list';
import { shortId, statusBadge, statusTabs } from '../parts/run-parts';
import type { Column } from '../parts/table';
import { relative, time } from '../parts/time';
import { path, recordPath } from '../paths';
import { jobsOfFailedSteps } from '../queries/failed-steps';
import { page } from '../routing/define';
import { oneOf } from '../routing/parameters';
import { needs } from '../routing/route';
import { type JobView, jobView } from '../views/job-view';
import type { RequestContext } from '../request-context';

type Row = JobView & { readonly canRetry: boolean; readonly canCancel: boolean };

const ADVICE: Readonly<Record<JobStatus, string>> = {
  failed: 'A job that runs out of attempts waits here, with its error, until you retry or cancel it.',
  scheduled: 'Timers, escalations, background hooks and steps wait here until they are due.',
  running: 'A job shows here while a worker has it.',
  skipped: 'A timer whose conditions refuse is kept here, with the reasons.',
  completed: 'If jobs are due and none completes, start a worker with flow.startWorker().',
  cancelled: 'A job is cancelled when its record moves on, or by hand.',
};

const hasEnded = (status: JobStatus): boolean => ['completed', 'skipped', 'cancelled'].includes(status);

async function rowOf(context: RequestContext, job: Job): Promise<Row> {
  const mayControl = !hasEnded(job.status) && (await context.can('job.control', aboutJob(job)));

  return {
    ...jobView(context, job),
    canRetry: mayControl && job.status === 'failed',
    canCancel: mayControl && context.app.isCancellable(job.kind),
  };
}

const titleOf = ({ label }: RequestContext, { kind, name }: Row): string => `${label(kind)}: ${name}`;

function subjectOf(context: RequestContext, { subject }: Row): Content {
  if (!subject) return null;
  const { type, id, class: name } = subject;
  if (name) return link(context, `${context.label(name)} ${id}`, recordPath({ class: name, id }));
  return type === 'run'
    ? link(context, `${context.t('Run')} ${shortId(id)}`, path`/runs/${id}`)
    : context.label(type);
}

function jobCell(context: RequestContext, row: Row): Content {
  return html`${link(context, titleOf(context, row), path`/jobs/${row.id}`)}
  ${row.error && html`<span class="sub error">${row.error}</span>`}
  ${row.reasons.map(({ message }) => html`<span class="sub">${context.t(message)}</span>`)}`;
}

const retryButton = (context: RequestContext, { id, name, canRetry }: Row): Content =>
  canRetry && button(context, { path: path`/jobs/${id}/retry`, label: context.t('Retry'), about: name });

/** Cancelling cannot be undone, so it leads to the job's page, which asks first. */
function buttonsOf(context: RequestContext, row: Row): Content {
  const [label, href] = [context.t('Cancel'), context.href(path`/jobs/${row.id}`, { ask: 'cancel' })];
  return html`<div class="buttons">
    ${retryButton(context, row)}
    ${row.canCancel && html`<a class="button" href="${href}" aria-label="${label}: ${row.name}">${label}…</a>`}
  </div>`;
}

function columnsOf(context: RequestContext, status: JobStatus): Column<Row>[] {
  const { t } = context;
  const whenOf = ({ runAt, finishedAt }: Row): Content =>
    html`${time(context, finishedAt ?? runAt)}<span class="sub"
        >${relative(context, finishedAt ?? runAt)}</span
      >`;
  return [
    { name: t('Job'), kind: 'main', cell: (row) => jobCell(context, row) },
    { name: t('For'), cell: (row) => subjectOf(context, row) },
    { name: t(status === 'scheduled' || status === 'running' ? 'Due' : 'Ended'), cell: whenOf },
    { name: t('Attempts'), kind: 'number', cell: ({ attempts }) => attempts },
    { name: t('Actions'), kind: 'buttons', cell: (row) => buttonsOf(context, row) },
  ];
}

/** A step that fails is retried through its run, so the runs are where to look for it. */
async function failedRunsHint(context: RequestContext): Promise<Content> {
  if (!(await context.can('run.read'))) return null;
  const { items } = await context.flow.runs.list({ status: 'failed', limit: 1 });
  const runs = link(context, context.t('Show the failed runs'), '/runs', { status: 'failed' });
  return (
    items.length > 0 &&
    html`<p class="banner warn">${context.t('Steps that failed are listed with their runs.')} ${runs}</p>`
  );
}

export const jobsPage = page({
  path: '/jobs',
  guard: needs('job.read'),
  parameters: JOB_FILTER,
  async run(
    context,
    _,
    { status = 'failed', order = hasEnded(status) ? 'lastFinished' : 'oldest', ...filter },
  ) {
    const { t } = context;
    const { items, next } = await listJobs(context, { ...filter, status, order });
    const failed = await jobsOfFailedSteps(context, items);
    const rows = await Promise.all(
      items.filter((job) => !failed.includes(job)).map((job) => rowOf(context, job)),
    );
    const none = empty(t(`No ${status} jobs`), t(ADVICE[status]));
    return {
      title: t('Jobs'),
      section: 'Jobs',
      body: [
        html`<div class="toolbar">${statusTabs(context, JOB_STATUSES, status)}</div>`,
        status === 'failed' && (await failedRunsHint(context)),
        list(context, { rows, columns: columnsOf(context, status), next, none }),
      ],
    };
  },
});

export const jobPage = page({
  path: '/jobs/:id',
  guard: jobGuard('job.read'),
  parameters: { ask: oneOf('Opens the question of this action.', ['cancel']) },
  async run(context, { job }, { ask }) {
    const { t } = context;
    const row = await rowOf(context, job);
    const { id, status, error, reasons, finishedAt } = row;
    const stepFailed = (await jobsOfFailedSteps(context, [job])).length > 0;
    const summary = facts([
      [t('For'), subjectOf(context, row)],
      [
        t('Error'),
        stepFailed
          ? t('Its step failed. The run has the error.')
          : error && html`<span class="error">${error}</span>`,
      ],
      ...reasons.map(({ message }) => [t('Reason'), t(message)] as const),
      [t('Attempts'), row.attempts],
      [t('Created'), time(context, row.createdAt)],
      [t('Due'), time(context, row.runAt)],
      [t('Ended'), finishedAt && time(context, finishedAt)],
      [t('Id'), html`<code>${id}</code>`],
    ]);
    const cancel: FilledForm = {
      path: path`/jobs/${id}/cancel`,
      label: t('Cancel the job'),
      style: 'danger',
      before: () =>
        html`<p class="hint">${t('A cancelled job never runs, and cannot be brought back. Cancel it?')}</p>`,
    };
    return {
      title: titleOf(context, row),
      section: 'Jobs',
      above: link(context, t('Jobs'), '/jobs', { status }),
      badges: statusBadge(context, stepFailed ? 'failed' : status),
      tools: retryButton(context, row),
      body: columns(
        card(t('Job'), summary),
        row.canCancel && card(t('Actions'), foldedForm(context, t('Cancel'), cancel, ask === 'cancel')),
        'main',
      ),
    };
  },
});
