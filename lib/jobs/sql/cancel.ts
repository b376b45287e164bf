import type { Store } from '../../storage/store';
import { jobSchema } from '../../storage/tables/job-tables';
import type { Transaction } from '../../storage/transactions/transaction';
import type { JobSubject } from '../job-kind';

const CANCEL =
  "UPDATE {table} SET {status} = 'cancelled', {wakeAt} = NULL, {lease} = NULL, {tag} = NULL, {payload} = NULL, {finishedAt} = ?";
const TAGGED = '{subjectType} = ? AND {subjectId} = ? AND {tag} IN (...)';

/** Resolves how many were still open. */
export async function cancelByIds(
  store: Store,
  { runner }: Transaction,
  ids: readonly string[],
  at: number,
): Promise<number> {
  const sql = `${CANCEL} WHERE {id} IN (...) AND {finishedAt} IS NULL`;
  return (await store.table(jobSchema).run(runner, sql, [at, ids])).affected ?? 0;
}

/** Resolves their ids. `expected` is false where there is seldom anything to find. */
export async function cancelByTags(
  store: Store,
  transaction: Transaction,
  subject: JobSubject,
  tags: readonly string[],
  { at, expected }: { at: number; expected: boolean },
): Promise<string[]> {
  const { runner, freshReads } = transaction;
  const table = store.table(jobSchema);
  const parameters = [subject.type, subject.id, tags];
  if (store.dialect.writesInWith) {
    const sql = `${CANCEL} WHERE ${TAGGED} RETURNING {id} AS id`;
    return (await table.run<{ id: string }>(runner, sql, [at, ...parameters])).records.map(({ id }) => id);
  }
  // Only a locking read sees past a caller's snapshot, but where it finds nothing it locks the gap that others insert into.
  const lock = expected && !freshReads ? store.dialect.forUpdate : '';
  const sql = `SELECT {id} AS id, {subjectId} AS subject FROM {table} WHERE ${TAGGED}${lock}`;
  const { records } = await table.run<{ id: string; subject: string }>(runner, sql, parameters);
  // MySQL takes keys that differ in trailing spaces for the same.
  const ids = records.filter((record) => record.subject === subject.id).map(({ id }) => id);
  if (ids.length > 0) await cancelByIds(store, transaction, ids, at);
  return ids;
}
