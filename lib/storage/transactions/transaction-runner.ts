import type { DataSource, EntityManager } from 'typeorm';
import type { Abort } from './abort';
import type { AfterCommit } from './journal';
import { drain, type Isolation, type ConnectionState } from './connection-state';
import { TransactionContext } from './transaction-context';
import { Transaction } from './transaction';
import type { ReadWriteLock } from './read-write-lock';
import { managerFor, proxyOptionsOf } from './runner-proxy';

export interface RunOptions {
  /** The caller's manager, when the unit runs on its connection. */
  readonly joined: EntityManager | undefined;
  readonly isolation: Isolation;
  /** Nest through TypeORM, with its events, as `transaction()` does. Otherwise a savepoint is silent. */
  readonly announced?: boolean;
  readonly lazy?: boolean;
  readonly abort?: Abort | undefined;
}

/** The life of one transaction or savepoint, from waiting for its turn to giving the connection back. */
export class TransactionRunner {
  /** The hooks to run once `run` has settled. */
  due: readonly AfterCommit[] = [];
  private readonly parent = TransactionContext.current();
  /** No one else knows the connection, so there is no turn to wait for. */
  private readonly ownsConnection: boolean;
  /** Where BEGIN and COMMIT run. It outlives the body, whose late callers must go elsewhere. */
  private readonly control: TransactionContext;
  private held: ReadWriteLock | undefined;
  private savepoint: string | undefined;
  private began = false;
  private beganOutermost = false;

  constructor(
    private readonly dataSource: DataSource,
    private readonly connection: ConnectionState,
    private readonly options: RunOptions,
  ) {
    this.ownsConnection = !options.joined && !connection.shared;
    this.control = new TransactionContext(connection, this.parent);
  }

  async run<T>(work: (transaction: Transaction) => Promise<T>): Promise<T> {
    const { connection, ownsConnection } = this;
    const { joined, lazy, announced } = this.options;
    const body = new TransactionContext(
      connection,
      this.parent,
      ownsConnection ? connection.lock : undefined,
    );
    body.abort = this.options.abort ?? body.abort ?? proxyOptionsOf(joined?.queryRunner)?.context?.abort;
    // On a shared connection the manager tells whose statements they are, also from outside the callback.
    const keepsManager = joined && !lazy && (proxyOptionsOf(joined.queryRunner)?.context?.open ?? true);
    if (keepsManager) body.manager = joined;
    else
      body.manager =
        ownsConnection && !lazy
          ? connection.runner.manager
          : managerFor(this.dataSource, connection.runner, { context: body });
    const transaction = new Transaction(body.manager, connection, body);
    try {
      if (lazy) body.begin = () => this.begin();
      else await this.begin();
      const result = await this.runBody(body, () => work(transaction));
      if (this.began) await this.control.run(() => this.commit());
      return result;
    } catch (error) {
      if (this.began) await this.control.run(() => this.rollback());
      // Aborted code may have left levels of its own open, and the rollback then ended only the innermost.
      if (this.beganOutermost && body.abort?.isTriggered) await connection.discard();
      throw announced ? error : connection.translate(error);
    } finally {
      body.close();
      this.control.close();
      transaction.leave();
      if (!connection.journal.active) this.due = connection.journal.takeDue();
      if (!this.control.lock.idle) await drain(this.control);
      this.held?.release();
      if (ownsConnection) await connection.runner.release();
    }
  }

  private async runBody<T>(body: TransactionContext, work: () => Promise<T>): Promise<T> {
    try {
      return await body.runAbortable(work);
    } finally {
      body.close();
      if (this.ownsConnection) this.connection.retired = true;
      if (body.begun) await body.begun;
      if (!body.lock.idle) await drain(body);
      body.expired = body.begin !== undefined;
      body.begin = undefined;
    }
  }

  private async begin(): Promise<void> {
    const { connection } = this;
    const { joined, isolation, announced } = this.options;
    if (!this.ownsConnection) {
      this.held = await connection.acquireLock(
        connection.contextFor(proxyOptionsOf(joined?.queryRunner)?.context, this.parent),
      );
    }
    if (connection.journal.active && !announced) {
      this.savepoint = `flowchart_${connection.journal.depth}`;
      if (connection.interrupted) await connection.resume();
      await connection.execute(`SAVEPOINT ${this.savepoint}`);
    } else {
      const outermost = !connection.journal.active;
      const asking = this.ownsConnection && !announced ? connection.wire.beginLate?.() : undefined;
      if (asking) await asking;
      await this.control.run(() => connection.start(isolation));
      this.beganOutermost = outermost;
      if (outermost && isolation === 'READ COMMITTED') connection.freshReads = true;
    }
    this.began = true;
    // The link guards only a transaction that holds something of ours.
    if (!announced && !connection.journal.hasEntries) connection.journal.add({});
  }

  private async commit(): Promise<void> {
    const { connection, savepoint } = this;
    await (savepoint
      ? connection.execute(`RELEASE SAVEPOINT ${savepoint}`)
      : connection.originals.commitTransaction());
  }

  private async rollback(): Promise<void> {
    const { connection, savepoint } = this;
    try {
      if (!savepoint) return await connection.rollback();
      await connection.execute(`ROLLBACK TO SAVEPOINT ${savepoint}`);
      await connection.execute(`RELEASE SAVEPOINT ${savepoint}`);
    } catch {
      // The caller needs the error that caused the rollback, and the link has noted this one.
    }
  }
}
