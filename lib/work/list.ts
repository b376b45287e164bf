import { InvalidArgument } from '../errors';
import { readChoice, readLimit } from '../flowchart/read-option';
import { instantOf } from '../storage/history/timeline';
import { workSchema } from '../storage/tables/work-tables';
import type { WorkItem } from '../workchart/item';
import { isOpen } from '../workchart/task';
import { isItemId, ITEM_ID, readOptions } from './arguments';
import { allOf, anyOf, type Condition, where } from './condition';
import { loadItems } from './load-items';
import { type PageQuery, readFinishedPage, readOpenPage } from './read-page';
import {
  type ItemFilter,
  ofOwner,
  ofTypes,
  readItemFilter,
  SCOPE_KEYS,
  slaCondition,
  within,
} from './item-filter';
import { ORDERS } from './orders';
import { identitiesInGroups, identitiesOf } from './owner-identity';
import { offeredStreams, ownStreams } from './streams';
import type { Work, WorkFilter, WorkOrder, WorkPage } from './types';
import type { WorkContext } from './work-context';

const DEFAULT_LIMIT = 50;
const STATUSES = ['offered', 'assigned', 'completed', 'cancelled'] as const;

function readCursor(after: unknown, form: RegExp): string {
  if (after === undefined || after === null) return '';
  if (typeof after === 'string' && form.test(after)) return after;
  throw new InvalidArgument('"after" must be the "next" of an earlier page of the same list.');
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

const FILTER_KEYS = [
  ...SCOPE_KEYS,
  'for',
  'lender',
  'sla',
  'status',
  'from',
  'to',
  'order',
  'limit',
  'after',
] as const;

function finishedBetween(filter: WorkFilter, open: boolean): Condition[] {
  return (['from', 'to'] as const).flatMap((end) => {
    if (filter[end] === undefined) return [];
    if (open)
      throw new InvalidArgument(
        `"${end}" is about when items finished. Add a "status" of completed or cancelled.`,
      );
    return where(`{finishedAt} ${end === 'from' ? '>=' : '<='} ?`, instantOf(end, filter[end]));
  });
}

async function readQuery(
  workContext: WorkContext,
  filter: WorkFilter,
  now: Date,
): Promise<PageQuery & { open: boolean }> {
  requirePeople(workContext, filter);
  const status = filter.status === undefined ? undefined : readChoice('status', filter.status, STATUSES);
  const open = !status || isOpen({ status });
  const orders = (Object.keys(ORDERS) as WorkOrder[]).filter((name) => open || name !== 'deadline');
  const order = readChoice('order', filter.order ?? 'priority', orders);
  const scope = await readItemFilter(workContext, filter, filter.for);
  const conditions = [...scope.conditions, ...finishedBetween(filter, open)];
  if (status) conditions.push(where('{status} = ?', status));
  if (filter.sla !== undefined) conditions.push(slaCondition(filter.sla, now.getTime()));
  if (!open && filter.for) conditions.push(ofOwner(workContext, filter.for));
  return {
    ...scope,
    open,
    order,
    conditions,
    streams: open ? await streamsOf(workContext, filter, scope) : undefined,
  };
}

export async function list(workContext: WorkContext, given: WorkFilter | undefined): Promise<WorkPage> {
  const { store } = workContext;
  const filter = readOptions('list', given, FILTER_KEYS);
  const limit = readLimit(filter.limit, DEFAULT_LIMIT);
  const now = store.now();
  const query = await readQuery(workContext, filter, now);
  const order = query.open ? ORDERS[query.order] : undefined;
  const after = readCursor(filter.after, order?.cursor ?? ITEM_ID);

  return await store.transactions.read(async (runner) => {
    const found = await (order ? readOpenPage : readFinishedPage)(store, runner, query, after, limit + 1);
    const rows = found.slice(0, limit);
    const last = found.length > limit ? rows.at(-1) : undefined;
    return {
      items: await loadItems(workContext, runner, rows, now),
      next: last ? (order?.cursorOf(last) ?? last.id) : null,
    };
  }, filter.manager);
}

export async function count(workContext: WorkContext, given: WorkFilter | undefined): Promise<number> {
  const { store } = workContext;
  const filter = readOptions('count', given, FILTER_KEYS);
  const { open, streams, subjectTypes, conditions } = await readQuery(workContext, filter, store.now());
  const { sql, parameters } = allOf([
    streams ? anyOf(streams) : ofTypes(subjectTypes),
    where(open ? "{sortKey} > ''" : '{sortKey} IS NULL'),
    ...conditions,
  ]);
  const { records } = await store.transactions.read(
    (runner) =>
      store.table(workSchema).run(runner, `SELECT COUNT(*) AS items FROM {table} WHERE ${sql}`, parameters),
    filter.manager,
  );
  return Number(records[0]?.items);
}

export async function get(
  workContext: WorkContext,
  id: string,
  given: Parameters<Work['get']>[1],
): Promise<WorkItem | null> {
  const { store } = workContext;
  const filter = readOptions('get', given, ['for', 'tenant', 'manager']);
  requirePeople(workContext, filter);
  if (!isItemId(id)) return null;
  const scope = await readItemFilter(workContext, filter, filter.for);
  const streams = await streamsOf(workContext, filter, scope);
  const { sql, parameters } = allOf([
    where('{id} = ?', id),
    streams ? anyOf(streams) : ofTypes(scope.subjectTypes),
    ...scope.conditions,
  ]);
  return await store.transactions.read(async (runner) => {
    const rows = await store.table(workSchema).select(runner, `WHERE ${sql}`, parameters);
    return (await loadItems(workContext, runner, rows, store.now()))[0] ?? null;
  }, filter.manager);
}
