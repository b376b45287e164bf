import { deepEqual, equal } from 'node:assert/strict';
import { Column, Entity, PrimaryColumn } from 'typeorm';
import {
  connectFlowchart,
  type Flow,
  flowchartEntities,
  withFlow,
  Workchart,
  type WorkPage,
} from 'typeorm-flowchart';
import { storeOf } from '../lib/runtime/store-of';
import { type WorkRow, workSchema } from '../lib/storage/tables/work-tables';
import { sharedQueue, sortKeyOf } from '../lib/storage/work/inbox-keys';
import type { Driver } from '../spec/support/servers';
import type { Case, Runner } from './harness/case';
import { fill, openDatabase } from './harness/database';
import { DATABASES } from './harness/drivers';

const GROUPS = ['north', 'south'];
/** Each tenant has this many open items, and as many finished ones. */
const OPEN = 40;
const PAGE = 20;
const CALLS = 40;

@Entity('people')
class Person {
  @PrimaryColumn() id!: number;
  @Column() tenantId!: number;
}

@Entity('tickets')
@Workchart({ workowners: { person: { groups: () => GROUPS } } })
class Ticket extends withFlow({ delegates: ['handle'], owners: { person: () => Person } }) {
  @PrimaryColumn() id!: number;
  @Column() tenantId!: number;
}

/** The tenants take turns, so that the rows of one are spread over the whole table. */
function openRow(position: number, tenants: number): Partial<WorkRow> {
  const id = `00000000-0000-7000-8000-${String(position).padStart(12, '0')}`;
  const [tenant, own] = [String(position % tenants), Math.floor(position / tenants)];
  const group = GROUPS[own % GROUPS.length] as string;
  const priority = (own % 3) * 10;
  const deadlineAt = Date.UTC(2026, 0, 1) + ((own * 7919) % 100_003) * 60_000;
  return {
    ...{ id, subjectType: 'tickets', subjectId: String(position), position: 1, delegate: 'handle', tenant },
    ...{ status: 'offered', group, priority, openedAt: 0, deadlineAt, pausedFor: 0, revision: 1 },
    queue: sharedQueue('tickets', group, tenant),
    sortKey: sortKeyOf({ id, priority, deadlineAt: new Date(deadlineAt) }),
  };
}

interface Site {
  readonly flow: Flow;
  readonly person: Person;
  /** The ids in the person's inbox, in its order. */
  readonly inbox: readonly unknown[];
  readonly close: () => Promise<void>;
}

/** The rows go in past the chart, which would take minutes. */
async function siteWith(driver: Driver, tenants: number): Promise<Site> {
  const { dataSource, close } = await openDatabase(driver, [Ticket, Person, ...flowchartEntities]);
  await fill(dataSource, Ticket, tenants * OPEN, (id) => ({ id, tenantId: id % tenants }));
  await fill(dataSource, Person, tenants, (id) => ({ id, tenantId: id }));
  const flow = await connectFlowchart(dataSource, { tenant: 'tenantId' });
  const store = storeOf(flow);
  const table = store.table(workSchema);
  const rows = Array.from({ length: tenants * OPEN }, (_, position) => openRow(position, tenants));
  await store.transactions.run(async ({ runner }) => {
    await table.insert(runner, rows);
    const id = "REPLACE({id}, '-8000-', '-9000-')";
    const same =
      '{subjectType}, {position}, {delegate}, {revision}, {group}, {priority}, {openedAt}, {pausedFor}, {tenant}';
    await table.run(
      runner,
      `INSERT INTO {table} ({id}, {subjectId}, {status}, {finishedAt}, {handledIn}, ${same})
       SELECT ${id}, ${id}, 'completed', 1, 1, ${same} FROM {table}`,
    );
  });
  equal(await dataSource.manager.count(workSchema), 2 * rows.length);
  // Both servers gather statistics by themselves, a little later. SQLite goes without.
  if (driver === 'postgres') await dataSource.query('ANALYZE');
  if (driver === 'mariadb') await dataSource.query(`ANALYZE TABLE ${table.name}, tickets`);
  const person = await dataSource.manager.findOneByOrFail(Person, { id: Math.floor(tenants / 2) });
  const inbox = rows
    .filter(({ tenant }) => tenant === String(person.tenantId))
    .sort((left, right) => ((left.sortKey as string) < (right.sortKey as string) ? -1 : 1))
    .map(({ id }) => id);
  return { flow, person, inbox, close };
}

function paging({ flow, person, inbox, close }: Site): Runner {
  let page: WorkPage | undefined;
  return {
    async run() {
      for (let call = 0; call < CALLS; call++) page = await flow.work.list({ for: person, limit: PAGE });
      return CALLS;
    },
    check: () =>
      deepEqual(
        page?.items.map(({ id }) => id),
        inbox.slice(0, PAGE),
      ),
    close,
  };
}

/** A round's items go back and then to the next round. */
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
    check: () => deepEqual(claimed, inbox.slice(0, CALLS)),
    close,
  };
}

const [AMONG, ALONE] = ['among 1,000 tenants', 'alone'];

export const cases: Case[] = DATABASES.flatMap(([driver, database]) =>
  Object.entries({ "A page of a tenant's inbox": paging, "A tenant's claimNext": claiming }).map(
    ([name, caller]) => ({
      name: `${name}, ${database}`,
      unit: 'calls',
      contenders: {
        [AMONG]: async () => caller(await siteWith(driver, 1_000)),
        [ALONE]: async () => caller(await siteWith(driver, 1)),
      },
      ratios: [{ of: AMONG, to: ALONE, measure: 'time', must: 1.5 }],
      // Each claim adds to its item's trace, so both must have played as many rounds.
      warmUpRounds: 3,
      seconds: { warmUp: 2, counted: 4 },
    }),
  ),
);
