import { type QueryRunner, QueryRunnerAlreadyReleasedError } from 'typeorm';
import type { Dialect } from '../dialects/dialect';
import { controlOf, type Journal } from './journal';
import { ReadWriteLock } from './read-write-lock';
import { TransactionContext } from './transaction-context';
import type { TransactionTracker } from './transaction-tracker';

/** Decides who may use one connection now. A save has it to itself, and single statements share it. */
export class ConnectionState {
  readonly lock = new ReadWriteLock();
  readonly journal: Journal;
  /** Its transaction's callback has ended, and the connection is on its way back to the pool. */
  retired = false;

  constructor(
    readonly runner: QueryRunner,
    private readonly dialect: Dialect,
    readonly tracker: TransactionTracker,
  ) {
    this.journal = tracker.journal;
  }

  /** Whether anything but the caller could be using the connection. */
  get shared(): boolean {
    return this.dialect.singleConnection || this.journal.active;
  }

  /** The context that the caller works in. `proxied` is that of the manager it came through. */
  contextFor(
    proxied: TransactionContext | undefined,
    from: TransactionContext | undefined,
  ): TransactionContext | undefined {
    for (let context = from; context; context = context.parent) {
      // Other managers' statements do not begin a lazy transaction.
      const isIdle = context.isLazy && !context.begun && context !== proxied;
      if (context.open && context.connection === this && !isIdle) return context;
    }
    return proxied?.open ? proxied : undefined;
  }

  /** Begins the context's transaction if that was put off, and waits for its lock. Call `release()` on the result. */
  async acquireLock(context: TransactionContext | undefined, alone = true): Promise<ReadWriteLock> {
    const lock = context?.lock ?? this.lock;
    if (context?.begin) await context.wake();
    const waiting = lock.acquire(alone);
    if (waiting) await waiting;
    return lock;
  }

  /** Runs `work` with the connection to itself. */
  async exclusively<T>(proxied: TransactionContext | undefined, work: () => Promise<T>): Promise<T> {
    const parent = TransactionContext.current();
    const lock = await this.acquireLock(this.contextFor(proxied, parent));
    const context = new TransactionContext(this, parent);
    context.abort ??= proxied?.abort;
    try {
      return await context.runAbortable(work);
    } finally {
      context.close();
      await context.drain();
      lock.release();
    }
  }

  /** Begins or ends a transaction by hand, after whatever was started before. */
  control(proxied: TransactionContext | undefined, work: () => Promise<void>): Promise<void> {
    const isAlone =
      !this.dialect.singleConnection &&
      !proxied &&
      (this.contextFor(proxied, TransactionContext.current()) ?? this).lock.idle;
    const abort = this.journal.active ? undefined : TransactionContext.callerAbort();
    const watched = abort ? () => work().then(() => this.tracker.discardOn(abort)) : work;
    return isAlone ? watched() : this.exclusively(proxied, watched);
  }

  /** Runs a statement under the lock. It makes no promise where there is no wait, as each is costly while context is tracked. */
  query(
    proxied: TransactionContext | undefined,
    sql: string,
    parameters?: unknown,
    structured?: boolean,
  ): Promise<unknown> {
    if (proxied?.expired) return Promise.reject(new QueryRunnerAlreadyReleasedError());
    const current = TransactionContext.current();
    let abort = TransactionContext.callerAbort() ?? proxied?.abort;
    if (abort && controlOf(sql)?.verb.startsWith('rollback')) abort = undefined;
    const refusal = abort?.refusal() ?? current?.onStatement?.(sql, this);
    if (refusal) return Promise.reject(refusal);
    if (!this.shared && !proxied) return this.tracker.execute(sql, parameters, structured, undefined, abort);
    const context = this.contextFor(proxied, current);
    const lock = context?.lock ?? this.lock;
    const waiting = context?.begin ? this.acquireLock(context, false) : lock.acquire(false);
    if (!waiting) return this.tracker.execute(sql, parameters, structured, lock, abort);
    return waiting.then(() => this.tracker.execute(sql, parameters, structured, lock, abort));
  }
}
