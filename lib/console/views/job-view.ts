import type { Job } from '../../jobs/job-types';
import type { RequestContext } from '../request-context';

export interface JobView extends Omit<Job, 'subject' | 'stack'> {
  /** `class` is null for a run, and for a class that this process lacks. */
  readonly subject: { readonly type: string; readonly class: string | null; readonly id: string } | null;
}

/** Without the stack, which tells of the server's files. */
export function jobView({ app }: RequestContext, job: Job): JobView {
  const { id, kind, name, status, subject, runAt, attempts, error, createdAt, finishedAt } = job;
  const { catalog } = app.store;
  const root = subject && catalog.find(catalog.subjectShape(subject.type)?.metadata.target);
  return {
    ...{ id, kind, name, status, runAt, attempts, error, createdAt, finishedAt },
    reasons: job.reasons.map(({ code, message }) => ({ code, message })),
    subject: subject && { type: subject.type, id: subject.id, class: root ? app.nameOf(root) : null },
  };
}
