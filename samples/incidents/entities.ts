import { IsIn } from 'class-validator';
import { Column, Entity, PrimaryColumn, PrimaryGeneratedColumn } from 'typeorm';
import { Flowchart, withFlow, Workchart } from 'typeorm-flowchart';

export const AWAITING = [
  'Awaiting User Info',
  'Awaiting Vendor',
  'Awaiting Problem',
  'Awaiting Evidence',
] as const;
export const STATES = ['New', 'Active', ...AWAITING, 'Resolved', 'Closed'] as const;
export type IncidentState = (typeof STATES)[number];

export class WaitInput {
  @IsIn(AWAITING) until!: (typeof AWAITING)[number];
}

@Entity()
export class Person {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ unique: true }) name!: string;
}

@Entity()
@Flowchart({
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
@Workchart({})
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
