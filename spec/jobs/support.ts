import {
  BaseEntity,
  Column,
  DataSource,
  type DataSourceOptions,
  DeleteDateColumn,
  Entity,
  type EntityManager,
  PrimaryGeneratedColumn,
  VersionColumn,
} from 'typeorm';
import {
  type BackgroundTransition,
  businessCalendar,
  connectFlowchart,
  type Duration,
  type Flow,
  Flowchart,
  type FlowOptions,
  type Transition,
  withFlow,
} from 'typeorm-flowchart';
import { jobSchema } from '../../lib/storage/tables/job-tables';
import type { SpecDatabase } from '../support/database';

/** What a job wrote. */
@Entity()
export class Effect extends BaseEntity {
  @PrimaryGeneratedColumn() id!: number;
  @Column() text!: string;
}

/** What a test wants to happen inside a ticket's hooks. */
export const hooks: {
  mayClose?: (ticket: Ticket) => unknown;
  closing?: (ticket: Ticket, transition: Transition<Ticket>) => unknown;
  resolving?: (ticket: Ticket, transition: Transition<Ticket>) => unknown;
  mail?: (ticket: Ticket, transition: BackgroundTransition<Ticket>) => unknown;
  mailed?: () => unknown;
  snooze?: () => Duration | Date;
} = {};

const day = ['09:00-17:00'];
const office = businessCalendar({ zone: 'UTC', hours: { mon: day, tue: day, wed: day, thu: day, fri: day } });

@Entity()
@Flowchart({
  flowstates: {
    resolved: {
      after: { wait: '5 days', action: 'close' },
      preprocess: (ticket, transition) => hooks.resolving?.(ticket, transition),
    },
    waiting: {
      after: [
        { wait: '3 days', action: 'reopen' },
        { wait: '10h', action: 'close', calendar: office, input: { reason: 'no answer' } },
      ],
    },
    snoozed: { after: { wait: () => hooks.snooze?.() ?? '1h', action: 'snooze' } },
    stuck: { after: { wait: '1h', action: 'resolve' } },
    mailing: { background: [(ticket, transition) => hooks.mail?.(ticket, transition), 'noteMailed'] },
    closed: { preprocess: (ticket, transition) => hooks.closing?.(ticket, transition) },
  },
  actions: {
    resolve: { from: ['open', 'resolved'], to: 'resolved' },
    ask: { from: 'open', to: 'waiting' },
    snooze: { from: '*', to: 'snoozed' },
    mail: { from: '*', to: 'mailing' },
    reopen: { from: '*', to: 'open' },
    close: {
      from: ['resolved', 'waiting'],
      to: 'closed',
      condition: (ticket) => hooks.mayClose?.(ticket) ?? true,
    },
  },
})
export class Ticket extends withFlow(BaseEntity, {
  states: ['open', 'resolved', 'waiting', 'snoozed', 'stuck', 'mailing', 'closed'],
  actions: ['resolve', 'ask', 'snooze', 'mail', 'reopen', 'close'],
}) {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ default: 'open' }) processStatus!: string;
  @DeleteDateColumn() deletedAt!: Date | null;

  noteMailed() {
    return hooks.mailed?.();
  }
}

/** Its timer runs no code of the user's, so many fire in one transaction. */
@Entity()
@Flowchart({
  flowstates: { held: { after: { wait: '1h', action: 'expire' } } },
  actions: {
    expire: { from: 'held', to: 'expired' },
    archive: { from: 'expired', to: 'archived' },
  },
})
export class Hold extends withFlow(BaseEntity, {
  states: ['held', 'expired', 'archived'],
  actions: ['expire', 'archive'],
}) {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ default: 'held' }) processStatus!: string;
  @VersionColumn() version!: number;
  @DeleteDateColumn() deletedAt!: Date | null;
}

export const entities = [Ticket, Hold, Effect];

export const write = (manager: EntityManager | undefined, text: string) => manager!.insert(Effect, { text });
export const effects = async () => (await Effect.find({ order: { id: 'ASC' } })).map(({ text }) => text);
export const stateOf = async ({ id }: Ticket) =>
  (await Ticket.findOneOrFail({ where: { id }, withDeleted: true })).currentState;

export async function ticketAfter(action: 'resolve' | 'ask' | 'snooze' | 'mail') {
  const ticket = await new Ticket().save();
  await ticket.processActionAndSave(action);
  return ticket;
}

/** A promise that the test settles. */
export function gate<T = void>() {
  let open!: (value: T) => void;
  const opened = new Promise<T>((resolve) => (open = resolve));
  return { open, opened };
}

export async function until(isDone: () => unknown) {
  while (!(await isDone())) await new Promise((resolve) => setTimeout(resolve, 5));
}

/** Empties the tables between tests, and gives the ways to read them. */
export function useJobs(db: SpecDatabase) {
  afterEach(async () => {
    for (const name of Object.keys(hooks)) Reflect.deleteProperty(hooks, name);
    for (const type of [jobSchema, ...entities])
      await db.dataSource.createQueryBuilder().delete().from(type).execute();
  });
  const jobs = async (entity?: object) => (await db.flow.jobs.list({ entity, limit: 1000 })).items;
  return {
    jobs,
    statuses: async (entity?: object) => (await jobs(entity)).map(({ status }) => status),
    /** Runs `work` with a second flow on the same database, as another process would have. */
    withRival: async (
      work: (flow: Flow) => Promise<void>,
      given: { entities?: unknown[]; flow?: FlowOptions; dataSource?: object } = {},
    ) => {
      const mine = db.options.entities as unknown[];
      const known = mine.filter(
        (type) => typeof type !== 'function' || (given.entities ?? mine).includes(type),
      );
      const dataSource = new DataSource({
        ...db.options,
        entities: known,
        ...given.dataSource,
      } as DataSourceOptions);
      const onError = (error: unknown) => db.errors.push(error);
      const flow = await connectFlowchart(dataSource, { clock: () => db.now, onError, ...given.flow });
      try {
        await work(flow);
      } finally {
        await dataSource.destroy();
        for (const type of entities) type.useDataSource(db.dataSource);
      }
    },
  };
}
