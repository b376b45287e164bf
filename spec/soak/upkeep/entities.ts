import 'reflect-metadata';
import { Column, Entity, PrimaryGeneratedColumn } from 'typeorm';
import { Flowchart, withFlow, Workchart } from 'typeorm-flowchart';

@Entity()
export class Assessor {
  @PrimaryGeneratedColumn() id!: number;
}

@Entity('claims')
@Flowchart({
  flowstates: { review: { after: { wait: '30 days', action: 'expire' } } },
  actions: { submit: { from: 'draft', to: 'review' }, expire: { from: 'review', to: 'closed' } },
})
@Workchart({ delegates: { check: { during: 'review', group: 'desk' } } })
export class OldClaim extends withFlow({
  states: ['draft', 'review', 'closed'],
  actions: ['submit', 'expire'],
  delegates: ['check'],
  owners: { assessor: () => Assessor },
}) {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ type: 'varchar', default: 'draft' }) processStatus!: string;
}

/** The next release: the state, the action and the task have new names, and there is one more task and timer. */
@Entity('claims')
@Flowchart({
  flowstates: {
    inReview: {
      after: [
        { wait: '30 days', action: 'lapse' },
        { wait: '20 days', action: 'withdraw' },
      ],
    },
  },
  actions: {
    submit: { from: 'draft', to: 'inReview' },
    lapse: { from: 'inReview', to: 'closed' },
    withdraw: { from: 'inReview', to: 'draft', condition: () => false },
  },
})
@Workchart({
  delegates: { inspect: { during: 'inReview', group: 'desk' }, audit: { during: 'inReview', group: 'desk' } },
})
export class Claim extends withFlow({
  states: ['draft', 'inReview', 'closed'],
  actions: ['submit', 'lapse', 'withdraw'],
  delegates: ['inspect', 'audit'],
  owners: { assessor: () => Assessor },
}) {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ type: 'varchar', default: 'draft' }) processStatus!: string;
}
