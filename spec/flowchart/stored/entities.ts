import {
  BaseEntity,
  BeforeUpdate,
  ChildEntity,
  Column,
  Entity,
  ManyToOne,
  OneToMany,
  PrimaryGeneratedColumn,
  type Relation,
  TableInheritance,
  VersionColumn,
} from 'typeorm';
import { businessCalendar, Flowchart, withFlow, Workchart, workDone } from 'typeorm-flowchart';
import { User } from '../../support/orders';

const day = ['09:00-17:00'];
const office = businessCalendar({ zone: 'UTC', hours: { mon: day, tue: day, wed: day, thu: day, fri: day } });

/** It has timers that differ by row, no history and no workchart. */
@Entity()
@Flowchart({
  history: false,
  flowstates: {
    offered: { after: { wait: (quote) => quote.validUntil, action: 'lapse', live: true } },
    sent: {
      after: {
        wait: ({ hours }) => (hours === null ? null : { hours }),
        action: 'remind',
        live: true,
        calendar: (quote) => (quote.isOffice ? office : null),
      },
    },
    paused: { hold: true },
  },
  actions: {
    send: { from: 'draft', to: 'sent' },
    remind: { from: 'sent', to: 'reminded' },
    lapse: { from: 'offered', to: 'lapsed', condition: (quote) => quote.mayLapse },
    pause: { from: 'offered', to: 'paused' },
    resume: { from: 'paused', to: 'offered', resume: true },
  },
})
export class Quote extends withFlow(BaseEntity, {
  states: ['draft', 'sent', 'reminded', 'paused', 'lapsed'],
  parents: { offered: ['sent', 'reminded'] },
  actions: ['send', 'remind', 'lapse', 'pause', 'resume'],
}) {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ default: 'draft' }) processStatus!: string;
  @Column({ type: Date, nullable: true }) validUntil!: Date | null;
  @Column({ type: 'int', nullable: true }) hours!: number | null;
  @Column({ default: false }) isOffice!: boolean;
  @Column({ default: true }) mayLapse!: boolean;
}

/** Each of its two charts moves the other on. */
@Entity()
@TableInheritance({ column: { type: 'varchar', name: 'type' } })
@Flowchart({
  actions: {
    ship: { from: 'packed', to: 'shipped', auto: true, condition: 'isPaid' },
    cancel: { from: 'packed', to: 'cancelled' },
    spin: {
      from: 'shipped',
      to: 'shipped',
      auto: true,
      condition: (sale) => sale.spins > 0,
      run: (sale) => sale.spins--,
    },
  },
})
@Flowchart({
  chart: 'payment',
  stateColumn: 'payment',
  flowstates: { unpaid: { after: { wait: '1h', action: 'cancel' } } },
  actions: { pay: { from: 'unpaid', to: 'paid' } },
})
export class Sale extends withFlow(
  withFlow(BaseEntity, { states: ['packed', 'shipped', 'cancelled'], actions: ['ship', 'cancel', 'spin'] }),
  { chart: 'payment', states: ['unpaid', 'paid'], actions: ['pay'] },
) {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ default: 'packed' }) processStatus!: string;
  @Column({ default: 'unpaid' }) payment!: string;
  @Column({ default: 0 }) spins!: number;
  @Column({ default: 0 }) updates!: number;
  @VersionColumn() version!: number;

  @BeforeUpdate() count() {
    this.updates += 1;
  }
}

@ChildEntity()
@Flowchart({ actions: { deliver: { from: 'shipped', to: 'delivered', auto: true } } })
export class Download extends withFlow(Sale, { states: ['delivered'], actions: ['deliver'] }) {}

/** Its work is loaded on demand, and its tasks can be cancelled or ended by an action. */
@Entity()
@Flowchart({
  actions: {
    sign: { from: 'open', to: 'open' },
    doubt: { from: 'open', to: 'doubted' },
    close: { from: 'active', to: 'closed', auto: true, condition: workDone('signature', 'reference') },
  },
})
@Workchart({
  eager: false,
  delegates: {
    signature: { during: 'active', actions: 'sign' },
    reference: { during: 'open', cancelIn: 'doubted' },
  },
})
export class Contract extends withFlow(BaseEntity, {
  states: ['open', 'doubted', 'closed'],
  parents: { active: ['open', 'doubted'] },
  actions: ['sign', 'doubt', 'close'],
  delegates: ['signature', 'reference'],
  owners: { user: () => User },
}) {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ default: 'open' }) processStatus!: string;
}

@Entity()
@Flowchart({ optimistic: true, actions: { publish: { from: 'draft', to: 'published' } } })
export class Article extends withFlow(BaseEntity, { states: ['draft', 'published'], actions: ['publish'] }) {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ default: 'draft' }) processStatus!: string;
  @Column({ default: '' }) title!: string;
  @VersionColumn() version!: number;
}

@Entity()
@Flowchart({ lock: true })
export class LockedArticle extends withFlow(Article, {}) {}

/** Its condition reads a relation, and its hold lies inside the parent that it suspends. */
@Entity()
@Flowchart({
  flowstates: {
    underWay: { after: { wait: '10h', action: 'drop' } },
    stopped: { hold: true },
    picking: { after: { wait: '2h', action: 'block' } },
  },
  actions: {
    start: { from: 'empty', to: 'underWay', auto: true, condition: (basket) => basket.lines?.length },
    wait: { from: 'picking', to: 'waiting' },
    block: { from: ['picking', 'waiting'], to: 'stopped' },
    resume: { from: 'stopped', to: 'underWay', resume: true },
    drop: { from: 'underWay', to: 'empty' },
  },
})
@Workchart({ delegates: { pick: { during: 'underWay', pauseIn: 'waiting', deadline: '5h' } } })
export class Basket extends withFlow(BaseEntity, {
  states: ['empty', 'picking', 'waiting', 'blocked'],
  parents: { underWay: ['picking', 'waiting', 'stopped'], stopped: ['blocked'] },
  actions: ['start', 'wait', 'block', 'resume', 'drop'],
  delegates: ['pick'],
  owners: { user: () => User },
}) {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ default: 'empty' }) processStatus!: string;
  @Column({ type: 'varchar', nullable: true }) remark?: string | null;
  @ManyToOne(() => User) buyer?: User;
  @OneToMany(() => Line, (line) => line.basket, { cascade: true }) lines?: Line[];
}

@Entity()
@Flowchart({
  actions: { fill: { from: 'wanted', to: 'filled', auto: true, condition: (line) => line.picked > 0 } },
})
export class Line extends withFlow(BaseEntity, { states: ['wanted', 'filled'], actions: ['fill'] }) {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ default: 'wanted' }) processStatus!: string;
  @Column({ default: 0 }) picked!: number;
  @ManyToOne(() => Basket, (basket) => basket.lines) basket?: Relation<Basket>;
}
