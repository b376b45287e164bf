import { ChangeSet } from '../../storage/changes/change-set';
import { type JobRow, jobSchema } from '../../storage/tables/job-tables';
import type { Transaction } from '../../storage/transactions/transaction';
import { write } from '../../storage/writing/writer';
import { describeJob, reasonsDetail } from '../describe-job';
import type { Batching, BatchOutcome, ClaimedJob } from '../job-kind';
import type { JobScheduler } from '../job-scheduler';
import { finished, selectLeased } from '../sql/leased';
import { Claimed } from './claimed-job';
import type { Lease } from './leases';
import type { TimeLimit } from './time-limit';

async function end(
  { store }: JobScheduler,
  transaction: Transaction,
  outcomes: ReadonlyMap<ClaimedJob, BatchOutcome>,
): Promise<void> {
  const at = store.now().getTime();
  const completed = { ...finished('completed', at), detail: null };
  const set = new ChangeSet();
  for (const [job, outcome] of outcomes) {
    let changes: Partial<JobRow> = completed;
    if (typeof outcome === 'object' && 'skipped' in outcome)
      changes = { ...finished('skipped', at), detail: reasonsDetail(outcome.skipped) };
    else if (outcome !== 'completed') continue;
    set.update(store.table(jobSchema), { ids: [job.id], changes });
    store.events.emit(set, 'job', () => describeJob({ ...(job as Claimed).row, ...changes }));
  }
  await write(store, transaction, [set]);
}

/** Runs jobs of one route in one transaction, and resolves by id how each went. The others have yet to run. */
export async function runBatch(
  scheduler: JobScheduler,
  batching: Batching<unknown>,
  leases: readonly Lease[],
  limit: TimeLimit,
): Promise<Map<string, BatchOutcome>> {
  const { store, routes } = scheduler;
  const jobs = leases.map(({ row }) => new Claimed(row, routes.of(row.route).name));
  let held: readonly ClaimedJob[] = [];
  const work = async (transaction: Transaction): Promise<Map<string, BatchOutcome>> => {
    const outcomes = await batching.run(transaction, jobs, async (chosen) => {
      const rows = (chosen as readonly Claimed[]).map(({ row }) => row);
      const leased = await selectLeased(store, transaction.runner, rows, store.dialect.forUpdateSkipLocked);
      return (held = chosen.filter(({ id }) => leased.has(id)));
    });
    held = held.filter((job) => outcomes.get(job) !== 'later');
    await end(scheduler, transaction, outcomes);
    return new Map(Array.from(outcomes, ([{ id }, outcome]) => [id, outcome]));
  };
  try {
    return await limit.watch(() => limit.transaction(work));
  } catch (error) {
    // Code that has run has had its attempt. Other jobs go one by one, where the error meets the job that causes it.
    return new Map(held.filter(({ route }) => batching.runsCode(route)).map(({ id }) => [id, { error }]));
  }
}
