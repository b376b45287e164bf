import { jobSchema } from '../../storage/tables/job-tables';
import { describeJob } from '../describe-job';
import type { JobScheduler } from '../job-scheduler';
import type { Batching, ClaimedJob } from '../job-kind';
import { finished, selectLeased } from '../sql/leased';
import { Claimed } from './claimed-job';
import type { Lease } from './leases';
import type { TimeLimit } from './time-limit';

/** Runs jobs in one transaction, and resolves the ids of those that it completed. */
export async function runBatch(
  { store, routes }: JobScheduler,
  batching: Batching<unknown>,
  leases: readonly Lease[],
  limit: TimeLimit,
): Promise<Set<string>> {
  const jobs = leases.map(({ row }) => new Claimed(row, routes.of(row.route).name));
  const done = new Set<string>();
  try {
    await limit.watch(() =>
      limit.transaction((transaction) =>
        batching.run(transaction, jobs, async (chosen): Promise<ClaimedJob[]> => {
          const { runner } = transaction;
          const rows = (chosen as readonly Claimed[]).map(({ row }) => row);
          const leased = await selectLeased(store, runner, rows, store.dialect.forUpdateSkipLocked);
          const changes = { ...finished('completed', store.now().getTime()), detail: null };
          await store.table(jobSchema).update(runner, changes, '{id} IN (...)', [[...leased]]);
          for (const row of rows.filter(({ id }) => leased.has(id))) {
            done.add(row.id);
            store.events.emit(transaction, 'job', () => describeJob({ ...row, ...changes }));
          }
          return chosen.filter(({ id }) => leased.has(id));
        }),
      ),
    );
  } catch {
    // One by one, the error meets the job that causes it, and is stored there.
    done.clear();
  }
  return done;
}
