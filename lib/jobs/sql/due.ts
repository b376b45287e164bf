import { randomUUID } from 'node:crypto';
import type { Store } from '../../storage/store';
import { type JobRow, jobSchema } from '../../storage/tables/job-tables';
import { onOwnConnection } from './connection';
import { type Clause, updateUnlocked } from './update-unlocked';

export interface DueQuery {
  readonly now: number;
  /** The digests of the routes that the worker knows. */
  readonly routes: readonly string[];
  /** Jobs that the worker is still running, though their leases have run out. */
  readonly except: readonly string[];
  readonly limit: number;
  /** Only this job. */
  readonly id?: string;
}

// Inside CASE the planner cannot take the routes for rare, and so sort every due job in place of reading the first few.
const KNOWN = 'CASE WHEN {route} IN (...) THEN 1 ELSE 0 END <> 0';

function due({ now, routes, except, limit, id }: DueQuery): Clause {
  const conditions: Clause[] = [[`{wakeAt} <= ? AND ${KNOWN}`, [now, routes]]];
  if (id !== undefined) conditions.push(['{id} = ?', [id]]);
  if (except.length > 0) conditions.push(['NOT ({id} IN (...))', [except]]);
  return [
    `${conditions.map(([sql]) => sql).join(' AND ')} ORDER BY {wakeAt}, {id} LIMIT ?`,
    [...conditions.flatMap(([, parameters]) => parameters), limit],
  ];
}

/** Reads which jobs are due, with one query and no lock. */
export async function listDue(store: Store, wanted: DueQuery): Promise<Pick<JobRow, 'id' | 'attempts'>[]> {
  const [where, parameters] = due(wanted);
  const sql = `SELECT {id} AS id, {attempts} AS attempts FROM {table} WHERE ${where}`;
  const { records } = await onOwnConnection(store, (runner) =>
    store.table(jobSchema).run<Pick<JobRow, 'id' | 'attempts'>>(runner, sql, parameters),
  );
  return records;
}

/** Leases due jobs until an instant, and resolves them in the order that they fell due. */
export async function claimDue(store: Store, wanted: DueQuery, until: number): Promise<JobRow[]> {
  const rows = await updateUnlocked(store, due(wanted), [
    "{status} = 'running', {lease} = ?, {wakeAt} = ?, {attempts} = {attempts} + 1",
    [randomUUID(), until],
  ]);
  return rows.sort((left, right) => left.runAt - right.runAt || (left.id < right.id ? -1 : 1));
}

export async function nextWakeAt(store: Store, routes: readonly string[]): Promise<number | undefined> {
  const rest = `WHERE {wakeAt} IS NOT NULL AND ${KNOWN} ORDER BY {wakeAt} LIMIT 1`;
  const [row] = await store.transactions.read((runner) =>
    store.table(jobSchema).select(runner, rest, [routes]),
  );
  return row?.wakeAt ?? undefined;
}
