import { MaxLength, MinLength } from 'class-validator';
import {
  BaseEntity,
  ChildEntity,
  Column,
  DeleteDateColumn,
  Entity,
  JoinColumn,
  JoinTable,
  ManyToMany,
  ManyToOne,
  OneToMany,
  PrimaryGeneratedColumn,
  type Relation,
  TableInheritance,
  UpdateDateColumn,
  VersionColumn,
} from 'typeorm';
import { Flowchart, withFlow } from 'typeorm-flowchart';
import { driver } from '../../../support/database';
import { hooks, Order, User } from '../../../support/orders';

/** Runs the hook that a test has set, for an entity of any class. */
const hook = (name: keyof typeof hooks) => (entity: object, transition: object) =>
  hooks[name]?.(entity as never, transition as never) ?? true;

export const calls: string[] = [];
afterEach(() => void calls.splice(0));
const called = (name: string) => () => void calls.push(name);

let salt = 0;
/** Like a cipher, it never writes the same text twice. */
const salted = {
  to: (value?: string | null) => value && `${salt++}:${value}`,
  from: (value: string | null) => value && value.replace(/^\d+:/, ''),
};

export class Address {
  @Column({ default: '' }) city!: string;
  @Column({ default: '' }) street!: string;
}

@Entity()
@Flowchart({
  flowstates: {
    sent: {
      preprocess: hook('enter'),
      afterCommit: called('state'),
      after: { wait: '1 day', action: 'recall' },
    },
    paid: { preprocess: called('paid') },
    void: { preprocess: called('void') },
  },
  actions: {
    send: { from: 'draft', to: 'sent', condition: hook('condition'), afterCommit: called('transition') },
    remind: { from: 'sent', to: 'sent' },
    recall: { from: 'sent', to: 'draft' },
    settle: {
      from: 'sent',
      to: ['paid', 'void'],
      branch: (invoice) => (invoice.total > 0 ? 'paid' : 'void'),
    },
  },
  afterCommit: called('chart'),
})
export class Invoice extends withFlow(BaseEntity, {
  states: ['draft', 'sent', 'paid', 'void'],
  actions: ['send', 'remind', 'recall', 'settle'],
}) {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ default: 'draft' }) processStatus!: string;
  @Column() @MinLength(1) @MaxLength(20) title!: string;
  @Column({ default: 0 }) total!: number;
  @Column('varchar', { nullable: true, unique: true }) code!: string | null;
  @Column('json', { nullable: true }) meta!: { notes: string[] };
  @Column('simple-array', { nullable: true }) tags!: string[];
  @Column({ type: Date, nullable: true }) dueAt!: Date;
  @Column('varchar', { nullable: true, transformer: salted }) secret!: string;
  /** PostgreSQL gives a point as an object, which TypeORM compares by identity. */
  @Column(driver === 'postgres' ? 'point' : 'simple-json', {
    nullable: true,
    transformer:
      driver === 'postgres' ? { to: (at) => at && `(${at.x},${at.y})`, from: (at) => at } : undefined,
  })
  spot!: { x: number; y: number };
  @Column(driver === 'postgres' ? 'interval' : 'varchar', { nullable: true }) term!: unknown;
  @Column(() => Address) address!: Address;
  @Column('int', { nullable: true }) customerId!: number | null;
  @ManyToOne(() => User, { eager: true }) @JoinColumn({ name: 'customerId' }) customer!: User | null;
  @ManyToOne(() => User, { lazy: true }) payer!: Promise<User | null>;
  @ManyToMany(() => User) @JoinTable() readers!: User[];
  @OneToMany(() => Line, (line) => line.invoice, { cascade: true }) lines!: Line[];
  @VersionColumn() version!: number;
  @UpdateDateColumn() updatedAt!: Date;
  @DeleteDateColumn() deletedAt!: Date | null;
}

/** A Data Mapper class with no hook, so that its moves take the short way. */
@Entity()
@Flowchart({ actions: { ship: { from: 'packed', to: 'shipped' } } })
export class Line extends withFlow({ states: ['packed', 'shipped'], actions: ['ship'] }) {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ default: 'packed' }) processStatus!: string;
  @Column({ default: '' }) name!: string;
  @ManyToOne(() => Invoice, (invoice) => invoice.lines, { cascade: ['update'] }) invoice!: Relation<Invoice>;
}

/** It has no chart, and cascades to entities that have. */
@Entity()
export class Basket extends BaseEntity {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ default: '' }) name!: string;
  @ManyToOne(() => Order, { cascade: true }) order!: Order;
  @ManyToOne(() => Order, { cascade: true, lazy: true }) later!: Promise<Order>;
}

class Stamped extends BaseEntity {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ default: 'clerk' }) stampedBy!: string;
}

/** Its fields have initialisers, which make every column look loaded. */
@Entity()
@Flowchart({
  lock: true,
  strict: true,
  flowstates: { taken: { preprocess: hook('enter') } },
  actions: { take: { from: 'free', to: 'taken', condition: (seat) => seat.price > 0 } },
})
export class Seat extends withFlow(Stamped, { states: ['free', 'taken'], actions: ['take'] }) {
  @Column('varchar') processStatus = 'free';
  @Column('int') price = 0;
  @Column('varchar') label = '';
  @ManyToOne(() => User, { eager: true }) holder!: User | null;
  @ManyToMany(() => User) @JoinTable() watchers!: User[];
}

@Entity()
@TableInheritance({ column: { type: 'varchar', name: 'kind' } })
@Flowchart({
  flowstates: { filed: { preprocess: called('paper') } },
  actions: { file: { from: 'new', to: 'filed' } },
})
export class Paper extends withFlow(BaseEntity, { states: ['new', 'filed'], actions: ['file'] }) {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ default: 'new' }) processStatus!: string;
  @Column({ default: '' }) subject!: string;
}

@ChildEntity()
@Flowchart({ flowstates: { filed: { preprocess: called('memo') } } })
export class Memo extends Paper {
  @Column('varchar', { nullable: true }) desk!: string;
}

@ChildEntity()
@Flowchart({
  flowstates: { filed: { preprocess: called('letter') } },
  actions: { post: { from: 'new', to: 'posted' } },
})
export class Letter extends withFlow(Paper, { states: ['posted'], actions: ['post'] }) {
  @Column('varchar', { nullable: true }) stamp!: string;
}

@ChildEntity()
export class Telegram extends Letter {
  @Column('int', { nullable: true }) words!: number;
}

/** With a version and no timer, so that on MySQL its saves stay at the default isolation level. */
@Entity()
@Flowchart({ actions: { tick: { from: 'on', to: 'on' } } })
export class Meter extends withFlow(BaseEntity, { states: ['on'], actions: ['tick'] }) {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ default: 'on' }) processStatus!: string;
  @Column({ default: 0 }) reading!: number;
  @VersionColumn() version!: number;
}

export const ENTITIES = [Meter, Order, User, Invoice, Line, Basket, Seat, Paper, Memo, Letter, Telegram];
