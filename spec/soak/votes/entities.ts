import { Column, Entity, PrimaryColumn } from 'typeorm';
import { Flowchart, withFlow, Workchart } from 'typeorm-flowchart';

export const DIRECTORS = 5;
export const QUORUM = 3;

/** A fixed answer for each director and motion, so that motions pass and fail by every margin. */
export const saysYes = (director: number, motion: number): boolean => ((motion >> director) & 1) === 1;

@Entity()
export class Director {
  @PrimaryColumn() id!: number;
}

@Entity()
@Flowchart({
  actions: {
    pass: { from: 'vote', to: 'passed', run: 'count' },
    fail: { from: 'vote', to: 'failed', run: 'count' },
  },
})
@Workchart({
  workowners: { director: { groups: () => ['board'] } },
  delegates: {
    board: { during: 'vote', group: 'board', approval: { quorum: QUORUM, approve: 'pass', reject: 'fail' } },
  },
})
export class Motion extends withFlow({
  states: ['vote', 'passed', 'failed'],
  actions: ['pass', 'fail'],
  delegates: ['board'],
  owners: { director: () => Director },
}) {
  @PrimaryColumn() id!: number;
  @Column({ default: 'vote' }) processStatus!: string;
  @Column({ default: 0 }) decisions!: number;

  count(): void {
    this.decisions++;
  }
}

export const entities = [Director, Motion];
