import { BaseEntity, type DeepPartial, type EntityManager, type Repository } from 'typeorm';
import { withFlow } from 'typeorm-flowchart';
import { exactly } from './same-type';

export class User extends BaseEntity {
  id!: number;
  orders!: Order[];
}

export class Order extends withFlow(BaseEntity, {
  states: ['open', 'closed'],
  actions: ['close'],
  delegates: ['review'],
  owners: { user: () => User },
}) {
  id!: number;
  title!: string;
  customer!: User;
}

export class Clerk {
  id!: number;
}

export class Ticket extends withFlow(
  withFlow({
    states: ['open', 'closed'],
    actions: ['close'],
    delegates: ['fix'],
    owners: { clerk: () => Clerk },
  }),
  { chart: 'payment', states: ['unpaid', 'paid'], actions: ['pay'] },
) {
  id!: number;
  title!: string;
}

export async function activeRecord(
  manager: EntityManager,
  orders: Repository<Order>,
  order: Order,
  user: User,
) {
  const saved: Order[] = [
    await orders.save({ ...order, title: 'New' }),
    await manager.save(Order, { ...order }),
    ...(await orders.save([{ ...order }])),
    await Order.save({ ...order, title: 'New' }),
    orders.create({ ...order }),
    orders.merge(order, { ...order }),
    await orders.softRemove({ ...order }),
  ];
  await orders.preload({ ...order });
  await manager.save(User, { ...user, orders: [{ ...order }] });
  await orders.update(1, { ...order });
  await orders.insert({ ...order });
  await orders.upsert({ ...order }, ['id']);
  exactly<'open' | 'closed' | null>()((await orders.save({ ...order })).previousState);
  const partial: DeepPartial<Order> = { ...order };
  // @ts-expect-error a title is text
  await orders.save({ ...order, title: 7 });
  return [saved.length, partial.id];
}

export async function dataMapper(manager: EntityManager, tickets: Repository<Ticket>, ticket: Ticket) {
  const saved: Ticket[] = [
    await tickets.save({ ...ticket, title: 'New' }),
    await manager.save(Ticket, { ...ticket }),
  ];
  await tickets.update(1, { ...ticket });
  return saved;
}

export async function results(tickets: Repository<Ticket>, ticket: Ticket): Promise<Ticket> {
  const saved = await tickets.save({ ...ticket, title: 'New' });
  exactly<'open' | 'closed'>()(saved.currentState);
  exactly<'open' | 'closed' | null>()(saved.previousState);
  exactly<'unpaid' | 'paid'>()(saved.charts.payment.currentState);
  await saved.closeAndSave();
  await tickets.save({ ...saved, title: 'Newer' });
  return { ...ticket, title: 'A copy' };
}
