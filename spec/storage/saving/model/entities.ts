import {
  BaseEntity,
  Column,
  DeleteDateColumn,
  Entity,
  type EntityManager,
  PrimaryGeneratedColumn,
  VersionColumn,
} from 'typeorm';
import { Flowchart, type Transition, withFlow, Workchart } from 'typeorm-flowchart';
import { User } from '../../../support/orders';

export const STATES = ['a', 'b', 'c'] as const;
export const ACTIONS = {
  forward: { a: 'b', b: 'c', c: 'a' },
  back: { b: 'a', c: 'b' },
  stay: { b: 'b' },
} as const;
export type Action = keyof typeof ACTIONS | 'hold' | 'resume';

const otherCopy = ({ id }: Columns, manager: EntityManager) => manager.findOneByOrFail(Hooked, { id });

/** The ways in which a hook removes its own row. */
export const REMOVALS = {
  remove: (entity) => entity.remove(),
  removeCopy: async (entity, manager) => (await otherCopy(entity, manager)).remove(),
  delete: ({ id }, manager) => manager.delete(Hooked, id),
  softRemove: (entity) => entity.softRemove(),
  softRemoveCopy: async (entity, manager) => (await otherCopy(entity, manager)).softRemove(),
} satisfies Record<string, (entity: Columns, manager: EntityManager) => Promise<unknown>>;
export type Removal = keyof typeof REMOVALS;

/** What the hooks do, and have done. */
export const probe = {
  hookFails: false,
  removal: undefined as Removal | undefined,
  committed: [] as string[],
};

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
  @DeleteDateColumn() deletedAt!: Date | null;
}

function failIfPlanned() {
  if (probe.hookFails) throw new Error('planned');
}

function visit(entity: Columns, { manager }: Transition): unknown {
  entity.visits += 1;
  return probe.removal ? REMOVALS[probe.removal](entity, manager!).then(failIfPlanned) : failIfPlanned();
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

/** The minutes that its parent's timer and task are given. */
export const WAIT = 100_000;
/** The amount at which it moves on by itself. */
export const SETTLED = 2;

@Entity()
@Flowchart<any>({
  ...chart,
  flowstates: {
    '*': { preprocess: visit },
    early: { after: { wait: { minutes: WAIT }, action: 'forward' } },
    h: { hold: true },
  },
  actions: {
    ...chart.actions,
    hold: { from: STATES, to: 'h' },
    resume: { from: 'h', to: 'early', resume: true },
    settle: { from: 'b', to: 'c', auto: true, condition: ({ amount }: Columns) => amount === SETTLED },
  },
})
@Workchart({ delegates: { review: { during: 'early', deadline: { minutes: WAIT } } } })
export class Holding extends withFlow(Columns, {
  states: [...STATES, 'h'],
  parents: { early: ['a', 'b'] },
  actions: [...names.actions, 'hold', 'resume', 'settle'],
  delegates: ['review'],
  owners: { user: () => User },
}) {}
