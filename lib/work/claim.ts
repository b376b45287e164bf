import type { EntityManager } from 'typeorm';
import type { WorkRow } from '../storage/tables/work-tables';
import { workSchema } from '../storage/tables/work-tables';
import type { WorkItem } from '../workchart/item';
import { readOptions } from './arguments';
import { type LockedWorkItem, lockItem } from './locked-work-item';
import { where } from './condition';
import { claimRefusal } from './permits';
import { openRows, type PageQuery } from './read-page';
import { readItemFilter, slaCondition, within } from './item-filter';
import { type IdentityInGroups, identitiesInGroups } from './owner-identity';
import { offeredStreams } from './streams';
import type { HandoverCall, WorkFilter } from './types';
import { withItem } from './with-item';
import type { WorkContext } from './work-context';

/** The first is nearly always free; the rest are for a crowd that asks at once. */
const PAGE = 10;

const NOT_PAUSED = where('{pausedAt} IS NULL');

export function take(
  locked: LockedWorkItem,
  user: object,
  identities: readonly IdentityInGroups[],
  note?: string,
): void {
  const refusal = claimRefusal(locked, identities);
  if (refusal) throw refusal;
  locked.editor.hand(locked.task, { assignedTo: user, assignedBy: user, note });
}

export async function claim(
  workContext: WorkContext,
  id: string,
  user: object,
  given: HandoverCall | undefined,
): Promise<WorkItem> {
  const { manager, note } = readOptions('claim', given, ['note', 'manager']);
  const identities = await identitiesInGroups(workContext, user, manager);
  return await withItem(workContext, id, { manager, person: user }, async (locked) => {
    take(locked, user, identities, note);
    await locked.write();
    return locked.item();
  });
}

interface Claimant {
  readonly user: object;
  readonly identities: readonly IdentityInGroups[];
  readonly manager: EntityManager | undefined;
  readonly takesPaused: boolean;
}

function attempt(
  workContext: WorkContext,
  { user, identities, manager, takesPaused }: Claimant,
  { id, queue, tenant }: WorkRow,
  skipLocked: boolean,
): Promise<WorkItem | 'busy' | 'lost'> {
  const { store } = workContext;
  return store.transactions.run(
    async (transaction) => {
      // If someone else has claimed the item, this read usually shows it before anything is locked or loaded.
      const [row] = await store.table(workSchema).select(transaction.runner, 'WHERE {id} = ?', [id]);
      if (row?.queue !== queue) return 'lost';
      const locked = await lockItem(workContext, transaction, row, skipLocked);
      if (locked === 'busy') return locked;
      const task = locked === 'gone' ? undefined : locked.editor.tasks.open.find((other) => other.id === id);
      if (locked === 'gone' || !task || claimRefusal(locked, identities) || locked.editor.barOn(task, user))
        return 'lost';
      if (task.pausedAt && !takesPaused) return 'lost';
      take(locked, user, identities);
      await locked.write();
      return locked.item();
    },
    { manager, tenant: tenant ?? store.tenancy.of(user) },
  );
}

async function claimFirst(
  workContext: WorkContext,
  claimant: Claimant,
  query: PageQuery,
): Promise<WorkItem | null> {
  const { store, beingClaimed } = workContext;
  const busy: WorkRow[] = [];
  for await (const row of openRows(store, query, claimant.manager, PAGE)) {
    if (beingClaimed.has(row.id)) {
      busy.push(row);
      continue;
    }
    beingClaimed.add(row.id);
    const outcome = await attempt(workContext, claimant, row, true).finally(() =>
      beingClaimed.delete(row.id),
    );
    if (outcome === 'busy') busy.push(row);
    else if (outcome !== 'lost') return outcome;
  }
  // Whoever held these may only have been editing them, so "nothing left" must wait to find out.
  for (const row of busy) {
    const outcome = await attempt(workContext, claimant, row, false);
    if (typeof outcome !== 'string') return outcome;
  }
  return null;
}

export async function claimNext(
  workContext: WorkContext,
  user: object,
  given: WorkFilter | undefined,
): Promise<WorkItem | null> {
  const { store } = workContext;
  const filter = readOptions('claimNext', given, [
    'entity',
    'where',
    'delegate',
    'group',
    'sla',
    'tenant',
    'manager',
  ]);
  const { manager, sla } = filter;
  const tenant = store.tenancy.of(user) ?? store.tenancy.read(filter);
  const [scope, known] = await store.transactions.forTenant(
    tenant,
    manager,
    async () =>
      [
        await readItemFilter(workContext, filter, user),
        await identitiesInGroups(workContext, user, manager),
      ] as const,
  );
  const conditions = [
    ...scope.conditions,
    ...(sla === undefined ? [] : [slaCondition(sla, store.now().getTime())]),
  ];
  const identities = within(scope, known);
  const query = {
    ...scope,
    conditions,
    order: 'priority' as const,
    streams: offeredStreams(identities),
    readsIn: filter.where === undefined && filter.entity === undefined ? undefined : tenant,
  };

  const mayPause = identities.some(
    ({ rules }) => rules.keepsStays || [...rules.delegates.values()].some(({ pauseIn }) => pauseIn),
  );
  const workable = mayPause
    ? await claimFirst(
        workContext,
        { user, identities, manager, takesPaused: false },
        { ...query, conditions: [...conditions, NOT_PAUSED] },
      )
    : null;
  return workable ?? (await claimFirst(workContext, { user, identities, manager, takesPaused: true }, query));
}
