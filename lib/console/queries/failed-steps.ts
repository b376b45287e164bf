import type { Job } from '../../jobs/job-types';
import type { RequestContext } from '../request-context';

/** A run's job completes once its step's outcome is stored, also where that is a failure. These are such jobs. */
export async function jobsOfFailedSteps({ rows }: RequestContext, jobs: readonly Job[]): Promise<Job[]> {
  const ofRuns = jobs.filter(({ subject, status }) => subject?.type === 'run' && status === 'completed');
  if (ofRuns.length === 0) return [];
  const runIds = [...new Set(ofRuns.map(({ subject }) => subject?.id))];
  const records = await rows.failedSteps(runIds);
  return ofRuns.filter(({ subject, name, createdAt, finishedAt }) =>
    records.some((step) => {
      const at = new Date(Number(step.ended_at));
      const isDuring = createdAt <= at && at <= (finishedAt as Date);
      return step.run_id === subject?.id && name.endsWith(`: ${String(step.step_name)}`) && isDuring;
    }),
  );
}
