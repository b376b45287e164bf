import { Column, Entity, PrimaryGeneratedColumn } from 'typeorm';
import { Flowchart, withFlow, Workchart, workDone } from 'typeorm-flowchart';

@Entity()
export class Checker {
  @PrimaryGeneratedColumn() id!: number;
}

@Entity()
@Flowchart({
  actions: {
    clear: {
      from: 'checks',
      to: 'board',
      auto: true,
      condition: workDone('finance', 'legal'),
      run: (purchase) => (purchase.clearings += 1),
    },
  },
})
@Workchart({
  delegates: { finance: { during: 'checks' }, legal: { during: 'checks' }, decision: { during: 'board' } },
})
export class Purchase extends withFlow({
  states: ['checks', 'board'],
  actions: ['clear'],
  delegates: ['finance', 'legal', 'decision'],
  owners: { checker: () => Checker },
}) {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ default: 'checks' }) processStatus!: string;
  @Column({ default: 0 }) clearings!: number;
}

export const entities = [Checker, Purchase];
