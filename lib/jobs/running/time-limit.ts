import type { QueryRunner } from 'typeorm';
import { TimedOut } from '../../errors';
import type { Store } from '../../storage/store';
import { Abort, type AbortHost } from '../../storage/transactions/abort';
import { TransactionContext } from '../../storage/transactions/transaction-context';
import type { Transaction } from '../../storage/transactions/transaction';

/** Ends one attempt, or one batch, when `jobs.timeout` or the timeout of `stop()` runs out. */
export class TimeLimit implements AbortHost {
  /** Why it was ended, once it was. */
  reason: Error | undefined;
  private endsAt = Infinity;
  private timer: NodeJS.Timeout | undefined;
  private open:
    | { readonly abort: Abort; readonly context: TransactionContext; readonly ended: Promise<void> }
    | undefined;
  private onEnd: ((reason: Error) => void) | undefined;

  constructor(
    private readonly store: Store,
    /** In milliseconds. */
    private readonly timeout: number | undefined,
  ) {}

  /** Settles as `work` does, or, once the limit is reached, rejects as soon as its transaction has ended. */
  async watch<T>(work: () => Promise<T>, onEnd?: (reason: Error) => void): Promise<T> {
    this.restart();
    try {
      return await new Promise<T>((resolve, reject) => {
        this.onEnd = (reason) => {
          onEnd?.(reason);
          void Promise.resolve(this.open?.ended).then(() => reject(reason));
        };
        work().then(resolve, reject);
      });
    } finally {
      clearTimeout(this.timer);
      this.endsAt = Infinity;
      this.onEnd = undefined;
    }
  }

  restart(): void {
    if (this.timeout === undefined || this.reason) return;
    clearTimeout(this.timer);
    this.endsAt = performance.now() + this.timeout;
    this.timer = setTimeout(() => this.timeOut(), this.timeout);
  }

  end(reason: Error): void {
    const { onEnd, open } = this;
    if (this.reason || !onEnd) return;
    this.reason = reason;
    if (open) TransactionContext.trackWhileReachable(open.abort);
    open?.abort.trigger(reason);
    // The listeners of the job's signal are its code too, and must store nothing.
    if (open) open.context.run(() => onEnd(reason));
    else onEnd(reason);
  }

  throwIfEnded(): void {
    if (this.reason) throw this.reason;
  }

  /** A transaction that begins at its first use, and that the limit rolls back. */
  async transaction<T>(work: (transaction: Transaction) => Promise<T>, tenant?: string | null): Promise<T> {
    this.throwIfEnded();
    const abort = new Abort(this);
    const run = (transaction: Transaction): Promise<T> => {
      const ended = new Promise<void>((resolve) =>
        transaction.onLeave(() => {
          this.open = undefined;
          resolve();
        }),
      );
      this.open = { abort, context: transaction.context, ended };
      return work(transaction);
    };
    return await this.store.transactions.run(run, { lazy: true, abort, tenant });
  }

  poll(): void {
    if (this.endsAt !== Infinity && performance.now() >= this.endsAt) this.timeOut();
  }

  cancelStatement(runner: QueryRunner): Promise<void> {
    const { store } = this;
    return store.dialect
      .cancelStatement(runner, store.dataSource.driver)
      .catch((error: unknown) => TransactionContext.detached(() => store.report(error)));
  }

  private timeOut(): void {
    this.end(
      new TimedOut(
        `The job took longer than ${this.timeout} ms, and was rolled back. Shorten it, or raise "jobs.timeout".`,
      ),
    );
  }
}
