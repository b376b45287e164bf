import { MaxLength } from 'class-validator';
import {
  AfterInsert,
  AfterUpdate,
  BaseEntity,
  BeforeInsert,
  BeforeSoftRemove,
  BeforeUpdate,
  Column,
  DeleteDateColumn,
  Entity,
  PrimaryGeneratedColumn,
  VersionColumn,
} from 'typeorm';
import { Flowchart, type Transition, withFlow, Workchart } from 'typeorm-flowchart';
import { User } from '../../support/orders';

const LISTENERS = {
  beforeInsert: BeforeInsert,
  afterInsert: AfterInsert,
  beforeUpdate: BeforeUpdate,
  afterUpdate: AfterUpdate,
  beforeSoftRemove: BeforeSoftRemove,
};

type HookName = 'condition' | 'postprocess' | 'preprocess' | 'background' | 'afterCommit';

/** What a test wants to happen inside a ticket's hooks and listeners. */
export const on: Partial<
  Record<HookName, (ticket: Ticket, transition: Transition<Ticket>) => unknown> &
    Record<keyof typeof LISTENERS, (ticket: Ticket) => unknown>
> = {};

afterEach(() => {
  for (const name of Object.keys(on)) Reflect.deleteProperty(on, name);
});

const hook = (name: HookName) => (ticket: Ticket, transition: Transition<Ticket>) =>
  on[name]?.(ticket, transition) ?? true;

/** Each of these may change how a move is stored. */
export interface Features {
  condition?: boolean;
  /** A title of more than 20 characters is invalid. */
  rule?: boolean;
  hooks?: boolean;
  afterCommit?: boolean;
  version?: boolean;
  listeners?: boolean;
  /** An open ticket is finished after a day. */
  timer?: boolean;
  /** An open ticket has the tasks `prepare` and `review`. */
  work?: boolean;
  fourEyes?: boolean;
  eager?: false;
}

export const NAMES = {
  states: ['new', 'open', 'done', 'closed', 'archived'],
  actions: ['start', 'touch', 'finish', 'close', 'archive'],
} as const;
export const WORK_NAMES = {
  delegates: ['prepare', 'review', 'assist'],
  owners: { user: () => User },
} as const;

export function flowchartWith(has: Features): ClassDecorator {
  const condition = has.condition ? { condition: hook('condition') } : {};
  return Flowchart<any>({
    flowstates: {
      ...(has.hooks && {
        '*': { postprocess: hook('postprocess'), preprocess: hook('preprocess') },
        archived: { background: hook('background') },
      }),
      ...(has.timer && { open: { after: { wait: '1 day', action: 'finish' } } }),
      closed: { final: true },
    },
    actions: {
      start: { from: ['new', 'done'], to: 'open', ...condition },
      touch: { from: 'open', to: 'open', ...condition },
      finish: { from: 'open', to: 'done', ...condition },
      close: { from: ['new', 'open', 'done'], to: 'closed' },
      archive: { from: ['new', 'open', 'done'], to: 'archived' },
    },
    ...(has.afterCommit && { afterCommit: hook('afterCommit') }),
  } as never) as ClassDecorator;
}

export function workchartWith(has: Features): ClassDecorator {
  return Workchart<any>({
    eager: has.eager ?? true,
    delegates: {
      prepare: { during: 'open' },
      review: { during: 'open', ...(has.fourEyes && { notSameAs: 'prepare' }) },
    },
  } as never) as ClassDecorator;
}

class Columns extends BaseEntity {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ default: 'new' }) processStatus!: string;
  @Column({ default: '' }) title!: string;
  @Column('varchar', { nullable: true, unique: true }) code!: string | null;
  @DeleteDateColumn() deletedAt!: Date | null;
}

/** The type of every ticket. Only a class with the feature has the members for work or a version. */
export class Ticket extends withFlow(Columns, { ...NAMES, ...WORK_NAMES }) {
  declare version?: number;
}
export type TicketClass = typeof Ticket & { has: Features; table: string };

/** A class with the chart that all tickets share, and only the given features. */
export function defineTicket(name: string, has: Features): TicketClass {
  const table = `${name.toLowerCase()}_ticket`;
  const type = class extends withFlow(Columns, { ...NAMES, ...(has.work && WORK_NAMES) } as typeof NAMES) {};
  Object.defineProperty(type, 'name', { value: name });
  const { prototype } = type;
  if (has.rule) MaxLength(20)(prototype, 'title');
  if (has.version) VersionColumn({ type: 'int' })(prototype, 'version');
  for (const [listener, decorator] of Object.entries(has.listeners ? LISTENERS : {})) {
    Reflect.set(prototype, listener, function (this: Ticket) {
      return on[listener as keyof typeof LISTENERS]?.(this);
    });
    decorator()(prototype, listener);
  }
  if (has.work) workchartWith(has)(type);
  flowchartWith(has)(type);
  Entity(table)(type);
  return Object.assign(type, { has, table }) as never;
}
