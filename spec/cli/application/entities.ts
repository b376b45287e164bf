import { appendFileSync, existsSync } from 'node:fs';
import { setTimeout } from 'node:timers/promises';
import { Column, Entity, PrimaryGeneratedColumn } from 'typeorm';
import { Flowchart, withFlow, Workchart } from 'typeorm-flowchart';
import { TicketState } from './ticket-state.js';

@Entity()
export class User {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ default: 'hunter2' }) hash!: string;
}

@Entity()
@Flowchart({
  flowstates: { closed: { background: 'archive' } },
  actions: {
    open: { from: TicketState.New, to: TicketState.Open },
    close: { from: TicketState.Open, to: TicketState.Closed },
  },
})
@Workchart({ delegates: { answer: { during: TicketState.Open, deadline: '2 days' } } })
export class Ticket extends withFlow({
  states: TicketState,
  actions: ['open', 'close'],
  delegates: ['answer'],
  owners: { user: () => User },
}) {
  @PrimaryGeneratedColumn() id!: number;
  // Only a compiler that reads the other file knows that this column holds text.
  @Column({ default: TicketState.New }) processStatus!: TicketState;

  /** Files in the working folder make it fail or wait. */
  async archive(): Promise<void> {
    if (existsSync('broken')) throw new Error('The archive is down');
    appendFileSync('archive.log', 'began\n');
    while (existsSync('hold')) await setTimeout(20);
    appendFileSync('archive.log', 'ended\n');
  }
}
