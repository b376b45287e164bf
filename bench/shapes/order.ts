import 'reflect-metadata';
import { Length } from 'class-validator';
import { Column, type DataSource, type FindOptionsWhere, MoreThan, PrimaryGeneratedColumn } from 'typeorm';
import { fill } from '../harness/database';

/** The columns and the rule that both sides of every shape have. */
export class Order {
  @PrimaryGeneratedColumn() id!: number;
  @Column() processStatus!: string;
  @Column() @Length(1, 100) title!: string;
  @Column() total!: number;
  @Column() revision!: number;
}

/** The condition of every move. */
export const hasTotal = (order: Order): boolean => order.total > 0;

/** The hook, which changes a column. */
export const revise = (order: Order): void => void (order.revision += 1);

export function draft(position: number): Omit<Order, 'id'> {
  return { processStatus: 'draft', title: `Order ${position}`, total: 10, revision: 0 };
}

/** How many orders `tryUnfitOrders` adds. They take the first ids. */
export const UNFIT_ORDERS = 2;

/** Tries to move an order that fails the condition and one that breaks the rule. If either moves, the row counts show it. */
export async function tryUnfitOrders(
  dataSource: DataSource,
  submit: (id: number) => Promise<unknown>,
): Promise<void> {
  const faults = [{ total: 0 }, { title: '' }];
  await fill(dataSource, 'orders', UNFIT_ORDERS, (position) => ({ ...draft(position), ...faults[position] }));
  for (let id = 1; id <= UNFIT_ORDERS; id++) await Promise.allSettled([submit(id)]);
}

/** Adds a round's drafts, and resolves the condition that finds them. */
export async function addDrafts(
  dataSource: DataSource,
  round: number,
  count: number,
): Promise<FindOptionsWhere<Order>> {
  await fill(dataSource, 'orders', count, draft);
  return { id: MoreThan(UNFIT_ORDERS + round * count), processStatus: 'draft' };
}
