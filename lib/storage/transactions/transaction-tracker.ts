import type { QueryRunner } from 'typeorm';
import { TablesOutdated, TransactionConflict } from '../../errors';
import type { Dialect } from '../dialects/dialect';
import { setTransactionDepth, transactionDepth } from '../typeorm/internals';
import type { Abort } from './abort';
import { type Control, controlOf, Journal } from './journal';

export type Isolation = Parameters<QueryRunner['startTransaction']>[0];

/** The columns and tables that format 2 has added, under any naming strategy. */
const FORMAT_2 = /\b(tenant|details|completed_?by_?(type|id))\b|flowchart_?(stay|request)/i;

/** A query runner's own methods, from before they were wrapped. */
export interface Originals {
  query(sql: string, parameters?: unknown, structured?: boolean): Promise<unknown>;
  startTransaction(isolation?: Isolation): Promise<void>;
  commitTransaction(): Promise<void>;
  rollbackTransaction(): Promise<void>;
}

/** Follows one connection's transaction by its statements and their errors, and keeps TypeORM's view of it true. */
export class TransactionTracker {
  readonly journal: Journal;
  /** Plain reads in its transaction see what others have committed. */
  freshReads: boolean;
  /** The error with which the server gave up the transaction that TypeORM still thinks open. */
  private lost: Error | undefined = undefined;
  /** The server ended the transaction, by this error or by a commit of its own, while it held nothing of ours. */
  private interrupted: Error | 'committed' | undefined = undefined;
  /** It began before its statements were followed, as in a migration, and one of those may have committed it. */
  private mayHaveCommitted: boolean;
  private sawError = false;
  /** Counts the transactions that have ended on the connection, so that one can be told from the next. */
  private endings = 0;

  constructor(
    private readonly runner: QueryRunner,
    private readonly dialect: Dialect,
    private readonly originals: Originals,
  ) {
    this.journal = new Journal(runner.isTransactionActive);
    this.mayHaveCommitted = runner.isTransactionActive && dialect.commitsImplicitly !== undefined;
    this.freshReads = !dialect.readsFromSnapshot;
  }

  /** Sends a statement for a caller that holds the connection's lock, and then releases `held`. */
  async execute(
    sql: string,
    parameters?: unknown,
    structured?: boolean,
    held?: { release(): void },
    abort?: Abort,
  ): Promise<unknown> {
    const { originals } = this;
    const control = this.runner.isTransactionActive ? controlOf(sql) : undefined;
    if (this.lost && control?.verb !== 'rollback') {
      held?.release();
      throw this.refuse(this.lost, control);
    }
    if (this.journal.active && this.dialect.commitsImplicitly?.(sql)) {
      this.journal.apply({ verb: 'begin' });
      this.interrupted = 'committed';
    }
    try {
      // PostgreSQL answers the COMMIT of an aborted transaction with a silent rollback; this statement fails instead.
      if (control?.verb === 'commit' && this.sawError && this.journal.hasEntries)
        await originals.query('SELECT 1');
      const text = control?.verb === 'begin' ? this.dialect.begin(sql) : sql;
      const result = await (abort
        ? abort.send(this.runner, () => originals.query(text, parameters, structured))
        : originals.query(text, parameters, structured));
      if (control) this.apply(control);
      return result;
    } catch (error) {
      if (control?.verb === 'rollback') await this.closeConnection();
      const reported = this.noteFailure(error as Error, control);
      const isOutdated =
        this.dialect.isUnknownName(error) &&
        /flowchart/i.test(sql) &&
        FORMAT_2.test((error as Error).message);
      throw isOutdated ? new TablesOutdated(error as Error) : reported;
    } finally {
      held?.release();
    }
  }

  async savepoint(name: string): Promise<void> {
    if (this.mayHaveCommitted && !this.interrupted && !(await this.isOpen())) this.interrupted = 'committed';
    this.mayHaveCommitted = false;
    // Statements are committing one by one, though TypeORM thinks otherwise, and a savepoint would guard nothing.
    if (this.interrupted === 'committed') await this.originals.query('START TRANSACTION');
    else if (this.interrupted) this.lost = this.translate(this.interrupted) as Error;
    this.interrupted = undefined;
    await this.execute(`SAVEPOINT ${name}`);
  }

  async start(isolation: Isolation): Promise<void> {
    const depth = transactionDepth(this.runner);
    try {
      await this.originals.startTransaction(isolation);
    } catch (error) {
      if (depth === 0) await this.abandon();
      // TypeORM marks the transaction as open before it has begun.
      setTransactionDepth(this.runner, depth);
      throw error;
    }
  }

  async commit(): Promise<void> {
    const [depth, savepoints] = [transactionDepth(this.runner), this.journal.depth];
    try {
      await this.originals.commitTransaction();
    } catch (error) {
      // On SQLite, TypeORM 0.3.20 counts a level as ended before it has sent the commit.
      if (this.journal.active && this.journal.depth === savepoints) setTransactionDepth(this.runner, depth);
      throw error;
    }
  }

  async rollback(): Promise<void> {
    const depth = transactionDepth(this.runner);
    try {
      await this.originals.rollbackTransaction();
    } catch (error) {
      if (depth === 1) await this.abandon();
      // TypeORM keeps counting a level whose rollback failed, and would take the next commit for a savepoint's.
      if (depth > 0 && (this.lost || !this.journal.active)) setTransactionDepth(this.runner, depth - 1);
      throw error;
    }
  }

  /** Notes a begin or an end that was no statement of its own: it went inside another, or was never needed. */
  assume(verb: 'begin' | 'commit' | 'rollback'): void {
    setTransactionDepth(this.runner, verb === 'begin' ? 1 : 0);
    this.apply({ verb });
  }

  /** Rolls back every level that is open. */
  async discard(): Promise<void> {
    await this.abandon();
    setTransactionDepth(this.runner, 0);
  }

  /** Nothing else would roll back a transaction that aborted code began by hand. */
  discardOn(abort: Abort): void {
    const { endings } = this;
    abort.rollbacks.add(async () => {
      if (this.endings === endings) await this.discard();
    });
  }

  /** A conflict as the typed error that says it can be retried. */
  translate(error: unknown): unknown {
    return this.dialect.isConflict(error) ? new TransactionConflict(error as Error) : error;
  }

  /** MySQL has no way to ask, but forgets at once a savepoint that was set outside a transaction. */
  private async isOpen(): Promise<boolean> {
    await this.originals.query('SAVEPOINT flowchart_probe');
    return await this.originals.query('RELEASE SAVEPOINT flowchart_probe').then(
      () => true,
      () => false,
    );
  }

  /** A subscriber that throws leaves the transaction open, and the next user of the connection inside it. */
  private async abandon(): Promise<void> {
    if (!this.journal.active) return;
    await this.originals.query('ROLLBACK').catch(() => this.closeConnection());
    this.apply({ verb: 'rollback' });
  }

  /** After a rollback that timed out, the next user of the connection would commit what it was to undo. */
  private async closeConnection(): Promise<void> {
    if (!this.runner.isReleased) await this.dialect.closeConnection?.(this.runner).catch(() => undefined);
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
    this.mayHaveCommitted = false;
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

/** A failed rollback to a savepoint of TypeORM's or ours means that the transaction is gone. */
function isOurs(control: Control | undefined): boolean {
  return control?.verb === 'rollbackTo' && /^(typeorm|flowchart)_/.test(control.name);
}
