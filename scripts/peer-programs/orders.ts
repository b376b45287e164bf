/* What the programs of `check-peers.js` share. They are compiled and run in an application, outside the checkout. */
import 'reflect-metadata';
import { setTimeout } from 'node:timers/promises';
import { MaxLength } from 'class-validator';
import { BaseEntity, Column, DataSource, Entity, PrimaryGeneratedColumn } from 'typeorm';
import { connectFlowchart, type Flow, Flowchart, flowchartEntities, withFlow } from 'typeorm-flowchart';

/** The orders whose background hook has run. */
export const shipped: number[] = [];

@Entity()
@Flowchart({
  flowstates: { paid: { background: (order) => void shipped.push(order.id) } },
  actions: { pay: { from: 'new', to: 'paid' } },
})
export class Order extends withFlow(BaseEntity, { states: ['new', 'paid'], actions: ['pay'] }) {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ default: 'new' }) processStatus!: string;
  @Column({ default: '' }) @MaxLength(5) title!: string;
}

export const DATABASE = {
  type: 'better-sqlite3' as const,
  database: ':memory:',
  entities: [Order, ...flowchartEntities],
  synchronize: true,
};

export async function paidOrder(): Promise<Order> {
  const order = await Order.create({ title: 'tea' }).save();
  await order.payAndSave();
  return order;
}

export async function until(isTrue: () => unknown): Promise<void> {
  for (let tries = 0; !(await isTrue()); tries++) {
    if (tries === 2000) throw new Error(`This never came true: ${String(isTrue)}`);
    await setTimeout(10);
  }
}

/** The process must then end by itself, which shows that nothing was left open. */
export function runProgram(body: () => Promise<void>): void {
  // Node also ends quietly when a promise is left waiting for nothing.
  process.exitCode = 1;
  void body().then(() => (process.exitCode = 0));
}

export function runWithFlow(body: (flow: Flow) => Promise<void>): void {
  runProgram(async () => {
    const flow = await connectFlowchart(new DataSource(DATABASE));
    await body(flow);
    await flow.close();
    await flow.dataSource.destroy();
  });
}
