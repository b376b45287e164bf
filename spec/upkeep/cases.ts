import { Column, DeleteDateColumn, Entity, PrimaryColumn, UpdateDateColumn, VersionColumn } from 'typeorm';
import { charted, type Release } from './releases';

export class Columns {
  @PrimaryColumn('int') id!: number;
  @Column('varchar', { length: 30, nullable: true }) processStatus!: string;
  @Column('varchar', { length: 30, nullable: true }) payment!: string;
  @Column('int', { nullable: true }) stage!: number;
  @Column('int', { default: 0 }) amount!: number;
  @VersionColumn({ default: 1 }) version!: number;
  @UpdateDateColumn() updatedAt!: Date;
  @DeleteDateColumn() deletedAt!: Date | null;
}

@Entity('cases')
export class Cases extends Columns {
  @Column('varchar', { length: 200, nullable: true }) assignedTo!: string | null;
  @Column('varchar', { length: 30, nullable: true }) kind!: string;
}

/** Makes a class the entity of that table, with a mirror of its owners. */
export function stored(Case: any): any {
  Column('varchar', { length: 200, nullable: true })(Case.prototype, 'assignedTo');
  Entity('cases')(Case);
  return Case;
}

export const define = (release: Release, more?: object) => stored(charted(Columns, release, more));

/** A review with a task and a timer, under the given names. */
export function review({ state = 'review', action = 'expire', task = 'check' } = {}, settings = {}): Release {
  return {
    states: ['draft', state, 'closed'],
    flowstates: { [state]: { after: { wait: '2 days', action } } },
    actions: {
      submit: { from: 'draft', to: state },
      withdraw: { from: state, to: 'draft' },
      [action]: { from: state, to: 'closed' },
    },
    delegates: { [task]: { during: state, group: 'desk', ...settings } },
  };
}

/** The same with a hold, and a live timer on a parent. */
export function nested({
  parent = 'active',
  state = 'review',
  action = 'expire',
  task = 'check',
} = {}): Release {
  return {
    states: ['draft', 'intake', state, 'onHold', 'closed'],
    parents: { [parent]: ['intake', state] },
    flowstates: {
      [parent]: { after: { wait: ({ amount }: Columns) => `${10 + amount} days`, action, live: true } },
      [state]: { after: { wait: '2 days', action: 'withdraw' } },
      onHold: { hold: true },
    },
    actions: {
      submit: { from: 'draft', to: parent },
      pass: { from: 'intake', to: state },
      withdraw: { from: parent, to: 'draft' },
      hold: { from: parent, to: 'onHold' },
      resume: { from: 'onHold', to: parent, resume: true },
      [action]: { from: parent, to: 'closed' },
    },
    delegates: { [task]: { during: state, group: 'desk', deadline: '1 day' } },
  };
}

/** A review that two of the three people must approve. */
export const approval = (task = 'board', approve = 'approve'): Release => ({
  states: ['draft', 'review', 'closed'],
  actions: {
    submit: { from: 'draft', to: 'review' },
    withdraw: { from: 'review', to: 'draft' },
    [approve]: { from: 'review', to: 'closed' },
  },
  delegates: {
    [task]: { during: 'review', group: 'desk', approval: { quorum: 2, approve, reject: 'withdraw' } },
  },
});
