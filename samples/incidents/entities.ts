import { IsIn } from 'class-validator';
import { Column, Entity, PrimaryColumn, PrimaryGeneratedColumn } from 'typeorm';
import { businessCalendar, Flowchart, withFlow, Workchart } from 'typeorm-flowchart';

export const AWAITING = [
  'Awaiting User Info',
  'Awaiting Vendor',
  'Awaiting Problem',
  'Awaiting Evidence',
] as const;
export const STATES = ['New', 'Active', ...AWAITING, 'Resolved', 'Closed'] as const;
export type IncidentState = (typeof STATES)[number];

const DAY = '08:00-18:00';
const office = businessCalendar({ hours: { mon: DAY, tue: DAY, wed: DAY, thu: DAY, fri: DAY } });

/** By the digit that a priority starts with, in working time. The targets are made up: the log has none. */
export const SERVICE_LEVELS = [
  { digit: '1', name: 'Critical', priority: 40, goal: '2h', deadline: '4h' },
  { digit: '2', name: 'High', priority: 30, goal: '4h', deadline: '1 day' },
  { digit: '3', name: 'Moderate', priority: 20, goal: '1 day', deadline: '3 days' },
  { digit: '4', name: 'Low', priority: 10, goal: '3 days', deadline: '5 days' },
];

/** The log now and then reassigns an incident that is closed. Such a follow-up has no SLA. */
function levelOf(incident: Incident): (typeof SERVICE_LEVELS)[number] | undefined {
  return incident.isClosed()
    ? undefined
    : SERVICE_LEVELS.find(({ digit }) => incident.priority?.startsWith(digit));
}

export class WaitInput {
  @IsIn(AWAITING) until!: (typeof AWAITING)[number];
}

@Entity()
export class Person {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ unique: true }) name!: string;
  @Column('simple-json') groups: string[] = [];
}

@Entity()
@Flowchart({
  flowstates: { Closed: { final: true } },
  actions: {
    activate: { from: ['New', 'Resolved', ...AWAITING], to: 'Active' },
    wait: {
      from: ['New', 'Active', ...AWAITING],
      to: AWAITING,
      branch: (_incident, { input }) => input.until,
    },
    resolve: { from: ['New', 'Active', ...AWAITING], to: 'Resolved' },
    close: { from: 'Resolved', to: 'Closed' },
  },
})
@Workchart({
  workowners: { person: { groups: (person) => person.groups, calendar: office } },
  delegates: {
    handle: {
      during: STATES,
      pauseIn: [...AWAITING, 'Resolved'],
      group: (incident) => incident.group,
      priority: (incident) => levelOf(incident)?.priority,
      goalTime: (incident) => levelOf(incident)?.goal,
      deadline: (incident) => levelOf(incident)?.deadline,
    },
  },
})
export class Incident extends withFlow({
  states: STATES,
  actions: ['activate', 'wait', 'resolve', 'close'],
  inputs: { wait: WaitInput },
  delegates: ['handle'],
  owners: { person: () => Person },
}) {
  @PrimaryColumn() number!: string;
  @Column({ default: 'New' }) processStatus!: string;
  @Column('varchar', { nullable: true }) group!: string | null;
  @Column('varchar', { nullable: true }) priority!: string | null;
}

/** A row of the log whose state was not followed. */
@Entity()
export class Rejection {
  @PrimaryGeneratedColumn() id!: number;
  @Column() line!: number;
  @Column('varchar') outcome!: 'refused' | 'skipped';
  @Column('text') reason!: string;
}

export const incidentEntities = [Incident, Person, Rejection];
