import { BaseEntity, Column, Entity, PrimaryGeneratedColumn } from 'typeorm';
import { Flowchart, type Transition, withFlow, Workchart } from 'typeorm-flowchart';

@Entity()
export class User extends BaseEntity {
  @PrimaryGeneratedColumn() id!: number;
  @Column() name!: string;
}

type OrderHook = (order: Order, transition: Transition<Order>) => unknown;

/** What a test wants to happen inside an order's hooks. */
export const hooks: { condition?: OrderHook; leave?: OrderHook; enter?: OrderHook; afterCommit?: OrderHook } =
  {};

afterEach(() => {
  for (const name of Object.keys(hooks)) Reflect.deleteProperty(hooks, name);
});

@Entity('orders')
@Flowchart({
  flowstates: {
    '*': {
      postprocess: (order, transition) => hooks.leave?.(order, transition),
      preprocess: (order, transition) => hooks.enter?.(order, transition),
    },
    closed: { final: true },
  },
  actions: {
    upload: {
      from: 'init',
      to: 'uploaded',
      condition: (order, attempt) => hooks.condition?.(order, attempt as never) ?? true,
    },
    process: {
      from: 'uploaded',
      to: ['open', 'closed'],
      branch: (order) => (order.title === 'void' ? 'closed' : 'open'),
    },
    touch: { from: 'open', to: 'open' },
    close: { from: ['init', 'uploaded', 'open'], to: 'closed' },
    reopen: { from: 'closed', to: 'init' },
  },
  afterCommit: (order, transition) => hooks.afterCommit?.(order, transition),
})
@Workchart({
  workowners: { user: { goalTime: '2 days', deadline: '3 days' } },
  delegates: { review: { during: 'open' } },
})
export class Order extends withFlow(BaseEntity, {
  states: ['init', 'uploaded', 'open', 'closed'],
  actions: ['upload', 'process', 'touch', 'close', 'reopen'],
  delegates: ['feedPairingWork', 'review'],
  owners: { user: () => User },
}) {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ default: 'init' }) processStatus!: string;
  @Column({ default: '' }) title!: string;
  @Column({ default: 0 }) total!: number;
}

export const newOrder = (fields: Partial<Order> = {}) => Object.assign(new Order(), fields).save();
export const copyOf = ({ id }: Order) => Order.findOneByOrFail({ id });
export const newUsers = (...names: string[]) => User.save(names.map((name) => User.create({ name })));
