import { InvalidStatus } from '../../errors';
import type { Store } from '../../storage/store';
import { chunksOf } from '../../storage/tables/chunks';
import { isId } from '../../storage/tables/new-id';
import { type RunRow, runSchema } from '../../storage/tables/run-tables';
import { TransactionContext } from '../../storage/transactions/transaction-context';

const POLL_INTERVAL = 200;

type Listener = (row: RunRow) => void;

interface Watch {
  /** The latest that it knows of. Word of commits can come out of order, and an older one would mislead it. */
  revision: number;
  readonly listener: Listener;
  /** What it does if the flow is closed first. */
  readonly closed: ((error: Error) => void) | undefined;
}

/** Tells of changes to runs: of this process's at their commit, and of others' by one poll for all. */
export class Watcher {
  private readonly watches = new Map<string, Set<Watch>>();
  private timer: NodeJS.Timeout | undefined;

  constructor(private readonly store: Store) {}

  /** Calls the listener for revisions after `since`, and returns a function that removes it. */
  watch(id: string, since: number, listener: Listener, closed?: (error: Error) => void): () => void {
    const watch = { revision: since, listener, closed };
    const ofRun = (this.watches.get(id) ?? new Set<Watch>()).add(watch);
    this.watches.set(id, ofRun);
    this.arm();
    return () => {
      if (ofRun.delete(watch) && ofRun.size === 0) this.watches.delete(id);
    };
  }

  changed(row: RunRow): void {
    for (const watch of this.behind(row)) {
      watch.revision = row.revision;
      watch.listener(row);
    }
  }

  close(): void {
    for (const ofRun of this.watches.values()) {
      for (const { closed } of ofRun)
        closed?.(new InvalidStatus('The flow was closed while a run was waited for.'));
    }
    this.watches.clear();
    clearTimeout(this.timer);
    this.timer = undefined;
  }

  private behind({ id, revision }: Pick<RunRow, 'id' | 'revision'>): Watch[] {
    return [...(this.watches.get(id) ?? [])].filter((watch) => watch.revision < revision);
  }

  private arm(): void {
    if (this.timer || this.watches.size === 0) return;
    const tick = async (): Promise<void> => {
      // Whoever works on the runs reports an outage, and the next poll makes up for this one.
      await this.poll().catch(() => undefined);
      this.timer = undefined;
      this.arm();
    };
    this.timer = TransactionContext.detached(() => setTimeout(() => void tick(), POLL_INTERVAL).unref());
  }

  private async poll(): Promise<void> {
    const table = this.store.table(runSchema);
    for (const ids of chunksOf([...this.watches.keys()].filter(isId), 1000)) {
      const rows = await this.store.transactions.read(async (runner) => {
        const sql = 'SELECT {id} AS id, {revision} AS revision FROM {table} WHERE {id} IN (...)';
        const { records } = await table.run<Pick<RunRow, 'id' | 'revision'>>(runner, sql, [ids]);
        const newer = records.filter((record) => this.behind(record).length > 0);
        return newer.length === 0
          ? []
          : await table.select(runner, 'WHERE {id} IN (...)', [newer.map(({ id }) => id)]);
      });
      for (const row of rows) this.changed(row);
    }
  }
}
