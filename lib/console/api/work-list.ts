import type { WorkFilter as LibraryFilter } from '../../work/types';
import type { WorkItem } from '../../workchart/item';
import { malformed } from '../http/problem';
import { findOwner, ownerModels } from '../queries/find-owner';
import { rootBindings } from '../queries/root-bindings';
import { searchWhere } from '../queries/search';
import type { RequestContext } from '../request-context';
import { instant, oneOf, PAGE_SIZE, PAGING, text, type Values } from '../routing/parameters';
import { SLA_STATUSES, WORK_STATUSES } from './schemas';
import { aboutWork } from './work-access';

export const WORK_ORDERS = ['priority', 'deadline', 'oldest', 'newest'] as const;

/** What narrows the open work, for a list and for "claim next" alike. */
export const OPEN_FILTER = {
  sla: oneOf('How it stands against its clock.', SLA_STATUSES),
  class: text('The name of a charted class.'),
  delegate: text('The name of a task.'),
  group: text('The group that it is offered to.'),
  q: text('The id of a record, or text in a column that the `search` option names.', 200),
  order: oneOf('Of open items. Default: `priority`.', WORK_ORDERS),
};

export const WORK_FILTER = {
  status: oneOf('Default: open items.', WORK_STATUSES),
  ...OPEN_FILTER,
  owner: text('An id, or `Class:id` where several models own work.'),
  only: oneOf('Items that the user has lent, that have no group, or that met or missed their SLA.', [
    'lent',
    'ungrouped',
    'met',
    'missed',
  ]),
  from: instant('With a finished `status`: items that finished from this time on.'),
  to: instant('With a finished `status`: items that finished up to this time.'),
  ...PAGING,
};

export type WorkFilter = Partial<Values<typeof WORK_FILTER>>;
export type WorkScope = 'inbox' | 'all';

export interface WorkPage {
  readonly items: WorkItem[];
  readonly next: string | null;
}

/** How often a page that a test has thinned out is topped up. */
const MOST_TOP_UPS = 4;

const lateness = ({ finishedAt, deadlineAt, goalAt }: WorkItem): number =>
  (finishedAt?.getTime() ?? NaN) - ((deadlineAt ?? goalAt)?.getTime() ?? NaN);

/** What `flow.work.list` has no filter for. Met and missed are judged as in `flow.work.report`. */
const TESTS: Partial<Record<string, (item: WorkItem) => boolean>> = {
  ungrouped: ({ group }) => group === null,
  met: (item) => lateness(item) <= 0,
  missed: (item) => lateness(item) > 0,
};

const SLAS_OF: Partial<Record<string, LibraryFilter['sla']>> = {
  met: ['onTrack', 'pastGoal'],
  missed: ['pastGoal', 'pastDeadline'],
};

export const isFinished = ({ status }: WorkFilter): boolean =>
  status === 'completed' || status === 'cancelled';

/** The filters whose items make up the list. A search has one for each class, since each has its own columns. */
export async function sourcesOf(
  context: RequestContext,
  scope: WorkScope,
  filter: WorkFilter,
): Promise<LibraryFilter[]> {
  const { person, app, store } = context;
  const { status, delegate, group, q, only, from, to } = filter;
  const chosen = filter.class === undefined ? undefined : app.bindingNamed(filter.class);
  const owner = filter.owner && (await findOwner(context, ownerModels(context), filter.owner, 'owner'));
  if ((filter.owner && !owner) || ((scope === 'inbox' || only === 'lent') && !person)) return [];
  const common: LibraryFilter = {
    ...{ status, delegate, group, sla: filter.sla ?? SLAS_OF[only ?? ''] },
    ...(owner && { owner }),
    ...(isFinished(filter) ? { from, to } : { order: filter.order }),
    ...(only === 'lent' ? { lender: person } : scope === 'inbox' && { for: person }),
  };
  if (!q?.trim()) return [{ ...common, entity: chosen?.model.type }];
  const sources = [];
  for (const binding of chosen ? [chosen] : rootBindings(store)) {
    const where = binding.model.workchart ? await searchWhere(context, binding, q) : [];
    if (where.length > 0) sources.push({ ...common, entity: binding.model.type, where });
  }
  return sources;
}

/** Reads the sources one after the other. The cursor of a search begins with its source's place. */
export async function readSources(
  context: RequestContext,
  sources: readonly LibraryFilter[],
  { q, only, after, limit = PAGE_SIZE }: WorkFilter,
): Promise<WorkPage> {
  const parts = q && after ? /^(\d{1,4})~(.*)$/.exec(after) : [after, '0', after];
  if (!parts) throw malformed('"after" is not a cursor of this search. Pass the "next" of a page.');
  let [place, cursor] = [Number(parts[1]), parts[2] || null];
  const items: WorkItem[] = [];
  for (let topUps = 0; place < sources.length && items.length < limit && topUps <= MOST_TOP_UPS;) {
    const page = await context.flow.work.list({
      ...sources[place],
      limit: limit - items.length,
      after: cursor,
    });
    items.push(...page.items.filter(TESTS[only ?? ''] ?? (() => true)));
    cursor = page.next;
    if (cursor === null) place++;
    else topUps++;
  }
  if (place >= sources.length) return { items, next: null };
  return { items, next: q ? `${place}~${cursor ?? ''}` : cursor };
}

/** Undefined where only reading every item would tell. */
export async function countSources(
  { flow }: RequestContext,
  sources: readonly LibraryFilter[],
  { only }: WorkFilter,
): Promise<number | undefined> {
  if (TESTS[only ?? '']) return undefined;
  let total = 0;
  for (const source of sources) total += await flow.work.count(source);
  return total;
}

/** By default the user may read what is in their inbox. */
export function readableOf(
  context: RequestContext,
  scope: WorkScope,
  { only }: WorkFilter,
  items: readonly WorkItem[],
): Promise<WorkItem[]> {
  const isInbox = scope === 'inbox' && only !== 'lent';
  return context.permitted('work.read', items, (item) =>
    aboutWork(item, item.finishedAt === null && (isInbox || context.isUser(item.owner))),
  );
}

/** A page of the user's inbox, or of everyone's work, less what `authorize` hides. */
export async function listWork(
  context: RequestContext,
  scope: WorkScope,
  filter: WorkFilter,
): Promise<WorkPage> {
  const { items, next } = await readSources(context, await sourcesOf(context, scope, filter), filter);
  return { items: await readableOf(context, scope, filter, items), next };
}

/** Counts, up to a page of each, the offers and the user's own items that others have put in the inbox since then. */
export async function countNewWork(context: RequestContext, since: Date): Promise<number> {
  let count = 0;
  for (const status of ['offered', 'assigned'] as const) {
    const { items } = await listWork(context, 'inbox', { status, order: 'newest' });
    count += items.filter(({ trace, openedAt }) => {
      const { at = openedAt, assignedBy = null } = trace.findLast(({ changes }) => !changes) ?? {};
      return at > since && !context.isUser(assignedBy);
    }).length;
  }
  return count;
}
