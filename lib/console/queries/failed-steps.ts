import type { Job } from '../../jobs/job-types';
import { runStepSchema } from '../../storage/tables/run-tables';
import type { RequestContext } from '../request-context';

const FAILED =
  "SELECT {runId} AS run_id, {step} AS step_name, {endedAt} AS ended_at FROM {table} WHERE {runId} IN (...) AND {status} = 'failed'";

/** A run's job completes once its step's outcome is stored, also where that is a failure. These are such jobs. */
export async function jobsOfFailedSteps({ store }: RequestContext, jobs: readonly Job[]): Promise<Job[]> {
  const ofRuns = jobs.filter(({ subject, status }) => subject?.type === 'run' && status === 'completed');
  if (ofRuns.length === 0) return [];
  const runIds = [...new Set(ofRuns.map(({ subject }) => subject?.id))];
  const { records } = await store.transactions.read((runner) =>
    store.table(runStepSchema).run(runner, FAILED, [runIds]),
  );
  return ofRuns.filter(({ subject, name, createdAt, finishedAt }) =>
    records.some((step) => {
      const at = new Date(Number(step.ended_at));
      const isDuring = createdAt <= at && at <= (finishedAt as Date);
      return step.run_id === subject?.id && name.endsWith(`: ${String(step.step_name)}`) && isDuring;
    }),
  );
}
