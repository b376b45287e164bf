import { BaseEntity, Column, DeleteDateColumn, Entity, PrimaryGeneratedColumn } from 'typeorm';
import { Flowchart, type Transition, withFlow, Workchart, workDone } from 'typeorm-flowchart';
import { operation } from 'typeorm-flowchart/operations';
import { User } from '../../support/orders';

type Hook = (purchase: Purchase, transition: Transition<Purchase>) => unknown;

/** What a test wants to happen inside a purchase's hooks. */
export const hooks: { takeNumber?: Hook; waiving?: Hook; entering?: Hook } = {};
/** The parent's hooks that have run. */
export const log: string[] = [];

const audit = operation('audit').step('note', () => true);

@Entity()
@Flowchart({
  startsIn: ['draft', 'onHold'],
  flowstates: {
    '*': { preprocess: (purchase, transition) => hooks.entering?.(purchase, transition) },
    inReview: {
      after: { wait: '10h', action: 'expire' },
      afterCommit: () => log.push('afterCommit'),
      background: () => log.push('background'),
      launch: audit,
    },
    withManager: { after: { wait: '2h', action: 'endorse' } },
    board: { after: { wait: ({ meetsAt }) => meetsAt, action: 'approve' } },
    onHold: { hold: true, after: { wait: '100h', action: 'resume' } },
    frozen: { hold: true },
    approved: { final: true },
  },
  actions: {
    submit: { from: 'draft', to: 'inReview', run: 'takeNumber' },
    waive: {
      from: 'withManager',
      to: 'approved',
      auto: true,
      condition: ({ amount, isBudgeted }) => amount < 100 && isBudgeted,
      run: (purchase, transition) => hooks.waiving?.(purchase, transition),
    },
    endorse: { from: ['withManager', 'onHold'], to: 'checks' },
    clear: { from: 'checks', to: 'board', auto: true, condition: workDone('finance', 'legal') },
    sendBack: { from: ['inReview', 'onHold'], to: 'withManager' },
    approve: { from: ['board', 'onHold'], to: 'approved' },
    reject: { from: ['inReview', 'onHold'], to: 'rejected' },
    expire: { from: 'inReview', to: 'rejected' },
    hold: { from: 'inReview', to: 'onHold' },
    freeze: { from: 'onHold', to: 'frozen' },
    resume: { from: ['onHold', 'frozen'], to: 'inReview', resume: true },
  },
})
@Workchart({
  delegates: {
    watch: { during: 'inReview' },
    finance: { during: 'checks', deadline: '4h', actions: 'reject' },
    legal: { during: 'checks', when: ({ amount }) => amount >= 10_000 },
    chase: { during: 'onHold', deadline: '1h' },
  },
})
export class Purchase extends withFlow(BaseEntity, {
  states: ['draft', 'withManager', 'checks', 'board', 'onHold', 'frozen', 'approved', 'rejected'],
  parents: { inReview: ['withManager', 'checks', 'board'] },
  actions: [
    'submit',
    'waive',
    'endorse',
    'clear',
    'sendBack',
    'approve',
    'reject',
    'expire',
    'hold',
    'freeze',
    'resume',
  ],
  delegates: ['watch', 'finance', 'legal', 'chase'],
  owners: { user: () => User },
}) {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ default: 'draft' }) processStatus!: string;
  @Column({ default: 20_000 }) amount!: number;
  @Column({ default: true }) isBudgeted!: boolean;
  @Column({ default: '' }) remark!: string;
  @Column({ type: Date, nullable: true }) meetsAt!: Date | null;
  @DeleteDateColumn() deletedAt!: Date | null;

  takeNumber(transition: Transition<Purchase>) {
    return hooks.takeNumber?.(this, transition);
  }
}
