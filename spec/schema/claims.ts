import { Column, Entity, PrimaryColumn } from 'typeorm';
import type { Library } from './released';

/** An application that uses only what the released code has, built on either version of the library. */
export function defineClaims({ Flowchart, Workchart, withFlow, operation, flowchartEntities }: Library) {
  const mailed: number[] = [];

  @Entity('clerks')
  class Clerk {
    @PrimaryColumn('int') id!: number;
  }

  @Entity('claims')
  @Flowchart({
    flowstates: {
      review: { after: { wait: '3 days', action: 'close' } },
      closed: { background: (claim) => mailed.push(claim.id) },
    },
    actions: { submit: { from: 'draft', to: 'review' }, close: { from: 'review', to: 'closed' } },
  })
  @Workchart({
    workowners: { clerk: { groups: () => ['desk'] } },
    delegates: {
      check: { during: 'review', group: 'desk', deadline: '1 day', onDeadlineMissed: { priority: +10 } },
    },
  })
  class Claim extends withFlow({
    states: ['draft', 'review', 'closed'],
    actions: ['submit', 'close'],
    delegates: ['check'],
    owners: { clerk: () => Clerk },
  }) {
    @PrimaryColumn('int') id!: number;
    @Column('varchar', { length: 20 }) processStatus!: string;
  }

  const payOut = operation<{ sum: number }>('payOut')
    .step('book', ({ data }) => ({ booked: data.sum * 2 }))
    .waitFor<{ fee: number }>('confirmed', { timeout: '30 days' })
    .step('pay', ({ data }) => ({ paid: data.booked - data.fee }));

  return { Clerk, Claim, payOut, mailed, entities: [Claim, Clerk, ...flowchartEntities] };
}
