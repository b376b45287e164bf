import type { Lease } from './leases';
import type { WorkerSession } from './worker-session';

const LARGEST_BATCH = 500;
const BATCH_GROWTH = 4;

/** Keeps up to `concurrency` of a shift's jobs running. */
export class Slots {
  private readonly running = new Set<Promise<void>>();
  /** How many jobs to ask for while all that come can run as a batch. */
  private reach = 0;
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
    // Where a claim takes a transaction, an idle worker only looks.
    const looksFirst = this.caughtUp && !session.scheduler.store.dialect.writesInWith;
    if (looksFirst && (await session.due(1)).length === 0) return false;
    const limit = Math.min(Math.max(this.free, this.reach), session.quota - session.taken);
    const leases = limit > 0 ? await session.claim(limit) : [];
    const groups = this.group(leases);
    const isFull = leases.length > 0 && leases.length === limit;
    this.caughtUp = !isFull;
    const isOneBatch = isFull && groups.length === 1 && session.batchingOf(leases[0] as Lease);
    this.reach = isOneBatch ? Math.min(limit * BATCH_GROWTH, LARGEST_BATCH) : 0;
    // A job that waited here for a slot could have run on another worker.
    const surplus = groups.splice(this.free).flat();
    for (const group of groups) this.start(group);
    await session.giveBack(surplus);
    return isFull || surplus.length > 0;
  }

  async idle(): Promise<void> {
    await Promise.all(this.running);
  }

  /** Only neighbours share a batch, so jobs still start in the order that they fell due. */
  private group(leases: readonly Lease[]): Lease[][] {
    const groups: Lease[][] = [];
    let last;
    for (const lease of leases) {
      const batching = this.session.batchingOf(lease);
      if (batching && batching === last) groups.at(-1)?.push(lease);
      else groups.push([lease]);
      last = batching;
    }
    return groups;
  }

  private start(group: readonly Lease[]): void {
    const run = this.session.run(group).finally(() => {
      this.running.delete(run);
      this.onFree();
    });
    this.running.add(run);
  }
}
