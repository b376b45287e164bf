import type { QueryRunner } from 'typeorm';
import { InvalidStatus, NotFound } from '../errors';
import { describeValue } from '../flowchart/definition-reader';
import type { Store } from '../storage/store';
import { type JobRow, jobSchema } from '../storage/tables/job-tables';
import { isId } from '../storage/tables/new-id';
import { isVisibleIn } from '../storage/tenancy';
import type { Transaction } from '../storage/transactions/transaction';
import { cancelledByHand, describeJob } from './describe-job';
import type { JobScheduler } from './job-scheduler';
import type { Job, JobCall } from './job-types';
import { waiting } from './sql/leased';

async function find(
  store: Store,
  runner: QueryRunner,
  id: unknown,
  call: JobCall,
  lock = '',
): Promise<JobRow | undefined> {
  const tenant = store.tenancy.read(call);
  const [row] = isId(id) ? await store.table(jobSchema).select(runner, `WHERE {id} = ?${lock}`, [id]) : [];
  return row && isVisibleIn(tenant, row) ? row : undefined;
}

async function lockJob(store: Store, { runner }: Transaction, id: unknown, call: JobCall): Promise<JobRow> {
  const row = await find(store, runner, id, call, store.dialect.forUpdate);
  if (row) return row;
  throw new NotFound(`No job has the id ${describeValue(id).slice(0, 80)}. Take one from flow.jobs.list().`);
}

/** Runs `change` on a locked job, in a transaction of the job's tenant. */
async function changeJob(
  store: Store,
  id: unknown,
  call: JobCall,
  change: (transaction: Transaction, row: JobRow) => Promise<Job>,
): Promise<Job> {
  const tenant = store.tenancy.mayHideRows ? (await getJob(store, id, call))?.tenant : undefined;
  return await store.transactions.run(
    async (transaction) => await change(transaction, await lockJob(store, transaction, id, call)),
    { manager: call.manager, tenant },
  );
}

export async function getJob(store: Store, id: unknown, call: JobCall): Promise<Job | null> {
  const row = await store.transactions.read((runner) => find(store, runner, id, call), call.manager);
  return row ? describeJob(row) : null;
}

export function retryJob(scheduler: JobScheduler, id: unknown, call: JobCall): Promise<Job> {
  const { store } = scheduler;
  return changeJob(store, id, call, async (transaction, row) => {
    if (row.status !== 'failed')
      throw new InvalidStatus(`Job ${row.id} is ${row.status}, and only a failed job can be retried.`);
    const now = store.now().getTime();
    const changes = { ...waiting(now), attempts: 0 };
    await store.table(jobSchema).update(transaction.runner, changes, '{id} = ?', [row.id]);
    const describe = (): Job => describeJob({ ...row, ...changes });
    store.events.emit(transaction, 'job', describe);
    transaction.afterCommit(() => scheduler.wake(now));
    return describe();
  });
}

export function cancelJob(scheduler: JobScheduler, id: unknown, call: JobCall): Promise<Job> {
  const { store, routes } = scheduler;
  return changeJob(store, id, call, async (transaction, row) => {
    if (row.finishedAt !== null)
      throw new InvalidStatus(`Job ${row.id} is ${row.status} already, so there is nothing to cancel.`);
    const advice = routes.kind(row.kind)?.cancelRefusal;
    if (advice) throw new InvalidStatus(`Job ${row.id} cannot be cancelled by itself. ${advice}`);
    await scheduler.cancel(transaction, [row.id]);
    await store
      .table(jobSchema)
      .update(transaction.runner, { detail: cancelledByHand(row) }, '{id} = ?', [row.id]);
    return describeJob(await lockJob(store, transaction, id, call));
  });
}
