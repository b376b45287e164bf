import {
  BaseEntity,
  ChildEntity,
  Column,
  Entity,
  In,
  ManyToOne,
  PrimaryColumn,
  PrimaryGeneratedColumn,
  TableInheritance,
} from 'typeorm';
import { Flowchart, refuse, withFlow, Workchart } from 'typeorm-flowchart';
import { Clerk } from './support';

@Entity()
export class Robot extends BaseEntity {
  @PrimaryColumn() id!: number;
}

@Entity()
@Flowchart({
  flowstates: { paid: { final: true } },
  actions: {
    submit: { from: 'draft', to: 'review' },
    approve: {
      from: 'review',
      to: 'approved',
      condition: (expense) => expense.amount < 1000 || refuse('Too much'),
    },
    sendBack: { from: 'review', to: 'draft' },
    query: { from: 'review', to: 'review', condition: 'isWithReviewer' },
    withdraw: { from: ['draft', 'review'], to: 'withdrawn' },
    pay: { from: 'approved', to: 'paid' },
  },
})
@Workchart({
  workowners: { clerk: { groups: (clerk) => clerk.teams } },
  delegates: {
    prepare: { during: 'draft', owner: 'clerk', actions: 'submit', sameAs: 'prepare' },
    review: {
      during: 'review',
      cancelIn: 'withdrawn',
      owner: 'clerk',
      group: (expense) => expense.team,
      notSameAs: 'prepare',
      actions: ['approve', 'sendBack', 'query'],
      priority: (expense) => expense.urgency,
      deadline: (expense) => (expense.hours === null ? null : { hours: expense.hours }),
    },
    transfer: { during: 'approved', owner: 'robot' },
  },
})
export class Expense extends withFlow(BaseEntity, {
  states: ['draft', 'review', 'approved', 'withdrawn', 'paid'],
  actions: ['submit', 'approve', 'sendBack', 'query', 'withdraw', 'pay'],
  delegates: ['prepare', 'review', 'transfer', 'audit'],
  owners: { clerk: () => Clerk, robot: () => Robot },
}) {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ default: 'draft' }) processStatus!: string;
  @Column('varchar') title = '';
  @Column('varchar') team = 'finance';
  @Column('int') amount = 10;
  @Column('int') urgency = 0;
  @Column('int', { nullable: true }) hours: number | null = null;
  @Column('text', { nullable: true }) assignedTo!: string | null;

  isWithReviewer({ by }: { by?: unknown }): boolean {
    return this.currentWorkOwners.review?.assignedTo.id === (by as Clerk).id;
  }
}

/** It has another name for clerks, says nothing of their groups, and loads no work by itself. */
@Entity()
@TableInheritance({ column: { type: 'varchar', name: 'kind' } })
@Workchart({ eager: false, delegates: { answer: { during: 'new', group: 'post', priority: 5 } } })
@Flowchart({ actions: { file: { from: 'new', to: 'filed' } } })
export class Letter extends withFlow(BaseEntity, {
  states: ['new', 'filed'],
  actions: ['file'],
  delegates: ['answer'],
  owners: { staff: () => Clerk },
}) {
  @PrimaryGeneratedColumn('uuid') id!: string;
  @Column({ default: 'new' }) processStatus!: string;
  @Column('varchar') title = '';
}

@ChildEntity()
export class Complaint extends Letter {}

/** Each state opens a task that is allocated in another way. */
@Entity()
@Flowchart({ actions: { check: { from: '*', to: 'checked' }, finish: { from: '*', to: 'done' } } })
@Workchart({
  workowners: {
    clerk: {
      groups: (clerk) => clerk.teams,
      members: async (group, manager) =>
        (await manager.find(Clerk, { order: { id: 'ASC' } })).filter(({ teams }) => teams.includes(group)),
      substitute: ({ standInId }, manager) =>
        standInId === null ? null : manager.findOneBy(Clerk, { id: In([standInId]) }),
    },
  },
  delegates: {
    inTurn: { during: 'turn', group: 'yard', allocate: 'roundRobin' },
    byLoad: { during: 'load', group: 'yard', allocate: 'leastLoaded' },
    byChance: { during: 'chance', group: 'yard', allocate: 'random' },
    byName: {
      during: 'named',
      group: 'yard',
      allocate: (parcel, candidates) => candidates.find(({ name }) => name === parcel.title),
    },
    byAnyone: { during: 'any', allocate: 'roundRobin' },
    second: { during: 'checked', group: 'yard', allocate: 'roundRobin', notSameAs: 'byName' },
    wrapUp: { during: 'done', sameAs: 'byName' },
  },
})
export class Parcel extends withFlow(BaseEntity, {
  states: ['turn', 'load', 'chance', 'named', 'any', 'checked', 'done'],
  actions: ['check', 'finish'],
  delegates: ['inTurn', 'byLoad', 'byChance', 'byName', 'byAnyone', 'second', 'wrapUp'],
  owners: { clerk: () => Clerk },
}) {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ default: 'turn' }) processStatus!: string;
  @Column('varchar') title = '';
}

export const entities = [Clerk, Robot, Expense, Letter, Complaint, Parcel];

@Entity()
export class Picker {
  @PrimaryColumn() id!: number;
}

/** For a database of its own. */
@Entity()
@Flowchart({ actions: { fill: { from: 'empty', to: 'full' } } })
@Workchart({ delegates: { restock: { during: 'empty', group: 'store', allocate: 'leastLoaded' } } })
export class Shelf extends withFlow({
  states: ['empty', 'full'],
  actions: ['fill'],
  delegates: ['restock'],
  owners: { picker: () => Picker },
}) {
  @PrimaryColumn() aisle!: string;
  @PrimaryColumn() level!: number;
  @Column({ default: 'empty' }) processStatus!: string;
}

@Entity()
export class Fitter extends BaseEntity {
  @PrimaryGeneratedColumn() id!: number;
  @Column() name!: string;
  @Column('varchar') team = '';
  @ManyToOne(() => Fitter, { createForeignKeyConstraints: false }) standIn!: Fitter | null;
  @ManyToOne(() => Fitter, { createForeignKeyConstraints: false }) lead!: Fitter | null;
}

/** Its settings go by relations that no query of theirs loads. */
@Entity()
@Flowchart({ actions: { fix: { from: 'broken', to: 'fixed' } } })
@Workchart({
  workowners: {
    fitter: {
      members: (team, manager) => manager.findBy(Fitter, { team }),
      substitute: (fitter) => fitter.standIn,
      deadline: '1 day',
    },
  },
  delegates: {
    mend: {
      during: 'broken',
      group: 'repairs',
      allocate: 'leastLoaded',
      onDeadlineMissed: { assignTo: (_fault, work) => work.owner.lead, every: '1 day' },
    },
  },
})
export class Fault extends withFlow(BaseEntity, {
  states: ['broken', 'fixed'],
  actions: ['fix'],
  delegates: ['mend'],
  owners: { fitter: () => Fitter },
}) {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ default: 'broken' }) processStatus!: string;
}
