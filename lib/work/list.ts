import { InvalidArgument } from '../errors';
import { workSchema } from '../storage/tables/work-tables';
import { SORT_KEY } from '../storage/work/inbox-keys';
import type { WorkItem } from '../workchart/item';
import { isOpen } from '../workchart/task';
import { isItemId, ITEM_ID, readChoice, readLimit, readOptions } from './arguments';
import { allOf, anyOf, type Condition, where } from './condition';
import { loadItems } from './load-items';
import { type PageQuery, readFinishedPage, readOpenPage } from './read-page';
import { ofTypes, readItemFilter, type ItemFilter, SCOPE_KEYS, slaCondition } from './item-filter';
import { type OwnerIdentity, identitiesInGroups, identitiesOf } from './owner-identity';
import { offeredStreams, ownStreams } from './streams';
import type { Work, WorkFilter, WorkPage } from './types';
import type { WorkContext } from './work-context';

const DEFAULT_LIMIT = 50;
const STATUSES = ['offered', 'assigned', 'completed', 'cancelled'] as const;

function readCursor(after: unknown, form: RegExp): string {
  if (after === undefined || after === null) return '';
  if (typeof after === 'string' && form.test(after)) return after;
  throw new InvalidArgument('"after" must be the "next" of an earlier page of the same list.');
}

export function within<S extends OwnerIdentity>({ subjectTypes }: ItemFilter, identities: readonly S[]): S[] {
  return identities.filter(({ subjectType }) => subjectTypes.includes(subjectType));
}

async function streamsOf(
  workContext: WorkContext,
  filter: WorkFilter,
  scope: ItemFilter,
): Promise<Condition[] | undefined> {
  if (filter.for === undefined)
    return filter.owner === undefined
      ? undefined
      : ownStreams(within(scope, identitiesOf(workContext, filter.owner)));
  const identities = within(scope, await identitiesInGroups(workContext, filter.for, filter.manager));
  return [
    ...(filter.status === 'offered' ? [] : ownStreams(identities)),
    ...(filter.status === 'assigned' ? [] : offeredStreams(identities)),
  ];
}

/** A person who was not found must not open everyone's inbox. */
function requirePeople(workContext: WorkContext, filter: Pick<WorkFilter, 'for'>): void {
  if ('for' in filter) identitiesOf(workContext, filter.for);
}

export async function list(workContext: WorkContext, given: WorkFilter | undefined): Promise<WorkPage> {
  const { store } = workContext;
  const filter = readOptions('list', given, [...SCOPE_KEYS, 'for', 'sla', 'status', 'limit', 'after']);
  requirePeople(workContext, filter);
  const status = filter.status === undefined ? undefined : readChoice('status', filter.status, STATUSES);
  const open = !status || isOpen({ status });
  const limit = readLimit(filter.limit, DEFAULT_LIMIT);
  const after = readCursor(filter.after, open ? SORT_KEY : ITEM_ID);
  const now = store.now();

  const scope = readItemFilter(workContext, filter);
  const conditions = [...scope.conditions];
  if (status) conditions.push(where('{status} = ?', status));
  if (filter.sla !== undefined) conditions.push(slaCondition(filter.sla, now.getTime()));
  if (!open && filter.for) conditions.push(...readItemFilter(workContext, { owner: filter.for }).conditions);
  const query: PageQuery = {
    ...scope,
    conditions,
    streams: open ? await streamsOf(workContext, filter, scope) : undefined,
  };

  return await store.transactions.read(async (runner) => {
    const found = await (open ? readOpenPage : readFinishedPage)(store, runner, query, after, limit + 1);
    const rows = found.slice(0, limit);
    const last = found.length > limit ? rows.at(-1) : undefined;
    return {
      items: await loadItems(workContext, runner, rows, now),
      next: last ? (last.sortKey ?? last.id) : null,
    };
  }, filter.manager);
}

export async function get(
  workContext: WorkContext,
  id: string,
  given: Parameters<Work['get']>[1],
): Promise<WorkItem | null> {
  const { store } = workContext;
  const filter = readOptions('get', given, ['for', 'manager']);
  requirePeople(workContext, filter);
  if (!isItemId(id)) return null;
  const scope = readItemFilter(workContext, {});
  const streams = await streamsOf(workContext, filter, scope);
  const { sql, parameters } = allOf([
    where('{id} = ?', id),
    streams ? anyOf(streams) : ofTypes(scope.subjectTypes),
  ]);
  return await store.transactions.read(async (runner) => {
    const rows = await store.table(workSchema).select(runner, `WHERE ${sql}`, parameters);
    return (await loadItems(workContext, runner, rows, store.now()))[0] ?? null;
  }, filter.manager);
}
