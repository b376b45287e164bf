import { BaseEntity, Column, Entity, PrimaryGeneratedColumn, VersionColumn } from 'typeorm';
import { Flowchart, withFlow, Workchart } from 'typeorm-flowchart';
import { User } from '../../../support/orders';

export const STATES = ['a', 'b', 'c'] as const;
export const ACTIONS = {
  forward: { a: 'b', b: 'c', c: 'a' },
  back: { b: 'a', c: 'b' },
  stay: { b: 'b' },
} as const;
export type Action = keyof typeof ACTIONS;

/** What the hooks do, and have done. */
export const probe = { hookFails: false, committed: [] as string[] };

const names = { states: STATES, actions: ['forward', 'back', 'stay'] } as const;
const chart: any = {
  actions: Object.fromEntries(
    Object.entries(ACTIONS).map(([name, moves]) => [
      name,
      Object.entries(moves).map(([from, to]) => ({ from, to })),
    ]),
  ),
  afterCommit: (_entity: unknown, { from, action, to }: any) =>
    probe.committed.push(`${from} ${action} ${to}`),
};

class Columns extends BaseEntity {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ default: 'a' }) processStatus!: string;
  @Column({ default: 0 }) amount!: number;
  @Column({ default: 0 }) visits!: number;
  @Column('simple-json') notes!: number[];
}

function visit(entity: Columns) {
  entity.visits += 1;
  if (probe.hookFails) throw new Error('planned');
}

@Entity()
@Flowchart<any>({ ...chart, flowstates: { '*': { preprocess: visit } } })
@Workchart({})
export class Hooked extends withFlow(Columns, {
  ...names,
  delegates: ['review'],
  owners: { user: () => User },
}) {}

@Entity()
@Flowchart<any>(chart)
export class Bare extends withFlow(Columns, names) {}

@Entity()
@Flowchart<any>(chart)
export class Versioned extends withFlow(Columns, names) {
  @VersionColumn() version!: number;
}
