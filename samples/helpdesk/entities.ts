import { IsIn, IsInt, IsOptional, Length, Max, Min } from 'class-validator';
import { Column, Entity, type EntityManager, ManyToOne, PrimaryGeneratedColumn } from 'typeorm';
import {
  type BackgroundTransition,
  businessCalendar,
  Flowchart,
  type MissedWork,
  refuse,
  withFlow,
  Workchart,
} from 'typeorm-flowchart';

const DAY = ['09:00-13:00', '14:00-18:00'];

export const office = businessCalendar({
  zone: 'Europe/Rome',
  hours: { mon: DAY, tue: DAY, wed: DAY, thu: DAY, fri: DAY },
});

export const SEVERITIES = {
  low: { priority: 0, goal: '2 days', deadline: '5 days' },
  normal: { priority: 10, goal: '4h', deadline: '2 days' },
  urgent: { priority: 30, goal: '1h', deadline: '4h' },
} as const;

export type Severity = keyof typeof SEVERITIES;

/** What the hooks look for in the `services` option of `connectFlowchart`. */
export interface HelpdeskServices {
  readonly mail?: (to: string, text: string) => unknown;
}

export class ResolveInput {
  @IsIn(['fixed', 'workaround', 'duplicate']) outcome!: 'fixed' | 'workaround' | 'duplicate';
  @Length(1, 500) answer!: string;
  @IsOptional() @IsInt() @Min(1) @Max(6000) minutes?: number;
}

@Entity()
export class Agent {
  @PrimaryGeneratedColumn() id!: number;
  @Column() name!: string;
  @Column('simple-array') teams: string[] = [];
  @ManyToOne(() => Agent, { nullable: true }) lead?: Agent | null;
}

async function leadOf({ id }: Agent, manager: EntityManager): Promise<Agent | null> {
  const agent = await manager.findOne(Agent, { where: { id }, relations: { lead: true } });
  return agent?.lead ?? null;
}

@Entity()
@Flowchart({
  flowstates: {
    resolved: {
      preprocess: (ticket, { input }) => void (ticket.answer = (input as ResolveInput).answer),
      background: 'tellCustomer',
      after: { wait: '5 days', action: 'close', calendar: office },
    },
    closed: { final: true },
    rejected: { final: true },
  },
  actions: {
    ask: { from: 'open', to: 'waiting', label: 'Ask the customer' },
    resume: { from: 'waiting', to: 'open', label: 'The customer replied' },
    resolve: { from: ['open', 'waiting'], to: 'resolved' },
    reject: {
      from: 'open',
      to: 'rejected',
      condition: (ticket) => ticket.severity !== 'urgent' || refuse('An urgent ticket must get an answer'),
    },
    reopen: { from: 'resolved', to: 'open' },
    close: { from: 'resolved', to: 'closed' },
  },
})
@Workchart({
  workowners: { agent: { groups: (agent) => agent.teams, calendar: office } },
  delegates: {
    handle: {
      during: ['open', 'waiting'],
      pauseIn: 'waiting',
      cancelIn: 'rejected',
      group: (ticket) => ticket.team,
      sameAs: 'handle',
      actions: ['resolve', 'reject'],
      priority: (ticket) => SEVERITIES[ticket.severity].priority,
      goalTime: (ticket) => SEVERITIES[ticket.severity].goal,
      deadline: (ticket) => SEVERITIES[ticket.severity].deadline,
      onGoalMissed: 'remindOwner',
      onDeadlineMissed: {
        assignTo: (_ticket, work) => leadOf(work.owner, work.manager),
        priority: +20,
      },
    },
  },
})
export class Ticket extends withFlow({
  states: ['open', 'waiting', 'resolved', 'closed', 'rejected'],
  actions: ['ask', 'resume', 'resolve', 'reject', 'reopen', 'close'],
  inputs: { resolve: ResolveInput },
  delegates: ['handle'],
  owners: { agent: () => Agent },
}) {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ default: 'open' }) processStatus!: string;
  @Column() title!: string;
  @Column() customer!: string;
  @Column('varchar') severity: Severity = 'normal';
  @Column('varchar') team = 'support';
  @Column('text', { nullable: true }) answer!: string | null;

  async remindOwner({ owner, services }: MissedWork<Ticket>): Promise<void> {
    await (services as HelpdeskServices).mail?.(owner?.name ?? this.team, `"${this.title}" is past its goal`);
  }

  async tellCustomer({ services }: BackgroundTransition<Ticket>): Promise<void> {
    await (services as HelpdeskServices).mail?.(this.customer, `"${this.title}" is resolved: ${this.answer}`);
  }
}

export const helpdeskEntities = [Ticket, Agent];
