import { equal } from 'node:assert/strict';
import { Column, type DataSource, Entity, PrimaryGeneratedColumn } from 'typeorm';
import { connectFlowchart, Flowchart, flowchartEntities, inState, withFlow } from 'typeorm-flowchart';
import type { Driver } from '../spec/support/servers';
import type { Case, Runner } from './harness/case';
import { fill, openDatabase } from './harness/database';
import { DATABASES } from './harness/drivers';

const ROWS = 100_000;
/** The loop would take minutes a round over all the rows, so it is timed on the first of an equally large table. */
const LOOPED_ROWS = 2_000;

@Entity('orders')
class PlainOrder {
  @PrimaryGeneratedColumn() id!: number;
  @Column() processStatus!: string;
  @Column() title!: string;
}

@Entity('orders')
@Flowchart({ actions: { close: { from: 'open', to: 'closed' } } })
class Order extends withFlow({ states: ['open', 'closed'], actions: ['close'] }) {
  @PrimaryGeneratedColumn() id!: number;
  @Column() processStatus!: string;
  @Column() title!: string;
}

const row = (position: number): object => ({ processStatus: 'open', title: `Order ${position}` });

async function reopen(dataSource: DataSource): Promise<void> {
  await dataSource.manager.update('orders', { processStatus: 'closed' }, { processStatus: 'open' });
  // The server gathers statistics by itself, a little later.
  if (dataSource.options.type === 'postgres') await dataSource.query('VACUUM ANALYZE orders');
}

const closedIn = ({ manager }: DataSource): Promise<number> =>
  manager.countBy('orders', { processStatus: 'closed' });

async function bulk(driver: Driver): Promise<Runner> {
  const { dataSource, close } = await openDatabase(driver, [Order, ...flowchartEntities]);
  await fill(dataSource, Order, ROWS, row);
  const flow = await connectFlowchart(dataSource);
  const history = dataSource.getRepository('FlowchartHistory');
  return {
    async prepare() {
      await reopen(dataSource);
      await history.clear();
    },
    run: async () => (await flow.bulk(Order, 'close', { where: inState(Order, 'open') })).moved,
    async check() {
      equal(await closedIn(dataSource), ROWS);
      equal(await history.count(), ROWS);
    },
    close,
  };
}

/** It writes no history, and its rows are loaded before the clock starts. */
async function loop(driver: Driver): Promise<Runner> {
  const { dataSource, close } = await openDatabase(driver, [PlainOrder]);
  await fill(dataSource, PlainOrder, ROWS, row);
  let orders: PlainOrder[] = [];
  return {
    async prepare() {
      await reopen(dataSource);
      orders = await dataSource.manager.find(PlainOrder, { order: { id: 'ASC' }, take: LOOPED_ROWS });
    },
    async run() {
      for (const order of orders)
        await dataSource.manager.save(Object.assign(order, { processStatus: 'closed' }));
      return orders.length;
    },
    check: async () => equal(await closedIn(dataSource), LOOPED_ROWS),
    close,
  };
}

export const cases: Case[] = DATABASES.map(([driver, database]) => ({
  name: `flow.bulk of 100,000 rows with no hooks, beside save() on 2,000 of as many, ${database}`,
  unit: 'rows',
  contenders: { 'flow.bulk': () => bulk(driver), 'a loop of save()': () => loop(driver) },
  ratios: [{ of: 'flow.bulk', to: 'a loop of save()', must: 10, aim: 30 }],
  rounds: 3,
}));
