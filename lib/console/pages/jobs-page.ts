import type { Job, JobStatus } from '../../jobs/job-types';
import { aboutJob, JOB_FILTER, listJobs } from '../api/job-routes';
import { JOB_STATUSES } from '../api/schemas';
import { empty, link } from '../parts/blocks';
import { button } from '../parts/form';
import { type Content, html } from '../parts/html';
import { shortId, statusTabs } from '../parts/run-parts';
import { type Column, pager, table } from '../parts/table';
import { relative, time } from '../parts/time';
import { path, recordPath } from '../paths';
import { page } from '../routing/define';
import { needs } from '../routing/route';
import { type JobView, jobView } from '../views/job-view';
import { humanize } from '../views/labels';
import type { RequestContext } from '../request-context';

type Row = JobView & { readonly mayControl: boolean };

const ADVICE: Readonly<Record<JobStatus, string>> = {
  failed: 'A job that runs out of attempts waits here, with its error, until you retry or cancel it.',
  scheduled: 'Timers, escalations, background hooks and steps wait here until they are due.',
  running: 'A job shows here while a worker has it.',
  skipped: 'A timer whose conditions refuse is kept here, with the reasons.',
  completed: 'If jobs are due and none completes, start a worker with flow.startWorker().',
  cancelled: 'A job is cancelled when its record moves on, or by hand.',
};

function subjectOf(context: RequestContext, { subject }: Row): Content {
  if (!subject) return null;
  const { type, id, class: name } = subject;
  if (name) return link(context, `${humanize(name)} ${id}`, recordPath({ class: name, id }));
  return type === 'run' ? link(context, `Run ${shortId(id)}`, path`/runs/${id}`) : humanize(type);
}

function jobCell({ kind, name, error, reasons }: Row): Content {
  return html`<strong>${humanize(kind)}:</strong> ${name}
    ${error && html`<span class="sub error">${error}</span>`}
    ${reasons.map(({ message }) => html`<span class="sub">${message}</span>`)}`;
}

function buttonsOf(context: RequestContext, { id, name, status, mayControl }: Row): Content {
  if (!mayControl || !['failed', 'scheduled', 'running'].includes(status)) return null;
  return html`<div class="buttons">
    ${status === 'failed' && button(context, { path: path`/jobs/${id}/retry`, label: 'Retry', about: name })}
    ${button(context, { path: path`/jobs/${id}/cancel`, label: 'Cancel', about: name })}
  </div>`;
}

function columnsOf(context: RequestContext, status: JobStatus): Column<Row>[] {
  const whenOf = ({ runAt, finishedAt }: Row): Content =>
    html`${time(context, finishedAt ?? runAt)}<span class="sub"
        >${relative(context, finishedAt ?? runAt)}</span
      >`;
  return [
    { name: 'Job', kind: 'main', cell: jobCell },
    { name: 'For', cell: (row) => subjectOf(context, row) },
    { name: status === 'scheduled' || status === 'running' ? 'Due' : 'Ended', cell: whenOf },
    { name: 'Attempts', kind: 'number', cell: ({ attempts }) => attempts },
    { name: 'Actions', kind: 'buttons', cell: (row) => buttonsOf(context, row) },
  ];
}

async function rowOf(context: RequestContext, job: Job): Promise<Row> {
  return { ...jobView(context, job), mayControl: await context.can('job.control', aboutJob(job)) };
}

export const jobsPage = page({
  path: '/jobs',
  guard: needs('job.read'),
  parameters: JOB_FILTER,
  async run(context, _, { status = 'failed', ...filter }) {
    const { items, next } = await listJobs(context, { ...filter, status });
    const rows = await Promise.all(items.map((job) => rowOf(context, job)));
    const list =
      rows.length > 0 ? table(rows, columnsOf(context, status)) : empty(`No ${status} jobs`, ADVICE[status]);
    return {
      title: 'Jobs',
      section: 'Jobs',
      body: html`<div class="toolbar">
          ${statusTabs(context, '/jobs', JOB_STATUSES, { status, kind: filter.kind })}
        </div>
        <div class="card">${list}</div>
        ${pager(context, next)}`,
    };
  },
});
