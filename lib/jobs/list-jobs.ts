import { InvalidArgument } from '../errors';
import { checkOptions } from '../flowchart/check-options';
import { describeValue, listOf } from '../flowchart/definition-reader';
import { readLimit } from '../flowchart/read-option';
import type { Store } from '../storage/store';
import { jobSchema } from '../storage/tables/job-tables';
import { isId } from '../storage/tables/new-id';
import { describeJob } from './describe-job';
import type { JobFilter, JobPage, JobStatus } from './job-types';
import type { Clause } from './sql/update-unlocked';

const STATUSES: readonly JobStatus[] = [
  'scheduled',
  'running',
  'completed',
  'skipped',
  'failed',
  'cancelled',
];

function refuse(name: string, expected: string, value: unknown): never {
  throw new InvalidArgument(`"${name}" must be ${expected}, not ${describeValue(value).slice(0, 80)}.`);
}

function statusCondition(status: NonNullable<JobFilter['status']>, inTenant: boolean): Clause {
  const statuses = listOf(status);
  for (const one of statuses)
    if (!STATUSES.includes(one)) refuse('status', `one of ${STATUSES.join(', ')}`, one);
  // PostgreSQL reads an index in order only for a single value. SQLite would take that index over the tenant's.
  return statuses.length === 1 && !inTenant ? ['{status} = ?', statuses] : ['{status} IN (...)', [statuses]];
}

const ORDERS = { oldest: '{id}', newest: '{id} DESC', lastFinished: '{finishedAt} DESC, {id} DESC' };

function behind(order: keyof typeof ORDERS, after: JobFilter['after']): Clause {
  const isByEnd = order === 'lastFinished';
  if (after === undefined || after === null) return [isByEnd ? '{finishedAt} IS NOT NULL' : "{id} > ''", []];
  const [, at, id] = isByEnd ? (/^(-?\d{1,16}):(.*)$/.exec(String(after)) ?? []) : [null, null, after];
  if (!isId(id)) refuse('after', 'the "next" of a page', after);
  if (isByEnd) return ['({finishedAt} < ? OR ({finishedAt} = ? AND {id} < ?))', [Number(at), Number(at), id]];
  return [order === 'newest' ? '{id} < ?' : '{id} > ?', [id]];
}

/** Pages through jobs by a cursor, so that the last page costs what the first does. */
export async function listJobs(store: Store, filter: JobFilter): Promise<JobPage> {
  checkOptions('jobs.list', filter, [
    'status',
    'kind',
    'entity',
    'tenant',
    'order',
    'limit',
    'after',
    'manager',
  ]);
  const { status, kind, entity, order = 'oldest', after, manager } = filter;
  const tenant = store.tenancy.read(filter);
  const limit = readLimit(filter.limit ?? undefined, 100);
  const binding = entity === undefined ? undefined : store.catalog.require(entity);
  const key = typeof entity === 'object' ? binding?.shape.key : undefined;
  const ids = key && [key.stored(entity as object), ...key.spellings(entity as object).slice(1)];
  if (kind !== undefined && (typeof kind !== 'string' || !/^[\w-]+$/.test(kind)))
    refuse('kind', "a word such as 'timer'", kind);
  if (!Object.hasOwn(ORDERS, order)) refuse('order', 'oldest, newest or lastFinished', order);

  const conditions: Clause[] = [behind(order, after)];
  if (status !== undefined) conditions.push(statusCondition(status, tenant !== undefined));
  if (kind !== undefined) conditions.push(['{kind} = ?', [kind]]);
  if (tenant !== undefined) conditions.push(['{tenant} = ?', [tenant]]);
  if (binding) conditions.push(['{subjectType} = ?', [binding.key]]);
  if (ids) conditions.push(['{subjectId} IN (...)', [ids]]);
  const rest = `WHERE ${conditions.map(([sql]) => sql).join(' AND ')} ORDER BY ${ORDERS[order]} LIMIT ?`;
  const parameters = [...conditions.flatMap(([, values]) => values), limit + 1];
  const rows = await store.transactions.read(
    (runner) => store.table(jobSchema).select(runner, rest, parameters),
    manager,
  );
  const page = rows.slice(0, limit);
  const last = rows.length > limit ? page.at(-1) : undefined;
  return {
    // MySQL takes keys that differ in trailing spaces for the same.
    items: page.filter((row) => ids?.includes(row.subjectId as string) ?? true).map(describeJob),
    next: last ? (order === 'lastFinished' ? `${last.finishedAt}:${last.id}` : last.id) : null,
  };
}
