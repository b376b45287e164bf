import { type QueryRunner, QueryRunnerAlreadyReleasedError } from 'typeorm';
import { TransactionConflict } from '../../errors';
import type { Dialect } from '../dialects/dialect';
import type { Handling, Wire } from '../dialects/wire';
import type { Abort } from './abort';
import { type Control, controlOf, Journal } from './journal';
import { TransactionContext } from './transaction-context';
import { ReadWriteLock } from './read-write-lock';

export type Isolation = Parameters<QueryRunner['startTransaction']>[0];

/** A query runner's own methods, from before they were wrapped. */
export interface Originals {
  startTransaction(isolation?: Isolation): Promise<void>;
  commitTransaction(): Promise<void>;
  rollbackTransaction(): Promise<void>;
}

interface Counters {
  isTransactionActive: boolean;
  transactionDepth: number;
}

/** What the library knows of one connection: whose turn it is, and what its transaction has done. */
export class ConnectionState {
  readonly lock = new ReadWriteLock();
  readonly journal: Journal;
  /** Its transaction's callback has ended, and the connection is on its way back to the pool. */
  retired = false;
  /** Plain reads in its transaction see what others have committed. */
  freshReads: boolean;
  /** The error with which the server gave up the transaction that TypeORM still thinks open. */
  private lost: Error | undefined = undefined;
  /** The server ended the transaction, by this error or by a commit of its own, while it held nothing of ours. */
  interrupted: Error | 'committed' | undefined = undefined;
  private sawError = false;
  /** Tells one transaction on the connection from the next. */
  private endings = 0;

  constructor(
    readonly runner: QueryRunner,
    private readonly dialect: Dialect,
    readonly originals: Originals,
    readonly wire: Wire,
  ) {
    this.journal = new Journal(runner.isTransactionActive);
    this.freshReads = !dialect.readsFromSnapshot;
  }

  /** Whether anything but the caller could be using the connection. */
  get shared(): boolean {
    return this.dialect.singleConnection || this.journal.active;
  }

  /** The scope that the caller works in. `viewed` is that of the manager it came through. */
  contextFor(
    proxied: TransactionContext | undefined,
    from: TransactionContext | undefined,
  ): TransactionContext | undefined {
    for (let context = from; context; context = context.parent) {
      // Other managers' statements do not begin a transaction that was put off.
      const asleep = context.begin && !context.begun && context !== proxied;
      if (context.open && context.connection === this && !asleep) return context;
    }
    return proxied?.open ? proxied : undefined;
  }

  /** Waits for the caller's turn. Call `give()` on the result. */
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
      await drain(context);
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
    const watched = abort ? () => work().then(() => this.discardOn(abort)) : work;
    return isAlone ? watched() : this.exclusively(proxied, watched);
  }

  /** Runs a statement in its turn. It makes no promise where there is no wait: each is costly while context is tracked. */
  query(
    proxied: TransactionContext | undefined,
    sql: string,
    parameters?: unknown,
    structured?: boolean,
    handling?: Handling,
  ): Promise<unknown> {
    if (proxied?.expired) return Promise.reject(new QueryRunnerAlreadyReleasedError());
    const abort = TransactionContext.callerAbort() ?? proxied?.abort;
    if (!abort || isUndoing(sql)) return this.queryInTurn(proxied, sql, parameters, structured, handling);
    const refusal = abort.refusal();
    return refusal
      ? Promise.reject(refusal)
      : this.queryInTurn(proxied, sql, parameters, structured, handling, abort);
  }

  private queryInTurn(
    proxied: TransactionContext | undefined,
    sql: string,
    parameters?: unknown,
    structured?: boolean,
    handling?: Handling,
    abort?: Abort,
  ): Promise<unknown> {
    if (!this.shared && !proxied)
      return this.execute(sql, parameters, structured, handling, undefined, abort);
    const context = this.contextFor(proxied, TransactionContext.current());
    const lock = context?.lock ?? this.lock;
    const waiting = context?.begin ? this.acquireLock(context, false) : lock.acquire(false);
    const go = (): Promise<unknown> => this.execute(sql, parameters, structured, handling, lock, abort);
    return waiting ? waiting.then(go) : go();
  }

  /** Runs a statement for a caller that has the turn, and then gives back `held`. */
  async execute(
    sql: string,
    parameters?: unknown,
    structured?: boolean,
    handling?: Handling,
    held?: ReadWriteLock,
    abort?: Abort,
  ): Promise<unknown> {
    // The library's own reads and writes, which alone have a handling, never begin or end a transaction.
    const control = !handling && this.runner.isTransactionActive ? controlOf(sql) : undefined;
    if (this.lost && control?.verb !== 'rollback') {
      held?.release();
      throw this.refuse(this.lost, control);
    }
    if (!handling && this.journal.active && this.dialect.commitsImplicitly?.(sql)) {
      this.journal.apply({ verb: 'begin' });
      this.interrupted = 'committed';
    }
    try {
      // PostgreSQL answers the COMMIT of an aborted transaction with a silent rollback; this statement fails instead.
      if (control?.verb === 'commit' && this.sawError && this.journal.hasEntries)
        await this.wire.query('SELECT 1');
      const text = control?.verb === 'begin' ? this.dialect.begin(sql) : sql;
      const result = await (abort
        ? abort.send(this.runner, () => this.wire.query(text, parameters, structured, handling))
        : this.wire.query(text, parameters, structured, handling));
      if (control) this.apply(control);
      return result;
    } catch (error) {
      throw this.noteFailure(error as Error, control);
    } finally {
      held?.release();
    }
  }

  /** Statements are committing one by one, though TypeORM thinks otherwise, and a savepoint would guard nothing. */
  async resume(): Promise<void> {
    if (this.interrupted === 'committed') await this.wire.query('START TRANSACTION');
    else this.lost = this.translate(this.interrupted) as Error;
    this.interrupted = undefined;
  }

  async start(isolation: Isolation): Promise<void> {
    const depth = this.counters.transactionDepth;
    try {
      await this.originals.startTransaction(isolation);
    } catch (error) {
      if (depth === 0) await this.abandon();
      // TypeORM marks the transaction as open before it has begun.
      Object.assign(this.counters, { transactionDepth: depth, isTransactionActive: depth > 0 });
      throw error;
    }
  }

  async rollback(): Promise<void> {
    const depth = this.counters.transactionDepth;
    try {
      await this.originals.rollbackTransaction();
    } catch (error) {
      if (depth === 1) await this.abandon();
      // TypeORM keeps counting a level whose rollback failed, and would take the next commit for a savepoint's.
      if (depth > 0 && this.counters.transactionDepth === depth && (this.lost || !this.journal.active)) {
        this.counters.transactionDepth = depth - 1;
        this.counters.isTransactionActive = depth > 1;
      }
      throw error;
    }
  }

  /** Rolls back every level that is open. */
  async discard(): Promise<void> {
    await this.abandon();
    Object.assign(this.counters, { transactionDepth: 0, isTransactionActive: false });
  }

  translate(error: unknown): unknown {
    return translated(this.dialect, error);
  }

  private get counters(): Counters {
    return this.runner as unknown as Counters;
  }

  /** No unit would roll back a transaction that aborted code began by hand. */
  private discardOn(abort: Abort): void {
    const { endings } = this;
    abort.rollbacks.add(async () => {
      if (this.endings === endings) await this.discard();
    });
  }

  /** A subscriber that throws leaves the transaction open, and the next user of the connection inside it. */
  private async abandon(): Promise<void> {
    if (!this.journal.active) return;
    await this.wire.query('ROLLBACK').catch(() => undefined);
    this.apply({ verb: 'rollback' });
  }

  /** Instances go back only as each level of a lost transaction ends, since its code may change them until then. */
  private refuse(lost: Error, control: Control | undefined): Error {
    if (control?.verb === 'rollbackTo') this.journal.apply(control);
    if (control?.verb === 'commit') this.journal.undoTo(0);
    return lost;
  }

  private apply(control: Control): void {
    this.journal.apply(control);
    if (this.journal.active) return;
    this.endings++;
    this.lost = undefined;
    this.interrupted = undefined;
    this.sawError = false;
    this.freshReads = !this.dialect.readsFromSnapshot;
  }

  private noteFailure(error: Error, control: Control | undefined): unknown {
    const { journal, dialect } = this;
    if (!journal.active) return error;
    const reported = journal.hasEntries ? (this.translate(error) as Error) : error;
    this.sawError = dialect.errorAbortsTransaction;
    const hasEnded =
      control?.verb === 'commit' ? dialect.errorAbortsTransaction : dialect.endsTransaction(error);
    if (control?.verb === 'rollback') {
      this.apply(control);
    } else if (isOurs(control) || (hasEnded && journal.hasEntries)) {
      // Later statements would commit one by one, as if the earlier ones had not been rolled back.
      this.lost = this.refuse(reported, control);
    } else if (hasEnded) {
      this.interrupted = error;
    }
    return reported;
  }
}

/** A conflict as the typed error that says it can be retried. */
export function translated(dialect: Dialect, error: unknown): unknown {
  return dialect.isConflict(error) ? new TransactionConflict(error as Error) : error;
}

function isUndoing(sql: string): boolean {
  return controlOf(sql)?.verb.startsWith('rollback') === true;
}

/** A failed rollback to a savepoint of TypeORM's or ours means that the transaction is gone. */
function isOurs(control: Control | undefined): boolean {
  return control?.verb === 'rollbackTo' && /^(typeorm|flowchart)_/.test(control.name);
}

/** Waits for what a closed scope started and did not await. */
export function drain({ lock }: TransactionContext): Promise<void> | undefined {
  return lock.idle ? undefined : lock.acquire(true)?.then(() => lock.release());
}
