import type { RowShape } from '../../storage/rows/row-shape';
import { selectByKey } from '../../storage/rows/select-by-key';
import type { Store } from '../../storage/store';
import type { JobSubject, RunningJob } from '../job-kind';
import { readForTenant } from '../sql/connection';

/**
 * Runs a background hook with its entity, and ends the job. The entity is read outside the job's transaction, which a
 * hook that only calls a service then never opens.
 */
export async function runInBackground(
  store: Store,
  job: RunningJob,
  className: string,
  run: (entity: object, context: object) => unknown,
): Promise<void> {
  const { type, id } = job.subject as JobSubject;
  const shape = store.catalog.subjectShape(type) as RowShape;
  const [entity] = await readForTenant(store, job.tenant, async ({ manager }) =>
    (await selectByKey(manager, shape, [id])).values(),
  );
  await job.commit(async ({ manager }) => {
    if (!entity) return { skipped: [{ code: 'NOT_FOUND', message: `This ${className} was deleted.` }] };
    await run(entity, { manager, services: store.services, attempt: job.attempt, signal: job.signal });
    return undefined;
  });
}
