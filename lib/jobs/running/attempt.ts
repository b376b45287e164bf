import { randomUUID } from 'node:crypto';
import { NotFound, type Reason } from '../../errors';
import type { ChangeSet } from '../../storage/changes/change-set';
import type { Statement } from '../../storage/dialects/statement';
import type { Store } from '../../storage/store';
import { type JobRow, jobSchema } from '../../storage/tables/job-tables';
import type { AfterCommit } from '../../storage/transactions/journal';
import type { Transaction } from '../../storage/transactions/transaction';
import { describeJob, reasonsDetail } from '../describe-job';
import type { JobScheduler } from '../job-scheduler';
import type { JobOutcome, RunningJob } from '../job-kind';
import { JobLost } from '../job-lost';
import { onOwnConnection } from '../sql/connection';
import { finished, leasedCondition, selectLeased, updateLeased, waiting } from '../sql/leased';
import { Claimed } from './claimed-job';
import type { Lease } from './leases';
import { TimeLimit } from './time-limit';

export interface AttemptHost {
  readonly scheduler: JobScheduler;
  /** In milliseconds. */
  readonly leaseLength: number;
  /** Whether the slot would run one more job straight away. */
  takesNext(): boolean;
}

/** One run of a claimed job. Everything that it stores passes the fence of its lease. */
export class Attempt extends Claimed implements RunningJob {
  /** How it ended, once that has committed. */
  result: 'completed' | 'skipped' | 'postponed' | undefined;
  /** The job that was leased to run after it. */
  next: JobRow | undefined;
  private readonly store: Store;
  private transaction: Transaction | undefined;
  /** The changes to the job's row that are written but not yet committed. */
  private ending: Partial<JobRow> | undefined;
  private offeredNext = false;

  constructor(
    private readonly host: AttemptHost,
    private readonly lease: Lease,
    private readonly limit: TimeLimit,
  ) {
    super(lease.row, host.scheduler.routes.of(lease.row.route).name);
    this.store = host.scheduler.store;
  }

  get signal(): AbortSignal {
    return this.lease.signal;
  }

  get mayGoOn(): boolean {
    return this.host.takesNext();
  }

  get leased(): Statement {
    return leasedCondition(this.store, this.row);
  }

  /** Runs the job's code within its time limit. */
  watch<T>(work: () => Promise<T>): Promise<T> {
    return this.limit.watch(work, (reason) => this.lease.abort(reason));
  }

  restartTimeout(): void {
    this.limit.restart();
  }

  /** What stores the failure. An attempt that was cut short stores nothing itself, as its code may still be running. */
  forFailure(): Attempt {
    return this.limit.reason
      ? new Attempt(this.host, this.lease, new TimeLimit(this.store, undefined))
      : this;
  }

  transact<T>(work: (transaction: Transaction) => Promise<T>): Promise<T> {
    return this.inTransaction(async (transaction) => {
      const value = await work(transaction);
      if (this.ending || !transaction.context.begun) return value;
      const leased = await selectLeased(
        this.store,
        transaction.runner,
        [this.row],
        this.store.dialect.forUpdate,
      );
      return leased.size > 0 ? value : this.lose();
    });
  }

  async commit(work: (transaction: Transaction) => Promise<JobOutcome>): Promise<void> {
    const unstored = await this.inTransaction(async (transaction) => {
      const outcome = await work(transaction);
      if (outcome) this.checkSkip(outcome.skipped);
      if (!transaction.context.begun) return this.changesFor(outcome);
      if (!this.ending) await this.endIn(transaction, this.changesFor(outcome));
      else if (outcome) await this.amend(transaction, this.changesFor(outcome));
      return undefined;
    });
    if (unstored) await this.endAlone(unstored);
  }

  async hold(): Promise<void> {
    this.limit.throwIfEnded();
    if (!this.transaction) throw new Error('A job can be held only inside its own transaction.');
    if (!this.ending) await this.endIn(this.transaction, this.changesFor());
  }

  async postpone(until: number): Promise<void> {
    await this.endAlone({ ...waiting(until), runAt: this.runAt, attempts: this.attempt - 1 });
  }

  leaseNext(row: JobRow): ReturnType<RunningJob['leaseNext']> {
    if (this.next || this.offeredNext || !this.host.takesNext()) return undefined;
    this.offeredNext = true;
    const wakeAt = this.store.now().getTime() + this.host.leaseLength;
    const leased = { ...row, status: 'running', lease: randomUUID(), wakeAt, attempts: 1 };
    return { row: leased, committed: () => void (this.next = leased) };
  }

  /** Ends a job that has nothing else to store, with one statement. */
  async endAlone(changes = this.changesFor()): Promise<void> {
    const { store } = this;
    await this.fence(() =>
      onOwnConnection(store, (runner) => updateLeased(store, runner, this.row, changes)),
    );
    await this.announceNow(changes);
  }

  endWith(set: ChangeSet): void {
    const changes = this.changesFor();
    const where = { sql: '{lease} = ?', parameters: [this.row.lease] };
    set.update(this.store.table(jobSchema), {
      ids: [this.id],
      changes,
      where,
      checked: () => new JobLost(this.id),
    });
    this.announce(set, changes);
  }

  async fenced<T>(work: () => Promise<T>): Promise<T> {
    this.limit.throwIfEnded();
    if (this.lease.lost) this.lose();
    this.lease.ending = true;
    try {
      return await work();
    } finally {
      this.lease.ending = this.result !== undefined;
    }
  }

  async endIn(transaction: Transaction, changes: Partial<JobRow>): Promise<void> {
    await this.fence(() => updateLeased(this.store, transaction.runner, this.row, changes));
    this.ending = changes;
    transaction.onRollback(() => this.reopen());
  }

  async inTransaction<T>(work: (transaction: Transaction) => Promise<T>): Promise<T> {
    this.limit.throwIfEnded();
    if (this.lease.lost) this.lose();
    try {
      return await this.limit.transaction(async (transaction) => {
        this.transaction = transaction;
        transaction.context.ownJobs = new Set([this.id]);
        const value = await work(transaction);
        if (this.ending) this.announce(transaction, this.ending);
        return value;
      }, this.tenant);
    } catch (error) {
      this.reopen();
      throw error;
    } finally {
      this.transaction = this.ending = undefined;
      this.offeredNext = false;
    }
  }

  /** With no tenant to run in, the job cannot tell a row that is gone from one that row level security hides. */
  private checkSkip(reasons: readonly Reason[]): void {
    const { tenancy } = this.store;
    const isBlind =
      tenancy.mayHideRows && this.tenant === null && this.subject && tenancy.covers(this.subject.type);
    if (isBlind && reasons.some(({ code }) => code === 'NOT_FOUND'))
      throw new NotFound(
        'This job has no tenant, and did not find its entity. Run flow.reconcile() to fill the tenant in.',
      );
  }

  private async fence(update: () => Promise<boolean>): Promise<void> {
    this.limit.throwIfEnded();
    // Set first, or a renewal that sees the row ended would take the lease for lost.
    this.lease.ending = true;
    if (!(await update())) this.lose();
  }

  private async amend({ runner }: Transaction, changes: Partial<JobRow>): Promise<void> {
    await this.store.table(jobSchema).update(runner, changes, '{id} = ?', [this.id]);
    this.ending = changes;
  }

  private changesFor(outcome?: JobOutcome): Partial<JobRow> {
    const ended = finished(outcome ? 'skipped' : 'completed', this.store.now().getTime());
    return { ...ended, detail: outcome ? reasonsDetail(outcome.skipped) : null };
  }

  private announce(transaction: Pick<Transaction, 'afterCommit'>, changes: Partial<JobRow>): void {
    const { status, wakeAt } = changes;
    transaction.afterCommit(() => {
      this.result = status === 'completed' || status === 'skipped' ? status : 'postponed';
      if (typeof wakeAt === 'number') this.host.scheduler.wake(wakeAt);
    });
    this.store.events.emit(transaction, 'job', () => describeJob({ ...this.row, ...changes }));
  }

  private async announceNow(changes: Partial<JobRow>): Promise<void> {
    const listeners: AfterCommit[] = [];
    this.announce({ afterCommit: (listener) => void listeners.push(listener) }, changes);
    await this.store.transactions.runAfterCommit(listeners);
  }

  private reopen(): void {
    this.ending = undefined;
    this.lease.ending = false;
  }

  private lose(): never {
    this.lease.lose();
    throw new JobLost(this.id);
  }
}
