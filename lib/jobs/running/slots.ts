import { chunksOf, groupBy } from '../../storage/tables/chunks';
import type { Lease } from './leases';
import type { WorkerSession } from './worker-session';

const LARGEST_CLAIM = 2_000;
const BATCH_GROWTH = 4;

/** Keeps up to `concurrency` of a session's jobs running. */
export class Slots {
  private readonly running = new Set<Promise<void>>();
  /** How many jobs to ask for each free slot. It grows while all that come can run in batches. */
  private perSlot = 1;
  private caughtUp = true;

  constructor(
    private readonly session: WorkerSession,
    private readonly concurrency: number,
    private readonly onFree: () => void,
  ) {}

  get busy(): number {
    return this.running.size;
  }

  get free(): number {
    return this.concurrency - this.running.size;
  }

  /** Claims jobs for the free slots and starts them. Resolves whether more may be due. */
  async fill(): Promise<boolean> {
    const { session } = this;
    // Where a claim needs a transaction, an idle worker first checks with a plain query that a job is due.
    const looksFirst = this.caughtUp && !session.scheduler.store.dialect.updateSelected;
    if (looksFirst && (await session.due(1)).length === 0) return false;
    const limit = Math.min(
      Math.max(this.free, Math.min(this.free * this.perSlot, LARGEST_CLAIM)),
      session.quota - session.taken,
    );
    const leases = limit > 0 ? await session.claim(limit) : [];
    const sizes = new Map(leases.map((lease) => [lease, session.batchSizeOf(lease)]));
    const groups = this.group(leases, sizes);
    const isFull = leases.length > 0 && leases.length === limit;
    this.caughtUp = !isFull;
    this.perSlot = isFull ? Math.min(this.perSlot * BATCH_GROWTH, ...sizes.values()) : 1;
    // A job that waited here for a slot could have run on another worker.
    const surplus = groups.splice(this.free).flat();
    for (const group of groups) this.start(group);
    await session.giveBack(surplus);
    return isFull || surplus.length > 0;
  }

  async idle(): Promise<void> {
    await Promise.all(this.running);
  }

  /** Spreads the jobs over the free slots. Only neighbours share a batch, so they start in the order that they fell due. */
  private group(leases: readonly Lease[], sizes: ReadonlyMap<Lease, number>): Lease[][] {
    const share = Math.ceil(leases.length / Math.max(this.free, 1));
    let run = 0;
    const alike = groupBy(leases, (lease) => (sizes.get(lease) === 1 ? ++run : `${run} ${lease.row.route}`));
    return [...alike.values()].flatMap((some) =>
      chunksOf(some, Math.min(share, sizes.get(some[0] as Lease) ?? 1)),
    );
  }

  private start(group: readonly Lease[]): void {
    const run = this.session.run(group).finally(() => {
      this.running.delete(run);
      this.onFree();
    });
    this.running.add(run);
  }
}
