import type { Store } from '../../storage/store';
import type { JobRow } from '../../storage/tables/job-tables';
import type { JobScheduler, Watcher } from '../job-scheduler';
import type { JobKind } from '../job-kind';
import type { RetryPolicy } from '../settings';
import { claimDue, listDue, type DueQuery } from '../sql/due';
import { giveBack } from '../sql/leased';
import { Attempt, type AttemptHost } from './attempt';
import { type Lease, Leases } from './leases';
import { isTraced, runAttempt } from './run-attempt';
import { runBatch } from './run-batch';
import { TimeLimit } from './time-limit';
import { WorkerStopped } from './worker-stopped';

/** After this many jobs that hand over to each other, the next queues like any other. */
const LONGEST_CHAIN = 100;

export interface WorkerSessionOptions {
  readonly retry: RetryPolicy;
  /** In milliseconds. */
  readonly lease: number;
  /** Gets the errors of the database itself. */
  readonly report: (error: unknown) => void;
}

/** The jobs that one worker, or one call of `runDue`, has claimed: it runs them and keeps their leases. */
export class WorkerSession {
  /** How many jobs it has taken on, less those that it gave back. */
  taken = 0;
  /** It takes on no more than this. */
  quota = Infinity;
  stopping = false;
  private readonly store: Store;
  private readonly leases: Leases;
  private readonly watcher: Watcher = { cancelled: (ids) => this.leases.cancelled(ids) };
  /** The last job of each subject whose jobs run in order. */
  private readonly tails = new Map<string, Promise<unknown>>();
  private readonly limits = new Set<TimeLimit>();
  private isCutShort = false;

  constructor(
    readonly scheduler: JobScheduler,
    private readonly options: WorkerSessionOptions,
  ) {
    this.store = scheduler.store;
    this.leases = new Leases(scheduler.store, options.lease, options.report);
    scheduler.watchers.add(this.watcher);
  }

  async due(limit: number): Promise<Pick<JobRow, 'id' | 'attempts'>[]> {
    const wanted = this.wanted(limit);
    return wanted.routes.length > 0 ? await listDue(this.store, wanted) : [];
  }

  async claim(limit: number, id?: string): Promise<Lease[]> {
    const wanted = { ...this.wanted(limit), id };
    if (wanted.routes.length === 0) return [];
    // Counted ahead, so that a hand-over in the meantime stays within the quota.
    this.taken += limit;
    try {
      const rows = await claimDue(this.store, wanted, wanted.now + this.options.lease);
      return rows.map((row) => this.take(row));
    } finally {
      this.taken -= limit;
    }
  }

  /** How many jobs of its route the job can run together with, itself included. */
  batchSizeOf({ row }: Lease): number {
    const {
      kind: { batching },
      name,
    } = this.scheduler.routes.of(row.route);
    // With `inTenant` a transaction is in one tenant, and the jobs of a route are of many.
    if (!batching || row.attempts > 1 || isTraced() || this.store.tenancy.mayHideRows) return 1;
    // A timeout rolls a whole transaction back, and must cost no other job its work.
    return this.options.retry.timeout !== undefined && batching.runsCode(name) ? 1 : batching.size(name);
  }

  /** Runs one job, or several of one route. It never rejects. */
  async run(leases: readonly Lease[]): Promise<void> {
    const { kind } = this.scheduler.routes.of((leases[0] as Lease).row.route);
    const batching = leases.length > 1 && !this.isCutShort ? kind.batching : undefined;
    const outcomes =
      batching && (await this.limited((limit) => runBatch(this.scheduler, batching, leases, limit)));
    const [later, rest]: [Lease[], Lease[]] = [[], []];
    for (const lease of leases) {
      const outcome = outcomes?.get(lease.row.id);
      if (!outcome) rest.push(lease);
      else if (outcome === 'later') later.push(lease);
      else if (typeof outcome === 'string' || 'skipped' in outcome) this.leases.drop(lease);
      else await this.runChain(lease, { ...kind, run: () => Promise.reject(outcome.error as Error) });
    }
    await this.giveBack(later);
    for (const [position, lease] of rest.entries()) {
      if (this.stopping) return await this.giveBack(rest.slice(position));
      await this.runInTurn(lease);
    }
  }

  /** It never rejects: a job that could not be given back waits for its lease to run out. */
  async giveBack(leases: readonly Lease[]): Promise<void> {
    if (leases.length === 0) return;
    for (const lease of leases) this.leases.drop(lease);
    this.taken -= leases.length;
    const rows = leases.map(({ row }) => row);
    await giveBack(this.store, rows).catch(this.options.report);
  }

  /** Waits for `stopped`, and after `timeout` milliseconds rolls back the jobs that keep it waiting. */
  async stopWithin(timeout: number | undefined, stopped: Promise<void>): Promise<void> {
    const cutShort = (): void => {
      this.isCutShort = true;
      for (const limit of this.limits) limit.end(new WorkerStopped());
    };
    const timer = timeout === undefined ? undefined : setTimeout(cutShort, timeout);
    await stopped.finally(() => clearTimeout(timer));
  }

  async close(): Promise<void> {
    this.scheduler.watchers.delete(this.watcher);
    await this.leases.close();
  }

  private async limited<T>(work: (limit: TimeLimit) => Promise<T>): Promise<T> {
    const limit = new TimeLimit(this.store, this.options.retry.timeout);
    this.limits.add(limit);
    try {
      return await work(limit);
    } finally {
      this.limits.delete(limit);
    }
  }

  private wanted(limit: number): DueQuery {
    const now = this.store.now().getTime();
    return { now, routes: this.scheduler.routes.known(), except: this.leases.overdue(now), limit };
  }

  private take(row: JobRow): Lease {
    this.taken++;
    return this.leases.add(row);
  }

  private async runInTurn(lease: Lease): Promise<void> {
    const { route, kind, subjectType, subjectId } = lease.row;
    if (!this.scheduler.routes.of(route).kind.inOrder) return await this.runChain(lease);
    const subject = `${kind} ${subjectType} ${subjectId}`;
    const turn = this.tails.get(subject)?.then(() => this.runChain(lease)) ?? this.runChain(lease);
    this.tails.set(subject, turn);
    await turn;
    if (this.tails.get(subject) === turn) this.tails.delete(subject);
  }

  /** `failing` stores the error that the job met in a batch, in place of running it. */
  private async runChain(first: Lease, failing?: JobKind): Promise<void> {
    const { scheduler, store, options } = this;
    let length = 1;
    const host: AttemptHost = {
      scheduler,
      leaseLength: options.lease,
      takesNext: () => !this.stopping && length < LONGEST_CHAIN && this.taken < this.quota,
    };
    for (let lease = first; ; length++) {
      if (this.isCutShort) return await this.giveBack([lease]);
      const next = await this.limited(async (limit) => {
        const attempt = new Attempt(host, lease, limit);
        const kind = failing ?? scheduler.routes.of(lease.row.route).kind;
        if (lease.lost) this.taken--;
        else await runAttempt(store, options.retry, kind, attempt).catch(options.report);
        return attempt.next;
      });
      this.leases.drop(lease);
      if (!next) return;
      lease = this.take(next);
      if (this.stopping || this.taken > this.quota) return await this.giveBack([lease]);
    }
  }
}
