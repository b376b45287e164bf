import { deepEqual, equal } from 'node:assert/strict';
import { Column, Entity, PrimaryColumn } from 'typeorm';
import {
  connectFlowchart,
  type Flow,
  flowchartEntities,
  withFlow,
  Workchart,
  type WorkOrder,
  type WorkPage,
} from 'typeorm-flowchart';
import { storeOf } from '../lib/runtime/store-of';
import { type WorkRow, workSchema } from '../lib/storage/tables/work-tables';
import { sharedQueue, sortKeyOf } from '../lib/storage/work/inbox-keys';
import { ORDERS } from '../lib/work/orders';
import type { Driver } from '../spec/support/servers';
import type { Case, Runner } from './harness/case';
import { fill, openDatabase } from './harness/database';
import { DATABASES } from './harness/drivers';

const GROUPS = ['north', 'east', 'south', 'west'];
const MINE = GROUPS.slice(0, 2);
const FINISHED_PER_OPEN = 10;
const PAGE = 20;
const CALLS = 100;
const ORDER_CALLS = 18;

@Entity('people')
class Person {
  @PrimaryColumn() id!: number;
}

@Entity('tickets')
@Workchart({ workowners: { person: { groups: () => MINE } } })
class Ticket extends withFlow({ delegates: ['handle'], owners: { person: () => Person } }) {
  @PrimaryColumn() id!: number;
  @Column() title!: string;
}

function openRow(position: number): Partial<WorkRow> {
  const id = `00000000-0000-7000-8000-${String(position).padStart(12, '0')}`;
  const group = GROUPS[position % GROUPS.length] as string;
  const priority = (position % 3) * 10;
  const openedAt = Date.UTC(2025, 0, 1) + Math.floor(position / 8) * 60_000;
  const deadlineAt =
    position % 5 === 0 ? null : Date.UTC(2026, 0, 1) + ((position * 7919) % 100_003) * 60_000;
  return {
    ...{
      id,
      subjectType: 'tickets',
      subjectId: String(position),
      position: 1,
      delegate: 'handle',
      revision: 1,
    },
    ...{ status: 'offered', group, priority, openedAt, deadlineAt, pausedFor: 0 },
    queue: sharedQueue('tickets', group, null),
    sortKey: sortKeyOf({ id, priority, deadlineAt: deadlineAt === null ? null : new Date(deadlineAt) }),
  };
}

interface Site {
  readonly flow: Flow;
  readonly person: Person;
  /** The person's inbox, in its order. */
  readonly inbox: readonly Partial<WorkRow>[];
  readonly close: () => Promise<void>;
}

/** The rows go in past the chart, as a million saves would take most of an hour. */
async function siteWith(driver: Driver, open: number, finishedPerOpen = FINISHED_PER_OPEN): Promise<Site> {
  const { dataSource, close } = await openDatabase(driver, [Ticket, Person, ...flowchartEntities]);
  await fill(dataSource, Ticket, open, (id) => ({ id, title: `Ticket ${id}` }));
  const person = await dataSource.manager.save(Object.assign(new Person(), { id: 1 }));
  const flow = await connectFlowchart(dataSource);
  const store = storeOf(flow);
  const table = store.table(workSchema);
  const rows = Array.from({ length: open }, (_, position) => openRow(position));
  await store.transactions.run(async ({ runner }) => {
    await table.insert(runner, rows);
    for (let copy = 0; copy < finishedPerOpen; copy++) {
      const id = `REPLACE({id}, '-8000-', '-900${copy}-')`;
      const same =
        '{subjectType}, {position}, {delegate}, {revision}, {group}, {priority}, {openedAt}, {deadlineAt}, {pausedFor}';
      await table.run(
        runner,
        `INSERT INTO {table} ({id}, {subjectId}, {status}, {finishedAt}, {handledIn}, ${same})
         SELECT ${id}, ${id}, 'completed', ${copy}, 1, ${same} FROM {table} WHERE {id} < '00000000-0000-7000-9000'`,
      );
    }
  });
  equal(await dataSource.manager.count(workSchema), open * (finishedPerOpen + 1));
  // Both servers gather statistics by themselves, a little later. SQLite goes without.
  if (driver === 'postgres') await dataSource.query('ANALYZE');
  if (driver === 'mariadb') await dataSource.query(`ANALYZE TABLE ${table.name}, tickets`);
  const inbox = rows
    .filter(({ group }) => MINE.includes(group as string))
    .sort((left, right) => ((left.sortKey as string) < (right.sortKey as string) ? -1 : 1));
  return { flow, person, inbox, close };
}

const idsOf = (items: readonly { id?: string | undefined }[]): unknown[] => items.map(({ id }) => id);

function paging({ flow, person, inbox, close }: Site, start: number): Runner {
  const after = inbox[start - 1]?.sortKey;
  let page: WorkPage | undefined;
  return {
    async run() {
      for (let call = 0; call < CALLS; call++)
        page = await flow.work.list({ for: person, limit: PAGE, after });
      return CALLS;
    },
    check: () => deepEqual(idsOf(page?.items ?? []), idsOf(inbox.slice(start, start + PAGE))),
    close,
  };
}

/** A round's items go back and then to the next round, so that no warm-up can empty the queue. */
function claiming({ flow, person, inbox, close }: Site): Runner {
  const claimed: string[] = [];
  return {
    async prepare() {
      for (const id of claimed.splice(0)) await flow.work.release(id, person);
    },
    async run() {
      for (let call = 0; call < CALLS; call++)
        claimed.push((await flow.work.claimNext(person))?.id ?? 'none');
      return CALLS;
    },
    check: () => deepEqual(claimed, idsOf(inbox.slice(0, CALLS))),
    close,
  };
}

const CALLERS: Record<string, (site: Site) => Runner> = {
  'First page of an inbox': (site) => paging(site, 0),
  'Last page of an inbox': (site) => paging(site, site.inbox.length - PAGE),
  claimNext: claiming,
};

const [FULL, TENTH] = ['1,000,000 finished, 100,000 open', 'a tenth'];

const ofLargeTables: Case[] = DATABASES.flatMap(([driver, database]) =>
  Object.entries(CALLERS).map(([name, caller]) => ({
    name: `${name}, ${database}`,
    unit: 'calls',
    contenders: {
      [FULL]: async () => caller(await siteWith(driver, 100_000)),
      [TENTH]: async () => caller(await siteWith(driver, 10_000)),
    },
    ratios: [{ of: FULL, to: TENTH, measure: 'time', must: 2 }],
  })),
);

const RANKS: Record<WorkOrder, (row: WorkRow) => number> = {
  priority: () => 0,
  deadline: ({ deadlineAt }) => deadlineAt ?? Number.MAX_SAFE_INTEGER,
  oldest: ({ subjectId }) => Number(subjectId),
  newest: ({ subjectId }) => -Number(subjectId),
};

/** Reads the first page, one in the middle and the last, in turn. */
function pagingIn(order: WorkOrder, { flow, person, inbox, close }: Site): Runner {
  const rank = RANKS[order];
  const rows = (inbox as WorkRow[]).toSorted(
    (left, right) => rank(left) - rank(right) || (order === 'priority' ? 0 : left.id < right.id ? -1 : 1),
  );
  const starts = [0, rows.length / 2, rows.length - PAGE];
  const cursors = starts.map((start) =>
    start > 0 ? ORDERS[order].cursorOf(rows[start - 1] as WorkRow) : null,
  );
  const pages: WorkPage[] = [];
  return {
    async run() {
      for (let call = 0; call < ORDER_CALLS; call++)
        pages[call % 3] = await flow.work.list({ for: person, order, limit: PAGE, after: cursors[call % 3] });
      return ORDER_CALLS;
    },
    check: () =>
      deepEqual(
        pages.map(({ items }) => idsOf(items)),
        starts.map((start) => idsOf(rows.slice(start, start + PAGE))),
      ),
    close,
  };
}

const SMALLER = '20,000 open, as many finished';

const ofOrders: Case[] = DATABASES.flatMap(([driver, database]) =>
  (Object.keys(RANKS) as WorkOrder[]).map((order) => ({
    name: `Pages ordered by ${order}, ${database}`,
    unit: 'calls',
    contenders: {
      [SMALLER]: async () => pagingIn(order, await siteWith(driver, 20_000, 1)),
      [TENTH]: async () => pagingIn(order, await siteWith(driver, 2_000, 1)),
    },
    ratios: [{ of: SMALLER, to: TENTH, measure: 'time', must: 2 }],
    seconds: { warmUp: 0.5, counted: 1 },
  })),
);

export const cases = [...ofLargeTables, ...ofOrders];
