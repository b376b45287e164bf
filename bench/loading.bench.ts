import { equal } from 'node:assert/strict';
import { Column, Entity, PrimaryGeneratedColumn } from 'typeorm';
import { connectFlowchart, Flowchart, flowchartEntities, withFlow, Workchart } from 'typeorm-flowchart';
import type { Driver } from '../spec/support/servers';
import type { Case, Runner } from './harness/case';
import { fill, openDatabase } from './harness/database';
import { DATABASES } from './harness/drivers';
import { usedHeap } from './harness/used-heap';

const ROWS = 10_000;

@Entity('people')
class Person {
  @PrimaryGeneratedColumn() id!: number;
}

@Entity('orders')
class PlainOrder {
  @PrimaryGeneratedColumn() id!: number;
  @Column() processStatus!: string;
  @Column() title!: string;
  @Column() customer!: string;
  @Column() total!: number;
  @Column() placedAt!: Date;
}

@Entity('orders')
@Flowchart({ actions: { go: { from: 'new', to: 'done' } } })
@Workchart({ eager: false })
class Order extends withFlow({
  states: ['new', 'done'],
  actions: ['go'],
  delegates: ['pack'],
  owners: { person: () => Person },
}) {
  @PrimaryGeneratedColumn() id!: number;
  @Column() processStatus!: string;
  @Column() title!: string;
  @Column() customer!: string;
  @Column() total!: number;
  @Column() placedAt!: Date;
}

async function finding(driver: Driver, type: typeof Order | typeof PlainOrder): Promise<Runner> {
  const { dataSource, close } = await openDatabase(driver, [type, Person, ...flowchartEntities]);
  await fill(dataSource, type, ROWS, (position) => ({
    processStatus: 'new',
    title: `Order number ${position}`,
    customer: `customer-${position}@example.com`,
    total: position,
    placedAt: new Date(Date.UTC(2026, 0, 1, 0, position)),
  }));
  if (type === Order) await connectFlowchart(dataSource);
  let found: PlainOrder[] = [];
  return {
    async run() {
      // Several, so that a round pays its share of garbage collection.
      for (let time = 0; time < 5; time++) found = await dataSource.manager.find<PlainOrder>(type);
      return 5 * ROWS;
    },
    check() {
      equal(found.filter((order) => order instanceof type && order.processStatus === 'new').length, ROWS);
      const held = usedHeap();
      found = [];
      return held - usedHeap();
    },
    close,
  };
}

export const cases: Case[] = DATABASES.map(([driver, database]) => ({
  name: `find() of 10,000 entities, work not eager, ${database}`,
  unit: 'rows',
  rounds: 31,
  contenders: { charted: () => finding(driver, Order), uncharted: () => finding(driver, PlainOrder) },
  ratios: [
    { of: 'charted', to: 'uncharted', measure: 'time', must: 1.25, aim: 1.1 },
    { of: 'charted', to: 'uncharted', measure: 'memory', must: 1.5, aim: 1.1 },
  ],
}));
