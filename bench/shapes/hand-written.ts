import { validateOrReject } from 'class-validator';
import { Column, type DataSource, Entity, type EntityManager, Index, PrimaryGeneratedColumn } from 'typeorm';
import { findLocked } from '../harness/find-locked';
import { hasTotal, Order, revise } from './order';

// No column has a default, since TypeORM would read it back after each insert on SQLite and MariaDB.

@Entity('orders')
export class PlainOrder extends Order {}

@Entity('moves')
@Index(['orderId'])
export class PlainMove {
  @PrimaryGeneratedColumn() id!: number;
  @Column() orderId!: number;
  @Column() fromState!: string;
  @Column() toState!: string;
  @Column() at!: Date;
}

/** One index finds an order's timer, and the other serves a worker's poll. */
@Entity('timers')
@Index(['orderId'])
@Index(['status', 'dueAt'])
export class PlainTimer {
  @PrimaryGeneratedColumn() id!: number;
  @Column() orderId!: number;
  @Column() action!: string;
  @Column() status!: string;
  @Column() dueAt!: Date;
}

/** One index finds an order's task, and the other serves an inbox. */
@Entity('tasks')
@Index(['orderId'])
@Index(['queue', 'status', 'openedAt'])
export class PlainTask {
  @PrimaryGeneratedColumn() id!: number;
  @Column() orderId!: number;
  @Column() queue!: string;
  @Column() status!: string;
  @Column() openedAt!: Date;
  @Column({ type: Date, nullable: true }) endedAt!: Date | null;
}

export const PLAIN_ROWS = {
  moves: 'moves',
  openTasks: "tasks WHERE status = 'open'",
  endedTasks: "tasks WHERE status = 'done'",
  timers: (action: string): string => `timers WHERE status = 'pending' AND action = '${action}'`,
};

export interface Step {
  readonly from: string;
  readonly to: string;
}

export const SUBMIT: Step = { from: 'draft', to: 'review' };
export const APPROVE: Step = { from: 'review', to: 'approved' };

const DAY = 86_400_000;

function enter(order: PlainOrder, { from, to }: Step): void {
  if (order.processStatus !== from || !hasTotal(order))
    throw new Error(`Order ${order.id} cannot go to ${to}.`);
  order.processStatus = to;
}

/** It takes no lock and writes no history, though the library's side guards against a race and writes history. */
export async function validateAndSave({ manager }: DataSource, order: PlainOrder): Promise<void> {
  enter(order, SUBMIT);
  await validateOrReject(order);
  await manager.save(order);
}

/** Locks, validates, saves and adds a history row. `more` joins the transaction. */
export function moveInTransaction(
  dataSource: DataSource,
  id: number,
  step: Step,
  more?: (manager: EntityManager, orderId: number) => Promise<unknown>,
): Promise<void> {
  return dataSource.transaction(async (manager) => {
    const order = await findLocked(dataSource, manager, PlainOrder, id);
    enter(order, step);
    revise(order);
    await validateOrReject(order);
    await manager.save(order);
    await manager.insert(PlainMove, { orderId: id, fromState: step.from, toState: step.to, at: new Date() });
    await more?.(manager, id);
  });
}

export function timerFor(orderId: number, action: string): Omit<PlainTimer, 'id'> {
  return { orderId, action, status: 'pending', dueAt: new Date(Date.now() + DAY) };
}

export async function replaceTimer(manager: EntityManager, orderId: number, action: string): Promise<void> {
  await manager.update(PlainTimer, { orderId, status: 'pending' }, { status: 'cancelled' });
  await manager.insert(PlainTimer, timerFor(orderId, action));
}

export async function openTask(manager: EntityManager, orderId: number): Promise<void> {
  await manager.insert(PlainTask, { orderId, queue: 'clerks', status: 'open', openedAt: new Date() });
}

export async function endTask(manager: EntityManager, orderId: number): Promise<void> {
  await manager.update(PlainTask, { orderId, status: 'open' }, { status: 'done', endedAt: new Date() });
}
