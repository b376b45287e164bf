import type { Binding } from '../binding';
import type { RawRow, Statement } from '../dialects/statement';
import type { Store } from '../store';
import { groupBy } from '../tables/chunks';
import { jobSchema } from '../tables/job-tables';
import { workSchema } from '../tables/work-tables';
import type { OpenItems } from './change';

/** `revision` also carries the last position, in the row that has no `id`. */
interface ItemRow {
  readonly subject: string | null;
  readonly id: string | null;
  readonly tag: string | null;
  readonly revision: unknown;
}

/** One query for the open tasks, the last position and the open jobs of some rows. It reads nothing that is finished. */
export function openItemsQuery(store: Store, binding: Binding, ids: readonly string[]): Statement {
  const isOne = ids.length === 1;
  const ofSubjects = `FROM {table} WHERE {subjectType} = ? AND {subjectId} ${isOne ? '= ?' : 'IN (...)'}`;
  const parameters = [binding.key, isOne ? ids[0] : ids];
  const jobs = store
    .table(jobSchema)
    .statement(
      `SELECT {subjectId} AS subject, {id} AS id, {tag} AS tag, 0 AS revision ${ofSubjects} AND {tag} IS NOT NULL`,
      parameters,
      '',
    );
  if (!binding.model.workchart) return jobs;
  // Only without GROUP BY does every database find a maximum at the end of the index.
  const last = isOne
    ? `SELECT NULL, NULL, NULL, MAX({position}) ${ofSubjects}`
    : `SELECT {subjectId}, NULL, NULL, MAX({position}) ${ofSubjects} GROUP BY {subjectId}`;
  const work = store
    .table(workSchema)
    .statement(
      `SELECT {subjectId}, {id}, NULL, {revision} ${ofSubjects} AND {finishedAt} IS NULL UNION ALL ${last}`,
      [...parameters, ...parameters],
    );
  return {
    sql: `${jobs.sql} UNION ALL ${work.sql}`,
    parameters: [...jobs.parameters, ...work.parameters],
    prepareAs: '',
  };
}

/** Gives the items of a row, by the spellings of its key, from the answer to `openItemsQuery`. */
export function readOpenItems(records: readonly RawRow[]): (spellings: readonly string[]) => OpenItems {
  // MySQL takes keys that differ in trailing spaces for the same, so such rows share their positions.
  const bySubject = groupBy(records as unknown as ItemRow[], ({ subject }) => subject?.trimEnd());
  return (spellings) => {
    const open: OpenItems = { tasks: [], lastPosition: 0, jobs: [] };
    for (const name of new Set([undefined, ...spellings.map((spelling) => spelling.trimEnd())])) {
      for (const { subject, id, tag, revision } of bySubject.get(name) ?? []) {
        if (id === null) open.lastPosition = Math.max(open.lastPosition, Number(revision));
        else if (!spellings.includes(subject as string)) continue;
        else if (tag === null) open.tasks.push({ id, revision: Number(revision) });
        else open.jobs.push({ id, tag });
      }
    }
    return open;
  };
}
