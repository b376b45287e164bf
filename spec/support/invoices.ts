import { Min } from 'class-validator';
import {
  BaseEntity,
  Column,
  Entity,
  type EntityManager,
  ManyToOne,
  PrimaryColumn,
  PrimaryGeneratedColumn,
  UpdateDateColumn,
  VersionColumn,
} from 'typeorm';
import { Flowchart, type Transition, withFlow } from 'typeorm-flowchart';
import type { SpecDatabase } from './database';

/** What a hook wrote. */
@Entity()
export class Receipt extends BaseEntity {
  @PrimaryGeneratedColumn() id!: number;
  @Column() invoiceId!: number;
}

@Entity()
export class Account extends BaseEntity {
  @PrimaryColumn() id!: number;
  @Column() balance!: number;
}

/** What a test wants to happen while an invoice is sent, and the ids for which each part ran. */
export const script: {
  condition?: (invoice: Invoice, manager: EntityManager) => unknown;
  hook?: (invoice: Invoice, manager: EntityManager) => unknown;
  afterCommit?: (invoice: Invoice) => unknown;
} = {};
export const ran = { hook: [] as number[], afterCommit: [] as number[] };

@Entity()
@Flowchart({
  flowstates: {
    due: { after: { wait: '1h', action: 'send' } },
    sent: { preprocess: 'sending', afterCommit: 'announce' },
  },
  actions: {
    send: { from: 'due', to: 'sent', condition: 'maySend' },
    drop: { from: ['due', 'sent'], to: 'dropped' },
  },
})
export class Invoice extends withFlow(BaseEntity, {
  states: ['due', 'sent', 'dropped'],
  actions: ['send', 'drop'],
}) {
  @PrimaryColumn() id!: number;
  @Column({ default: 'due' }) processStatus!: string;
  @Column('int') @Min(0) amount = 0;
  @Column('int', { nullable: true, unique: true }) serial!: number | null;
  @VersionColumn() version!: number;
  @UpdateDateColumn() updatedAt!: Date;
  @ManyToOne(() => Account, { eager: true, onDelete: 'CASCADE' }) account!: Account | null;
  @ManyToOne(() => Account, { eager: true, cascade: ['update'] }) payer!: Account | null;

  maySend({ manager }: Transition<Invoice>) {
    return script.condition ? script.condition(this, manager!) : true;
  }

  sending({ manager }: Transition<Invoice>) {
    ran.hook.push(this.id);
    return script.hook?.(this, manager!);
  }

  announce() {
    ran.afterCommit.push(this.id);
    return script.afterCommit?.(this);
  }
}

export const entities = [Invoice, Account, Receipt];

/** The numbers from 1 to `last`, less some. */
export const upTo = (last: number, ...without: number[]) =>
  Array.from({ length: last }, (_, n) => n + 1).filter((id) => !without.includes(id));

export const newInvoices = (count: number, fields: Partial<Invoice> = {}) =>
  Invoice.save(upTo(count).map((id) => Object.assign(new Invoice(), { id }, fields)));
export const idsIn = async (processStatus: string) =>
  (await Invoice.find({ where: { processStatus }, order: { id: 'ASC' } })).map(({ id }) => id);
export const writeReceipt = ({ id }: { id: number }, manager: EntityManager) =>
  manager.insert(Receipt, { invoiceId: id });
export const receipts = async () =>
  (await Receipt.find({ order: { invoiceId: 'ASC' } })).map(({ invoiceId }) => invoiceId);

/** Empties the tables between tests, and stops the clock by which a page ends, so that a busy machine ends none. */
export function usePages(db: SpecDatabase, tables: (string | (new () => object))[] = entities) {
  const stopwatch = { elapsed: 0 };
  let spy: jest.SpyInstance;
  beforeEach(() => void (spy = jest.spyOn(performance, 'now').mockImplementation(() => stopwatch.elapsed)));
  afterEach(async () => {
    spy.mockRestore();
    for (const name of Object.keys(script)) Reflect.deleteProperty(script, name);
    Object.assign(ran, { hook: [], afterCommit: [] });
    for (const table of ['FlowchartJob', 'FlowchartHistory', ...tables])
      await db.dataSource.createQueryBuilder().delete().from(table).execute();
  });
  return stopwatch;
}

/** The ways in which one invoice's move can fail. For the last, another invoice must have the serial 1. */
export const FAILURES: Record<string, { at: 'condition' | 'hook'; fail: (invoice: Invoice) => unknown }> = {
  'a condition': { at: 'condition', fail: () => Promise.reject(new Error('No answer')) },
  'a hook': { at: 'hook', fail: () => Promise.reject(new Error('No paper')) },
  'a validation rule': { at: 'hook', fail: (invoice) => (invoice.amount = -1) },
  'a constraint': { at: 'hook', fail: (invoice) => (invoice.serial = 1) },
};

/** Has the move of one invoice fail, after each move has written a receipt if `writes`. */
export function failOn(id: number, name: string, writes: boolean) {
  const { at, fail } = FAILURES[name]!;
  script[at] = async (invoice, manager) => {
    invoice.serial = invoice.id;
    if (writes) await writeReceipt(invoice, manager);
    if (invoice.id === id) await fail(invoice);
    return true;
  };
}

export const FAILURE_CASES = Object.keys(FAILURES).flatMap((name) =>
  [false, true].map((writes) => ({ name, writes })),
);
