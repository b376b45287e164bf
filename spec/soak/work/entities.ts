import { Column, Entity, PrimaryGeneratedColumn } from 'typeorm';
import { Flowchart, withFlow, Workchart } from 'typeorm-flowchart';

@Entity()
export class Agent {
  @PrimaryGeneratedColumn() id!: number;
}

@Entity()
@Flowchart({ actions: { check: { from: 'new', to: 'checking' }, close: { from: 'checking', to: 'closed' } } })
@Workchart({
  workowners: { agent: { groups: () => ['desk'] } },
  delegates: {
    prepare: { during: 'new', group: 'desk', allocate: 'roundRobin' },
    review: { during: 'checking', group: 'desk', notSameAs: 'prepare', actions: 'close' },
  },
})
export class Case extends withFlow({
  states: ['new', 'checking', 'closed'],
  actions: ['check', 'close'],
  delegates: ['prepare', 'review'],
  owners: { agent: () => Agent },
}) {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ default: 'new' }) processStatus!: string;
}

export const entities = [Agent, Case];
