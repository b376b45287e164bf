import { equal } from 'node:assert/strict';
import { Column, type DataSource, Entity, Index, MoreThan, PrimaryGeneratedColumn } from 'typeorm';
import { Flowchart, withFlow, Workchart } from 'typeorm-flowchart';
import type { Driver } from '../spec/support/servers';
import type { Case, Runner } from './harness/case';
import { fill, openDatabase } from './harness/database';
import { DATABASES } from './harness/drivers';
import { findLocked } from './harness/find-locked';
import { sendRaw } from './harness/raw-sql';
import { checkRows, replayWorkload, runWorkload, type Workload } from './harness/workload';
import { PlainMove } from './shapes/hand-written';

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
      const order = await findLocked(dataSource, manager, PlainOrder, id);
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

function workloadOf<T extends object>({ type, move, grown, total }: Contest<T>): Workload {
  const isCharted = type !== (PlainOrder as unknown);
  const row = (position: number): object => ({ processStatus: 'new', title: `Order ${position}`, total: 0 });
  const moved = `orders WHERE "processStatus" = 'done' AND total = ${total}`;
  return {
    entities: [type, Person, ...(isCharted ? [] : [PlainMove, PlainAssignment])],
    isCharted,
    movesPerRound: MOVES_A_ROUND,
    async prepare(dataSource, round) {
      if (round === 0) await dataSource.manager.insert(Person, person);
      await fill(dataSource, type, MOVES_A_ROUND, row);
      const where = { id: MoreThan(round * MOVES_A_ROUND) };
      const orders = await dataSource.manager.find<T>(type, { where, order: { id: 'ASC' } } as object);
      return orders.map((order) => () => move(order, dataSource));
    },
    expected: (rounds) =>
      Object.fromEntries([moved, ...grown].map((source) => [source, rounds * MOVES_A_ROUND])),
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
      await checkRows(dataSource, { [`orders WHERE total = ${expected}`]: 1 });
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
      flowchart: () => runWorkload(driver, workloadOf(bare)),
      'save()': () => runWorkload(driver, workloadOf(plainSave)),
      'raw SQL': () => replayWorkload(driver, workloadOf(bare)),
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
      flowchart: () => runWorkload(driver, workloadOf(busy)),
      'hand-written': () => runWorkload(driver, workloadOf(handWritten)),
      'raw SQL': () => replayWorkload(driver, workloadOf(busy)),
    },
    ratios: [
      { of: 'flowchart', to: 'hand-written', must: 1.3, aim: 2 },
      { of: 'flowchart', to: 'raw SQL', aim: 0.9 },
    ],
  },
]);
