import { BaseEntity, Column, DeleteDateColumn, Entity, In, PrimaryGeneratedColumn } from 'typeorm';
import { Flowchart, type Quorum, refuse, withFlow, Workchart, workDone } from 'typeorm-flowchart';
import { Clerk } from './support';

/** A manager's review, two checks side by side, and a vote, inside one parent state that can be put on hold. */
@Entity()
@Flowchart({
  flowstates: { onHold: { hold: true }, withManager: { after: { wait: '10 days', action: 'reject' } } },
  actions: {
    submit: { from: 'draft', to: 'inReview' },
    endorse: { from: 'withManager', to: 'checks', condition: (purchase) => !purchase.isFrozen },
    signOff: { from: 'checks', to: 'checks' },
    clear: { from: 'checks', to: 'board', auto: true, condition: workDone('finance', 'legal') },
    approve: {
      from: 'board',
      to: 'approved',
      condition: (purchase) => !purchase.isFrozen || refuse('Frozen'),
    },
    reject: { from: 'inReview', to: 'rejected' },
    sendBack: { from: 'inReview', to: 'draft' },
    hold: { from: 'inReview', to: 'onHold' },
    resume: { from: 'onHold', to: 'inReview', resume: true },
  },
})
@Workchart({
  workowners: {
    clerk: {
      groups: (clerk) => clerk.teams,
      substitute: ({ standInId }, manager) =>
        standInId === null ? null : manager.findOneBy(Clerk, { id: standInId }),
    },
  },
  delegates: {
    managerReview: {
      during: 'withManager',
      group: 'managers',
      ownerOnly: true,
      actions: ['endorse', 'reject'],
      exclude: (purchase) => purchase.authorId,
      deadline: (purchase) => (purchase.isUrgent ? '1h' : null),
      onDeadlineMissed: { action: 'endorse' },
    },
    finance: { during: 'checks', group: 'finance', ownerOnly: true, actions: 'signOff' },
    legal: {
      during: 'checks',
      group: 'legal',
      actions: 'signOff',
      when: (purchase) => purchase.amount >= 10_000,
    },
    directors: {
      during: 'board',
      group: 'directors',
      notSameAs: 'managerReview',
      exclude: (purchase) => purchase.authorId,
      goalTime: '1h',
      deadline: '4h',
      onDeadlineMissed: {
        assignTo: (_purchase, work) => work.manager.findOneBy(Clerk, { id: work.owner.leadId ?? 0 }),
      },
      approval: {
        quorum: ({ quorum }) => (Number(quorum) || quorum) as Quorum,
        approve: 'approve',
        reject: 'reject',
      },
    },
  },
})
export class Purchase extends withFlow(BaseEntity, {
  states: ['draft', 'withManager', 'checks', 'board', 'onHold', 'approved', 'rejected'],
  parents: { inReview: ['withManager', 'checks', 'board'] },
  actions: ['submit', 'endorse', 'signOff', 'clear', 'approve', 'reject', 'sendBack', 'hold', 'resume'],
  delegates: ['managerReview', 'finance', 'legal', 'directors'],
  owners: { clerk: () => Clerk },
}) {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ default: 'draft' }) processStatus!: string;
  @Column('int') amount = 500;
  @Column('int', { nullable: true }) authorId: number | null = null;
  @Column('varchar') quorum = '2';
  @Column('boolean') isFrozen = false;
  @Column('boolean') isUrgent = false;
  @Column('text', { nullable: true }) assignedTo!: string | null;
  @DeleteDateColumn() deletedAt!: Date | null;
}

/** It names its approvers, any of whom can stop it, and loads no work by itself. */
@Entity()
@Flowchart({
  actions: {
    propose: { from: 'draft', to: 'vote' },
    pass: { from: 'vote', to: 'passed' },
    fail: { from: 'vote', to: 'failed' },
  },
})
@Workchart({
  eager: false,
  delegates: {
    panel: {
      deadline: '1 day',
      onDeadlineMissed: { action: 'pass' },
      during: 'vote',
      group: 'reserve',
      live: true,
      when: (motion) => motion.needsVote,
      exclude: (motion) => motion.moverId,
      approval: {
        quorum: 'majority',
        veto: true,
        approve: 'pass',
        reject: 'fail',
        approvers: (motion, manager) => manager.findBy(Clerk, { name: In(motion.panelists) }),
      },
    },
  },
})
export class Motion extends withFlow(BaseEntity, {
  states: ['draft', 'vote', 'passed', 'failed'],
  actions: ['propose', 'pass', 'fail'],
  delegates: ['panel'],
  owners: { clerk: () => Clerk },
}) {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ default: 'draft' }) processStatus!: string;
  @Column('simple-array') panelists!: string[];
  @Column('int', { nullable: true }) moverId: number | null = null;
  @Column('boolean') needsVote = true;
}

const votesOf = (group: string, approve: 'staffAgree' | 'boardAgree') =>
  ({ during: 'vote', group, approval: { quorum: 1, approve, reject: 'drop' } }) as const;

/** Two votes side by side. */
@Entity()
@Flowchart({
  actions: {
    staffAgree: { from: 'vote', to: 'vote' },
    boardAgree: { from: 'vote', to: 'vote' },
    adopt: { from: 'vote', to: 'adopted', auto: true, condition: workDone('staff', 'board') },
    drop: { from: 'vote', to: 'dropped' },
  },
})
@Workchart({
  delegates: {
    staff: votesOf('finance', 'staffAgree'),
    board: votesOf('directors', 'boardAgree'),
  },
})
export class Policy extends withFlow(BaseEntity, {
  states: ['vote', 'adopted', 'dropped'],
  actions: ['staffAgree', 'boardAgree', 'adopt', 'drop'],
  delegates: ['staff', 'board'],
  owners: { clerk: () => Clerk },
}) {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ default: 'vote' }) processStatus!: string;
}

export const purchaseIn = (processStatus: string, fields: Partial<Purchase> = {}) =>
  Object.assign(new Purchase(), { processStatus, ...fields }).save();

export const reloaded = ({ id }: Purchase) => Purchase.findOneByOrFail({ id });

export const stateOf = async (purchase: Purchase) => (await reloaded(purchase)).currentState;
