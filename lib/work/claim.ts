import type { EntityManager } from 'typeorm';
import type { WorkRow } from '../storage/tables/work-tables';
import { workSchema } from '../storage/tables/work-tables';
import type { WorkItem } from '../workchart/item';
import { readOptions } from './arguments';
import { type Desk, openDesk } from './desk';
import { within } from './list';
import { NOT_PAUSED } from './paused-last';
import { claimRefusal } from './permits';
import { openRows, type PageQuery } from './read-page';
import { readScope, slaCondition } from './scope';
import { type SeatInGroups, seatsInGroups } from './seats';
import { offeredStreams } from './streams';
import type { HandoverCall, WorkFilter } from './types';
import { withItem } from './with-item';
import type { Workplace } from './workplace';

/** The first is nearly always free; the rest are for a crowd that asks at once. */
const PAGE = 10;

export function take(desk: Desk, user: object, seats: readonly SeatInGroups[], note?: string): void {
  const refusal = claimRefusal(desk, seats);
  if (refusal) throw refusal;
  desk.ledger.hand(desk.task, { assignedTo: user, assignedBy: user, note });
}

export async function claim(
  workplace: Workplace,
  id: string,
  user: object,
  given: HandoverCall | undefined,
): Promise<WorkItem> {
  const { manager, note } = readOptions('claim', given, ['note', 'manager']);
  const seats = await seatsInGroups(workplace, user, manager);
  return await withItem(workplace, id, { manager }, async (desk) => {
    take(desk, user, seats, note);
    await desk.write();
    return desk.item();
  });
}

interface Claimant {
  readonly user: object;
  readonly seats: readonly SeatInGroups[];
  readonly manager: EntityManager | undefined;
  readonly takesPaused: boolean;
}

function attempt(
  workplace: Workplace,
  { user, seats, manager, takesPaused }: Claimant,
  { id, queue }: WorkRow,
  skipLocked: boolean,
): Promise<WorkItem | 'busy' | 'lost'> {
  const { store } = workplace;
  return store.transactions.run(
    async (transaction) => {
      // Most losers find out here, before they lock or load anything.
      const [row] = await store.table(workSchema).select(transaction.runner, 'WHERE {id} = ?', [id]);
      if (row?.queue !== queue) return 'lost';
      const desk = await openDesk(workplace, transaction, row, skipLocked);
      if (desk === 'busy') return desk;
      const task = desk === 'gone' ? undefined : desk.ledger.tasks.find((other) => other.id === id);
      if (desk === 'gone' || !task || claimRefusal(desk, seats) || desk.ledger.barOn(task, user))
        return 'lost';
      if (task.pausedAt && !takesPaused) return 'lost';
      take(desk, user, seats);
      await desk.write();
      return desk.item();
    },
    { manager },
  );
}

async function claimFirst(
  workplace: Workplace,
  claimant: Claimant,
  query: PageQuery,
): Promise<WorkItem | null> {
  const { store, sought } = workplace;
  const busy: WorkRow[] = [];
  for await (const row of openRows(store, query, claimant.manager, PAGE)) {
    if (sought.has(row.id)) {
      busy.push(row);
      continue;
    }
    sought.add(row.id);
    const outcome = await attempt(workplace, claimant, row, true).finally(() => sought.delete(row.id));
    if (outcome === 'busy') busy.push(row);
    else if (outcome !== 'lost') return outcome;
  }
  // Whoever held these may only have been editing them, so "nothing left" must wait to find out.
  for (const row of busy) {
    const outcome = await attempt(workplace, claimant, row, false);
    if (typeof outcome !== 'string') return outcome;
  }
  return null;
}

export async function claimNext(
  workplace: Workplace,
  user: object,
  given: WorkFilter | undefined,
): Promise<WorkItem | null> {
  const { store } = workplace;
  const filter = readOptions('claimNext', given, ['entity', 'delegate', 'group', 'sla', 'manager']);
  const { manager, sla } = filter;
  const scope = readScope(workplace, filter);
  const conditions = [
    ...scope.conditions,
    ...(sla === undefined ? [] : [slaCondition(sla, store.now().getTime())]),
  ];
  const seats = within(scope, await seatsInGroups(workplace, user, manager));
  const query = { ...scope, conditions, streams: offeredStreams(seats) };

  const mayPause = seats.some(({ rules }) => [...rules.delegates.values()].some(({ pauseIn }) => pauseIn));
  const workable = mayPause
    ? await claimFirst(
        workplace,
        { user, seats, manager, takesPaused: false },
        { ...query, conditions: [...conditions, NOT_PAUSED] },
      )
    : null;
  return workable ?? (await claimFirst(workplace, { user, seats, manager, takesPaused: true }, query));
}
