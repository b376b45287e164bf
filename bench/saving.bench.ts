import { equal } from 'node:assert/strict';
import { Column, type DataSource, Entity, Index, MoreThan, PrimaryGeneratedColumn } from 'typeorm';
import { connectFlowchart, Flowchart, flowchartEntities, withFlow, Workchart } from 'typeorm-flowchart';
import type { Driver } from '../spec/support/servers';
import { type Statement, statementsOf } from '../spec/support/statements';
import type { Case, Runner } from './harness/case';
import { type BenchDatabase, fill, openDatabase } from './harness/database';
import { DATABASES } from './harness/drivers';
import { sendRaw } from './harness/raw-sql';

@Entity('people')
class Person {
  @PrimaryGeneratedColumn() id!: number;
  @Column() name!: string;
}

@Entity('orders')
class PlainOrder {
  @PrimaryGeneratedColumn() id!: number;
  @Column() processStatus!: string;
  @Column() title!: string;
  @Column() total!: number;
}

@Entity('moves')
@Index(['orderId'])
class PlainMove {
  @PrimaryGeneratedColumn() id!: number;
  @Column() orderId!: number;
  @Column() fromState!: string;
  @Column() toState!: string;
  @Column() at!: Date;
}

@Entity('assignments')
@Index(['orderId'])
class PlainAssignment {
  @PrimaryGeneratedColumn() id!: number;
  @Column() orderId!: number;
  @Column() toId!: number;
  @Column() byId!: number;
  @Column() at!: Date;
}

@Entity('orders')
@Flowchart({ actions: { go: { from: 'new', to: 'done' } } })
class BareOrder extends withFlow({ states: ['new', 'done'], actions: ['go'] }) {
  @PrimaryGeneratedColumn() id!: number;
  @Column() processStatus!: string;
  @Column() title!: string;
  @Column() total!: number;
}

const person = Object.assign(new Person(), { id: 1, name: 'Ann' });

@Entity('orders')
@Flowchart({ flowstates: { done: { preprocess: 'charge' } }, actions: { go: { from: 'new', to: 'done' } } })
@Workchart({})
class BusyOrder extends withFlow({
  states: ['new', 'done'],
  actions: ['go'],
  delegates: ['pack'],
  owners: { person: () => Person },
}) {
  @PrimaryGeneratedColumn() id!: number;
  @Column() processStatus!: string;
  @Column() title!: string;
  @Column() total!: number;

  async charge(): Promise<void> {
    this.total += 1;
    await this.pack(person, person);
  }
}

const MOVES_A_ROUND = 200;

interface Contest<T> {
  readonly type: new () => T;
  readonly move: (order: T, dataSource: DataSource) => Promise<unknown>;
  /** The tables that gain a row with each move. */
  readonly grown: readonly string[];
  readonly total: number;
}

const plainSave: Contest<PlainOrder> = {
  type: PlainOrder,
  move: (order, { manager }) => manager.save(Object.assign(order, { processStatus: 'done' })),
  grown: [],
  total: 0,
};

const handWritten: Contest<PlainOrder> = {
  type: PlainOrder,
  move: ({ id }, dataSource) =>
    dataSource.transaction(async (manager) => {
      const canLock = dataSource.options.type !== 'better-sqlite3';
      const order = await manager.findOneOrFail(PlainOrder, {
        where: { id },
        ...(canLock && { lock: { mode: 'pessimistic_write' } }),
      });
      equal(order.processStatus, 'new');
      await manager.save(Object.assign(order, { processStatus: 'done', total: order.total + 1 }));
      const at = new Date();
      await manager.insert(PlainMove, { orderId: id, fromState: 'new', toState: 'done', at });
      await manager.insert(PlainAssignment, { orderId: id, toId: person.id, byId: person.id, at });
    }),
  grown: ['moves', 'assignments'],
  total: 1,
};

const bare: Contest<BareOrder> = {
  type: BareOrder,
  move: (order) => order.goAndSave(),
  grown: ['flowchart_history'],
  total: 0,
};

const busy: Contest<BusyOrder> = {
  type: BusyOrder,
  move: (order) => order.goAndSave(),
  grown: ['flowchart_history', 'flowchart_assignment'],
  total: 1,
};

async function count(dataSource: DataSource, source: string): Promise<number> {
  const [row] = await dataSource.query<{ n: unknown }[]>(`SELECT COUNT(*) AS n FROM ${source}`);
  return Number(row?.n);
}

interface Field<T> extends BenchDatabase {
  /** Adds a round's rows. Tables only grow, since emptying one makes a server drop its plans and cached pages. */
  addOrders(): Promise<T[]>;
  check(): Promise<void>;
}

async function openField<T extends object>(
  driver: Driver,
  { type, grown, total }: Contest<T>,
): Promise<Field<T>> {
  const isCharted = type !== (PlainOrder as unknown);
  const others = isCharted ? flowchartEntities : [PlainMove, PlainAssignment];
  const database = await openDatabase(driver, [type, Person, ...others]);
  const { dataSource } = database;
  await dataSource.manager.insert(Person, person);
  let size = 0;
  return {
    ...database,
    async addOrders() {
      const row = (position: number): object => ({
        processStatus: 'new',
        title: `Order ${position}`,
        total: 0,
      });
      await fill(dataSource, type, MOVES_A_ROUND, row);
      const where = { id: MoreThan(size) };
      size += MOVES_A_ROUND;
      return await dataSource.manager.find<T>(type, { where, order: { id: 'ASC' } } as object);
    },
    async check() {
      const moved = `orders WHERE ${dataSource.driver.escape('processStatus')} = 'done' AND total = ${total}`;
      for (const source of [moved, ...grown]) equal(await count(dataSource, source), size);
    },
  };
}

async function contend<T extends object>(driver: Driver, contest: Contest<T>): Promise<Runner> {
  const field = await openField(driver, contest);
  if (contest.type !== (PlainOrder as unknown)) await connectFlowchart(field.dataSource);
  let orders: T[] = [];
  return {
    ...field,
    prepare: async () => void (orders = await field.addOrders()),
    async run() {
      for (const order of orders) await contest.move(order, field.dataSource);
      return orders.length;
    },
  };
}

/** Makes each round's moves on a twin database first, and times the statements that those sent. */
async function floor<T extends object>(driver: Driver, contest: Contest<T>): Promise<Runner> {
  const [field, twin] = [await openField(driver, contest), await openField(driver, contest)];
  await connectFlowchart(twin.dataSource);
  let recorded: Statement[][] = [];
  return {
    ...field,
    async prepare() {
      await field.addOrders();
      recorded = [];
      for (const order of await twin.addOrders())
        recorded.push(await statementsOf(twin.dataSource, () => contest.move(order, twin.dataSource)));
    },
    run: () => sendRaw(field.dataSource, recorded),
    close: () => twin.close().then(field.close),
  };
}

/** A statement that writes nothing, or one that commits a row: the difference is the disk's sync. */
async function statement(driver: Driver, writes: boolean): Promise<Runner> {
  const { dataSource, close } = await openDatabase(driver, [PlainOrder]);
  await fill(dataSource, PlainOrder, 1, () => ({ processStatus: 'new', title: '', total: 0 }));
  const sql = writes
    ? 'UPDATE orders SET total = total + 1 WHERE id = 1'
    : 'SELECT total FROM orders WHERE id = 1';
  const groups = Array.from({ length: MOVES_A_ROUND }, () => [{ sql, parameters: [] }]);
  let expected = 0;
  return {
    run: () => sendRaw(dataSource, groups),
    async check() {
      if (writes) expected += groups.length;
      equal(await count(dataSource, `orders WHERE total = ${expected}`), 1);
    },
    close,
  };
}

const BOUNDS: Record<string, { must: number; aim: number }> = {
  'better-sqlite3': { must: 2, aim: 4 },
  postgres: { must: 1.5, aim: 2.5 },
  mariadb: { must: 1.2, aim: 2 },
};

/** Code that runs once a move takes some ten thousand of them before V8 has compiled it all. */
const SETTINGS = { unit: 'moves', warmUpRounds: 60, rounds: 41 };

export const cases: Case[] = DATABASES.flatMap(([driver, database]): Case[] => [
  {
    name: `goAndSave() with history and no hooks, ${database}`,
    ...SETTINGS,
    contenders: {
      flowchart: () => contend(driver, bare),
      'save()': () => contend(driver, plainSave),
      'raw SQL': () => floor(driver, bare),
      ...(driver !== 'better-sqlite3' && {
        'one read': () => statement(driver, false),
        'one write, synced': () => statement(driver, true),
      }),
    },
    ratios: [
      { of: 'flowchart', to: 'save()', ...BOUNDS[driver] },
      { of: 'flowchart', to: 'raw SQL', aim: 0.9 },
    ],
  },
  {
    name: `With a hook, another column and an assignment, ${database}`,
    ...SETTINGS,
    contenders: {
      flowchart: () => contend(driver, busy),
      'hand-written': () => contend(driver, handWritten),
      'raw SQL': () => floor(driver, busy),
    },
    ratios: [
      { of: 'flowchart', to: 'hand-written', must: 1.3, aim: 2 },
      { of: 'flowchart', to: 'raw SQL', aim: 0.9 },
    ],
  },
]);
