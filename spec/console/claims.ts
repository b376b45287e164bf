import { IsIn, IsInt, IsOptional, Length, Min } from 'class-validator';
import { Column, DeleteDateColumn, Entity, ManyToOne, PrimaryGeneratedColumn } from 'typeorm';
import { Flowchart, refuse, withFlow, Workchart } from 'typeorm-flowchart';
import { operation } from 'typeorm-flowchart/operations';
import { z } from 'zod';

/** In every column that `describe` leaves out. */
export const HIDDEN = 'hidden-7f3a';
/** In every text that a user or a chart supplies. */
export const MARKUP = `"'></textarea></title><x-evil onload="1">&amp;`;

export const outside = { isDown: true };

function callOutside() {
  if (outside.isDown) throw new Error(`It is down ${MARKUP}`);
}

export class Approval {
  @Length(3, 100) reason!: string;
  @IsIn(['cash', 'credit']) method!: string;
  @IsOptional() @IsInt() @Min(1) days?: number;
}

@Entity()
export class Clerk {
  @PrimaryGeneratedColumn() id!: number;
  @Column() name!: string;
  @Column('varchar') team = 'claims';
  @Column('varchar') birthplace = HIDDEN;
}

@Entity()
@Flowchart({
  flowstates: {
    review: { label: `In review ${MARKUP}` },
    approved: { background: callOutside, after: { wait: '9 days', action: 'archive' } },
  },
  actions: {
    approve: { from: 'review', to: 'approved' },
    deny: {
      from: 'review',
      to: 'denied',
      label: `Deny ${MARKUP}`,
      condition: (claim) => claim.amount > 100 || refuse(`Too small to deny ${MARKUP}`),
    },
    archive: { from: ['review', 'approved', 'denied'], to: 'archived' },
    explode: {
      from: 'review',
      to: 'denied',
      condition(_claim, { note }) {
        if (note) throw new Error(`Cannot reach ${HIDDEN}`);
        return true;
      },
    },
  },
})
@Workchart({
  workowners: { clerk: { groups: (clerk) => [clerk.team], goalTime: '1h', deadline: '4h' } },
  delegates: { check: { during: 'review', group: 'claims', actions: ['approve', 'deny'] } },
})
export class Claim extends withFlow({
  states: ['review', 'approved', 'denied', 'archived'],
  actions: ['approve', 'deny', 'archive', 'explode'],
  inputs: { approve: Approval },
  delegates: ['check'],
  owners: { clerk: () => Clerk },
}) {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ default: 'review' }) processStatus!: string;
  @Column() title!: string;
  @Column('int') amount = 50;
  @Column('varchar') diagnosis = HIDDEN;
  @ManyToOne(() => Clerk, { eager: true, nullable: true }) filedBy!: Clerk | null;
  @DeleteDateColumn() deletedAt!: Date | null;
}

export const payout = operation('payout', {
  input: z.object({ payee: z.string().min(1), claim: z.any().optional(), apiToken: z.string().optional() }),
})
  .step('reserve', ({ data }) => ({ reserved: true, held: [data.claim ?? null] }))
  .waitFor('cleared', { input: z.object({ reference: z.string().min(3) }) })
  .step('pay', callOutside)
  .assign('countersign', { group: 'claims', input: z.object({ signed: z.boolean() }) });

/** Has every kind of control. */
export const inspection = operation('inspection', {
  input: z.object({
    at: z.date(),
    hours: z.number().default(1.5).describe(`On site ${MARKUP}`),
    urgent: z.boolean(),
    insured: z.boolean().default(true),
    floors: z.int().optional(),
    until: z.iso.date().optional(),
    report: z.object({ to: z.string(), signed: z.boolean().default(true) }).optional(),
    rooms: z.array(z.enum(['cellar', 'attic'])),
    contacts: z.array(z.string()).min(1),
    doorPassword: z.string(),
  }),
}).step('book', () => undefined);

export const DEFINITION = `name: reminder\n# ${MARKUP}\nsteps:\n  - sleep: 1h\n`;

export const APPROVAL = { reason: `Covered ${MARKUP}`, method: 'cash' };

export function describeClaims(it: Claim | Clerk) {
  if (it instanceof Claim) return { title: it.title, fields: { Amount: it.amount, 'Filed by': it.filedBy } };
  return it.name;
}
