import type { QueryRunner } from 'typeorm';
import type { Statement } from '../../storage/dialects/statement';
import type { Store } from '../../storage/store';
import { type JobRow, jobSchema } from '../../storage/tables/job-tables';
import { onOwnConnection } from './connection';
import { type Clause, updateUnlocked } from './update-unlocked';

/** Matches the jobs that are still under the leases that these rows were claimed with. */
function stillLeased(rows: readonly JobRow[]): Clause {
  const leases = new Set(rows.map(({ lease }) => lease));
  return ['{id} IN (...) AND {lease} IN (...)', [rows.map(({ id }) => id), [...leases]]];
}

/** The values that a job's row gets when the job has finished. */
export function finished(status: 'completed' | 'skipped' | 'cancelled', at: number): Partial<JobRow> {
  return { status, wakeAt: null, lease: null, tag: null, payload: null, finishedAt: at };
}

export function waiting(runAt: number): Partial<JobRow> {
  return { status: 'scheduled', runAt, wakeAt: runAt, lease: null };
}

/** Changes a job unless its lease is lost. This is the fence that makes a job's effects happen once. */
export async function updateLeased(
  store: Store,
  runner: QueryRunner,
  { id, lease }: JobRow,
  changes: Partial<JobRow>,
): Promise<boolean> {
  const where = '{id} = ? AND {lease} = ?';
  return (await store.table(jobSchema).update(runner, changes, where, [id, lease], '')) > 0;
}

/** A condition that holds only while this worker has the job's lease, for a write to another table. */
export function leasedCondition(store: Store, { id, lease }: JobRow): Statement {
  const sql = store
    .table(jobSchema)
    .fragment('EXISTS (SELECT 1 FROM {table} WHERE {id} = ? AND {lease} = ?)');
  return { sql, parameters: [id, lease] };
}

/** The ids of those that are still leased. With `lock`, they stay so until the transaction ends. */
export async function selectLeased(
  store: Store,
  runner: QueryRunner,
  rows: readonly JobRow[],
  lock = '',
): Promise<Set<string>> {
  const [where, parameters] = stillLeased(rows);
  const sql = `SELECT {id} AS id FROM {table} WHERE ${where}${lock}`;
  const { records } = await store.table(jobSchema).run<{ id: string }>(runner, sql, parameters);
  return new Set(records.map(({ id }) => id));
}

/** Extends leases. A job that is in neither set is locked by a transaction that has yet to decide its fate. */
export async function renew(
  store: Store,
  rows: readonly JobRow[],
  until: number,
): Promise<{ renewed: Set<string>; lost: Set<string> }> {
  const changed = await updateUnlocked(store, stillLeased(rows), ['{wakeAt} = ?', [until]]);
  const renewed = new Set(changed.map(({ id }) => id));
  const others = rows.filter(({ id }) => !renewed.has(id));
  const kept =
    others.length > 0
      ? await onOwnConnection(store, (runner) => selectLeased(store, runner, others))
      : renewed;
  return { renewed, lost: new Set(others.map(({ id }) => id).filter((id) => !kept.has(id))) };
}

/** Undoes the claim of jobs that were not started. */
export async function giveBack(store: Store, rows: readonly JobRow[]): Promise<void> {
  await updateUnlocked(store, stillLeased(rows), [
    "{status} = 'scheduled', {lease} = NULL, {wakeAt} = {runAt}, {attempts} = {attempts} - 1",
    [],
  ]);
}
