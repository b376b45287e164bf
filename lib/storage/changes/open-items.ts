import type { Binding } from '../binding';
import type { RawRow, Statement } from '../dialects/statement';
import type { Store } from '../store';
import { groupBy } from '../tables/chunks';
import { jobSchema } from '../tables/job-tables';
import { workSchema } from '../tables/work-tables';
import type { OpenItems } from './change';

/** In the row that has no `id`, `revision` is the last position, and `tag` perhaps the id of the task there. */
interface ItemRow {
  readonly subject: string | null;
  readonly id: string | null;
  readonly tag: string | null;
  readonly revision: unknown;
}

const texts = new WeakMap<Binding, readonly [one: string, several: string]>();

/** `one` stands for the id of a single row. Without it, the rows are a list. */
function lastTask(ofSubjects: string, one: string | undefined, withId: boolean): string {
  // Only without GROUP BY does every database find a maximum at the end of the index.
  const [subject, grouping] = one
    ? [one === '?' ? 'NULL' : one, '']
    : ['{subjectId}', ' GROUP BY {subjectId}'];
  if (!withId) return `SELECT ${subject}, NULL, NULL, MAX({position}) ${ofSubjects}${grouping}`;
  const place = one
    ? `{position} = (SELECT MAX({position}) ${ofSubjects})`
    : `({subjectId}, {position}) IN (SELECT {subjectId}, MAX({position}) ${ofSubjects}${grouping})`;
  return `SELECT {subjectId}, NULL, {id}, {position} ${ofSubjects} AND ${place}`;
}

function textOf(store: Store, { model: { workchart } }: Binding, one?: string): string {
  const ofSubjects = `FROM {table} WHERE {subjectType} = ? AND {subjectId} ${one ? `= ${one}` : 'IN (...)'}`;
  const jobs = `SELECT {subjectId} AS subject, {id} AS id, {tag} AS tag, 0 AS revision ${ofSubjects} AND {tag} IS NOT NULL`;
  const { sql } = store.table(jobSchema).statement(jobs);
  if (!workchart) return sql;
  const open = `SELECT {subjectId}, {id}, NULL, {revision} ${ofSubjects} AND {finishedAt} IS NULL`;
  // Pruning frees positions, so where the rules go by finished tasks, only an id tells which a copy has seen.
  const last = lastTask(ofSubjects, one, workchart.remembered.length > 0);
  return sql + store.table(workSchema).statement(` UNION ALL ${open} UNION ALL ${last}`).sql;
}

/** One query for the open tasks, the last position and the open jobs of some rows. Its cost does not grow with their past. */
export function openItemsQuery(store: Store, binding: Binding, ids: readonly string[]): Statement {
  const { dialect } = store;
  let known = texts.get(binding);
  if (!known) {
    const several = dialect.forEach?.((id) => textOf(store, binding, id)) ?? textOf(store, binding);
    texts.set(binding, (known = [textOf(store, binding, '?'), several]));
  }
  const isOne = ids.length === 1;
  const subjects = isOne ? ids[0] : dialect.listParameter(ids);
  const isLoop = !isOne && dialect.forEach !== undefined;
  const { workchart } = binding.model;
  const uses = workchart ? (workchart.remembered.length > 0 ? 4 : 3) : 1;
  const parameters: unknown[] = isLoop ? [subjects] : [];
  for (let use = 0; use < uses; use++) {
    parameters.push(binding.key);
    if (!isLoop) parameters.push(subjects);
  }
  return { sql: known[isOne ? 0 : 1], parameters, prepareAs: '' };
}

function addItem(
  open: OpenItems,
  { subject, id, tag, revision }: ItemRow,
  spellings: readonly string[],
): void {
  if (id === null) {
    if (Number(revision) <= open.lastPosition) return;
    open.lastPosition = Number(revision);
    open.lastId = tag;
  } else if (spellings.includes(subject as string)) {
    if (tag === null) open.tasks.push({ id, revision: Number(revision) });
    else open.jobs.push({ id, tag });
  }
}

/** Gives the items of each row, by the spellings of its key, from the answer to `openItemsQuery`. */
export function readOpenItems(records: readonly RawRow[], rows: readonly (readonly string[])[]): OpenItems[] {
  const items = records as unknown as ItemRow[];
  // MySQL takes keys that differ in trailing spaces for the same, so such rows share their positions.
  const bySubject = rows.length > 1 ? groupBy(items, ({ subject }) => subject?.trimEnd()) : undefined;
  return rows.map((spellings) => {
    const open: OpenItems = { tasks: [], lastPosition: 0, lastId: null, jobs: [] };
    const own = bySubject
      ? [...new Set(spellings.map((id) => id.trimEnd()))].flatMap((id) => bySubject.get(id) ?? [])
      : items;
    for (const item of own) addItem(open, item, spellings);
    return open;
  });
}
