import { BaseEntity, Column, Entity, ManyToOne, PrimaryGeneratedColumn } from 'typeorm';
import {
  type BackgroundWork,
  Flowchart,
  type Transition,
  withFlow,
  Workchart,
  workDone,
} from 'typeorm-flowchart';

/** What the hooks look for in the `services` option of `connectFlowchart`. */
export interface PurchasingServices {
  readonly mail?: (to: string, text: string, idempotencyKey: string) => unknown;
}

@Entity('employees')
export class Employee extends BaseEntity {
  @PrimaryGeneratedColumn() id!: number;
  @Column() name!: string;
  @Column('simple-array') groups: string[] = [];
}

/** A row for each number that has been given out. */
@Entity('purchase_numbers')
export class PurchaseNumber {
  @PrimaryGeneratedColumn() id!: number;
}

@Entity('purchase_requests')
@Flowchart({
  startsIn: 'draft',
  flowstates: {
    inReview: { after: { wait: '10 days', action: 'expire' } },
    onHold: { hold: true },
  },
  actions: {
    submit: { from: 'draft', to: 'inReview', run: 'takeNumber' },
    waive: { from: 'withManager', to: 'approved', auto: true, condition: 'isSmall' },
    endorse: { from: 'withManager', to: 'checks' },
    clear: { from: 'checks', to: 'board', auto: true, condition: workDone('finance', 'legal') },
    approve: { from: 'board', to: 'approved' },
    reject: { from: 'inReview', to: 'rejected' },
    expire: { from: 'inReview', to: 'rejected' },
    hold: { from: 'inReview', to: 'onHold' },
    resume: { from: 'onHold', to: 'inReview', resume: true },
  },
})
@Workchart({
  workowners: { employee: { groups: (employee) => employee.groups, deadline: '3 days' } },
  delegates: {
    managerReview: {
      during: 'withManager',
      group: 'managers',
      ownerOnly: true,
      actions: ['endorse', 'reject'],
      exclude: (request) => request.authorId,
    },
    finance: {
      during: 'checks',
      group: 'finance',
      live: true,
      priority: (request) => request.amount / 1000,
      background: 'mail',
    },
    legal: { during: 'checks', group: 'legal', when: (request) => request.amount >= 10_000 },
    directors: {
      during: 'board',
      group: 'directors',
      approval: { quorum: 2, approve: 'approve', reject: 'reject' },
    },
  },
})
export class PurchaseRequest extends withFlow(BaseEntity, {
  states: ['draft', 'withManager', 'checks', 'board', 'onHold', 'approved', 'rejected'],
  parents: { inReview: ['withManager', 'checks', 'board'] },
  actions: ['submit', 'waive', 'endorse', 'clear', 'approve', 'reject', 'expire', 'hold', 'resume'],
  delegates: ['managerReview', 'finance', 'legal', 'directors'],
  owners: { employee: () => Employee },
}) {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ default: 'draft' }) processStatus!: string;
  @Column() title!: string;
  @Column() amount!: number;
  @Column('varchar', { nullable: true }) number: string | null = null;
  @Column() authorId!: number;
  @ManyToOne(() => Employee, { nullable: false }) author?: Employee;

  isSmall(): boolean {
    return this.amount < 100;
  }

  /** A move in memory has no transaction, so it takes no number. */
  async takeNumber({ manager }: Transition<PurchaseRequest>): Promise<void> {
    if (manager) this.number = `PR-${(await manager.save(new PurchaseNumber())).id}`;
  }

  /** It may run twice after a crash, and the job's id lets the mail service drop the repeat. */
  async mail({ services, status, owner, jobId }: BackgroundWork<PurchaseRequest>): Promise<void> {
    const text = `The finance check of ${this.number} is ${status}`;
    await (services as PurchasingServices).mail?.(owner?.name ?? 'finance', text, jobId);
  }
}

export const purchasingEntities = [PurchaseRequest, PurchaseNumber, Employee];

/** The title of a request or a person, for the console and for `toPlain`. */
export function describe(entity: object): string | undefined {
  if (entity instanceof PurchaseRequest) return entity.title;
  return entity instanceof Employee ? entity.name : undefined;
}
