import { readRows } from '../storage/rows/row-sql';
import type { Store } from '../storage/store';
import type { RunningJob } from './job-kind';
import { inOwnTransaction } from './sql/connection';

const YIELD_MILLISECONDS = 1_000;

/** Postpones a job briefly, without counting an attempt. */
export function giveWay(store: Store, job: RunningJob): Promise<void> {
  return job.postpone(store.now().getTime() + YIELD_MILLISECONDS);
}

/**
 * Whether a job that was begun before has its entity locked by another transaction. That may be a frozen worker's,
 * with hundreds of rows, and waiting for those would take every slot of every other worker.
 */
export async function isHeldUp(store: Store, { attempt, subject, tenant }: RunningJob): Promise<boolean> {
  const { forUpdateSkipLocked } = store.dialect;
  const shape = attempt > 1 && subject && forUpdateSkipLocked && store.catalog.subjectShape(subject.type);
  const stub = shape && shape.key.stub(subject.id);
  if (!stub) return false;
  return await inOwnTransaction(
    store,
    async (transaction) => {
      const isFound = async (lock: string): Promise<boolean> =>
        (await readRows(store, transaction, shape, [stub], [], { lock }))[0] !== null;
      return !(await isFound(forUpdateSkipLocked)) && (await isFound(''));
    },
    tenant,
  );
}
