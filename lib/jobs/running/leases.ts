import type { Store } from '../../storage/store';
import type { JobRow } from '../../storage/tables/job-tables';
import { JobLost } from '../job-lost';
import { renew } from '../sql/leased';

/** A cancellation from another process is noticed at the next beat, so beats are never rarer than this. */
const LONGEST_BEAT = 1_000;

/** A claimed job. */
export class Lease {
  until: number;
  lost = false;
  /** Its own transaction has ended it, and holds the row until that commits. */
  ending = false;
  /** True once the job has been held across a renewal tick. Most jobs end sooner, and are never renewed. */
  aged = false;
  private controller: AbortController | undefined;

  constructor(readonly row: JobRow) {
    this.until = row.wakeAt ?? 0;
  }

  get signal(): AbortSignal {
    this.controller ??= new AbortController();
    if (this.lost) this.lose();
    return this.controller.signal;
  }

  /** Tells the job's code to stop. The lease holds, so that the worker can still store why. */
  abort(reason: Error): void {
    (this.controller ??= new AbortController()).abort(reason);
  }

  lose(): void {
    this.lost = true;
    this.controller?.abort(new JobLost(this.row.id));
  }
}

/** Keeps one worker's leases alive, and finds out which it has lost. */
export class Leases {
  private readonly held = new Set<Lease>();
  private timer: NodeJS.Timeout | undefined;
  private beating: Promise<void> | undefined;

  constructor(
    private readonly store: Store,
    /** In milliseconds. */
    readonly length: number,
    private readonly report: (error: unknown) => void,
  ) {}

  add(row: JobRow): Lease {
    const lease = new Lease(row);
    this.held.add(lease);
    this.timer ??= setInterval(() => this.beat(), Math.min(this.length / 4, LONGEST_BEAT)).unref();
    return lease;
  }

  drop(lease: Lease): void {
    this.held.delete(lease);
  }

  /** The jobs that are due again only because the clock jumped, or the process stood still. */
  overdue(now: number): string[] {
    const ids = [];
    for (const { until, row } of this.held) if (until <= now) ids.push(row.id);
    return ids;
  }

  cancelled(ids: readonly string[]): void {
    const gone = new Set(ids);
    for (const lease of this.held) if (gone.has(lease.row.id) && !lease.ending) lease.lose();
  }

  async close(): Promise<void> {
    clearInterval(this.timer);
    this.timer = undefined;
    await this.beating;
  }

  private beat(): void {
    const due = [...this.held].filter(({ aged, ending, lost }) => aged && !ending && !lost);
    for (const lease of this.held) lease.aged = true;
    if (due.length === 0) return;
    this.beating ??= this.renew(due)
      .catch(this.report)
      .finally(() => (this.beating = undefined));
  }

  private async renew(leases: readonly Lease[]): Promise<void> {
    const until = this.store.now().getTime() + this.length;
    const rows = leases.map(({ row }) => row);
    const { renewed, lost } = await renew(this.store, rows, until);
    for (const lease of leases) {
      if (renewed.has(lease.row.id)) lease.until = until;
      else if (lost.has(lease.row.id) && !lease.ending) lease.lose();
    }
  }
}
