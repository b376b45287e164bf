import {
  BaseEntity,
  BeforeUpdate,
  ChildEntity,
  Column,
  Entity,
  PrimaryGeneratedColumn,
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
