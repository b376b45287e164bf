import { InvalidArgument } from '../errors';
import { workSchema } from '../storage/tables/work-tables';
import { SORT_KEY } from '../storage/work/inbox-keys';
import type { WorkItem } from '../workchart/item';
import { isOpen } from '../workchart/task';
import { isItemId, ITEM_ID, readChoice, readLimit, readOptions } from './arguments';
import { allOf, anyOf, type Condition, where } from './condition';
import { loadItems } from './load-items';
import { type PageQuery, readFinishedPage, readOpenPage } from './read-page';
import { ofTypes, readScope, type Scope, SCOPE_KEYS, slaCondition } from './scope';
import { type Seat, seatsInGroups, seatsOf } from './seats';
import { offeredStreams, ownStreams } from './streams';
import type { Work, WorkFilter, WorkPage } from './types';
import type { Workplace } from './workplace';

const DEFAULT_LIMIT = 50;
const STATUSES = ['offered', 'assigned', 'completed', 'cancelled'] as const;

function readCursor(after: unknown, form: RegExp): string {
  if (after === undefined || after === null) return '';
  if (typeof after === 'string' && form.test(after)) return after;
  throw new InvalidArgument('"after" must be the "next" of an earlier page of the same list.');
}

export function within<S extends Seat>({ subjectTypes }: Scope, seats: readonly S[]): S[] {
  return seats.filter(({ subjectType }) => subjectTypes.includes(subjectType));
}

async function streamsOf(
  workplace: Workplace,
  filter: WorkFilter,
  scope: Scope,
): Promise<Condition[] | undefined> {
  if (filter.for === undefined)
    return filter.owner === undefined
      ? undefined
      : ownStreams(within(scope, seatsOf(workplace, filter.owner)));
  const seats = within(scope, await seatsInGroups(workplace, filter.for, filter.manager));
  return [
    ...(filter.status === 'offered' ? [] : ownStreams(seats)),
    ...(filter.status === 'assigned' ? [] : offeredStreams(seats)),
  ];
}

/** A person who was not found must not open everyone's inbox. */
function requirePeople(workplace: Workplace, filter: Pick<WorkFilter, 'for'>): void {
  if ('for' in filter) seatsOf(workplace, filter.for);
}

export async function list(workplace: Workplace, given: WorkFilter | undefined): Promise<WorkPage> {
  const { store } = workplace;
  const filter = readOptions('list', given, [...SCOPE_KEYS, 'for', 'sla', 'status', 'limit', 'after']);
  requirePeople(workplace, filter);
  const status = filter.status === undefined ? undefined : readChoice('status', filter.status, STATUSES);
  const open = !status || isOpen({ status });
  const limit = readLimit(filter.limit, DEFAULT_LIMIT);
  const after = readCursor(filter.after, open ? SORT_KEY : ITEM_ID);
  const now = store.now();

  const scope = readScope(workplace, filter);
  const conditions = [...scope.conditions];
  if (status) conditions.push(where('{status} = ?', status));
  if (filter.sla !== undefined) conditions.push(slaCondition(filter.sla, now.getTime()));
  if (!open && filter.for) conditions.push(...readScope(workplace, { owner: filter.for }).conditions);
  const query: PageQuery = {
    ...scope,
    conditions,
    streams: open ? await streamsOf(workplace, filter, scope) : undefined,
  };

  return await store.transactions.read(async (runner) => {
    const found = await (open ? readOpenPage : readFinishedPage)(store, runner, query, after, limit + 1);
    const rows = found.slice(0, limit);
    const last = found.length > limit ? rows.at(-1) : undefined;
    return {
      items: await loadItems(workplace, runner, rows, now),
      next: last ? (last.sortKey ?? last.id) : null,
    };
  }, filter.manager);
}

export async function get(
  workplace: Workplace,
  id: string,
  given: Parameters<Work['get']>[1],
): Promise<WorkItem | null> {
  const { store } = workplace;
  const filter = readOptions('get', given, ['for', 'manager']);
  requirePeople(workplace, filter);
  if (!isItemId(id)) return null;
  const scope = readScope(workplace, {});
  const streams = await streamsOf(workplace, filter, scope);
  const { sql, parameters } = allOf([
    where('{id} = ?', id),
    streams ? anyOf(streams) : ofTypes(scope.subjectTypes),
  ]);
  return await store.transactions.read(async (runner) => {
    const rows = await store.table(workSchema).select(runner, `WHERE ${sql}`, parameters);
    return (await loadItems(workplace, runner, rows, store.now()))[0] ?? null;
  }, filter.manager);
}
