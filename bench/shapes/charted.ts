import { Entity, PrimaryGeneratedColumn } from 'typeorm';
import { Flowchart, withFlow, Workchart } from 'typeorm-flowchart';
import { hasTotal, Order, revise } from './order';

const SUBMISSION = { states: ['draft', 'review'], actions: ['submit'] } as const;
const submit = { from: 'draft', to: 'review', condition: hasTotal } as const;
const delegates = { check: { during: 'review', group: 'clerks' } } as const;

@Entity('orders')
@Flowchart({ actions: { submit } })
export class CheckedOrder extends withFlow(Order, SUBMISSION) {}

@Entity('orders')
@Flowchart({ flowstates: { review: { preprocess: revise } }, actions: { submit } })
export class HookedOrder extends withFlow(Order, SUBMISSION) {}

@Entity('clerks')
export class Clerk {
  @PrimaryGeneratedColumn() id!: number;
}

const WORK = { delegates: ['check'], owners: { clerk: () => Clerk } } as const;

@Entity('orders')
@Flowchart({ flowstates: { review: { preprocess: revise } }, actions: { submit } })
@Workchart({ delegates })
export class TaskOrder extends withFlow(Order, { ...SUBMISSION, ...WORK }) {}

/** `submit` opens a task and `approve` ends it. Each cancels one state's timer and starts the next one's. */
@Entity('orders')
@Flowchart({
  flowstates: {
    draft: { after: { wait: '1 day', action: 'discard' } },
    review: { preprocess: revise, after: { wait: '1 day', action: 'expire' } },
    approved: { preprocess: revise, after: { wait: '1 day', action: 'archive' } },
  },
  actions: {
    submit,
    approve: { from: 'review', to: 'approved', condition: hasTotal },
    discard: { from: 'draft', to: 'closed' },
    expire: { from: 'review', to: 'closed' },
    archive: { from: 'approved', to: 'closed' },
  },
})
@Workchart({ delegates })
export class RequestOrder extends withFlow(Order, {
  states: ['draft', 'review', 'approved', 'closed'],
  actions: ['submit', 'approve', 'discard', 'expire', 'archive'],
  ...WORK,
}) {}

/** Where the library keeps what the hand-written side keeps in its own tables. */
export const CHARTED_ROWS = {
  moves: 'flowchart_history WHERE action IS NOT NULL',
  openTasks: "flowchart_work WHERE status = 'offered'",
  endedTasks: "flowchart_work WHERE status = 'completed'",
  timers: (action: string): string => `flowchart_job WHERE "finishedAt" IS NULL AND name = '${action}'`,
};
