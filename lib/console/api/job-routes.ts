import type { Job, JobPage } from '../../jobs/job-types';
import { orNotFound } from '../http/problem';
import type { ConsolePermission, ConsoleSubject } from '../options';
import { resource, verb } from '../routing/define';
import { oneOf, PAGE_SIZE, PAGING, text, type Values } from '../routing/parameters';
import { type Guard, needs, type Route } from '../routing/route';
import { jobView } from '../views/job-view';
import type { RequestContext } from '../request-context';
import { JOB_STATUSES, pageOf, ref } from './schemas';

export const JOB_FILTER = {
  status: oneOf('Only jobs in this status.', JOB_STATUSES),
  kind: text('Such as `timer`, `background` or `escalation`.'),
  order: oneOf('By when they were created, or the finished ones by when they ended. Default: `oldest`.', [
    'oldest',
    'newest',
    'lastFinished',
  ]),
  ...PAGING,
};

export const aboutJob = (job: Job): ConsoleSubject & { job: Job } => ({ byDefault: false, job });

export async function listJobs(
  context: RequestContext,
  { limit = PAGE_SIZE, ...filter }: Values<typeof JOB_FILTER>,
): Promise<JobPage> {
  const { items, next } = await context.flow.jobs.list({ ...filter, limit });
  return { items: await context.permitted('job.read', items, aboutJob), next };
}

export function jobGuard(permission: ConsolePermission): Guard<ReturnType<typeof aboutJob>> {
  return {
    permission,
    async find({ flow }, { params: { id = '' } }) {
      return aboutJob(orNotFound('job', id, await flow.jobs.get(id)));
    },
  };
}

function control(name: 'retry' | 'cancel', summary: string): Route[] {
  return verb({
    id: `${name}Job`,
    summary,
    path: `/jobs/:id/${name}`,
    guard: jobGuard('job.control'),
    answer: ref('Job'),
    run: async (context, { job }) => jobView(context, await context.flow.jobs[name](job.id)),
    outcome: () => ({ notice: name }),
  });
}

export const jobRoutes: readonly Route[] = [
  resource({
    id: 'listJobs',
    summary: 'Timers, background hooks, escalations and steps',
    path: '/jobs',
    guard: needs('job.read'),
    parameters: JOB_FILTER,
    answer: pageOf('Job'),
    async run(context, _, filter) {
      const { items, next } = await listJobs(context, filter);
      return { items: items.map((job) => jobView(context, job)), next };
    },
  }),
  resource({
    id: 'getJob',
    summary: 'One job',
    path: '/jobs/:id',
    guard: jobGuard('job.read'),
    answer: ref('Job'),
    run: (context, { job }) => jobView(context, job),
  }),
  ...control('retry', 'Make a failed job due now'),
  ...control('cancel', 'Cancel a scheduled, running or failed job'),
];
