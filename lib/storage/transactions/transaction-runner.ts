import type { EntityManager } from 'typeorm';
import type { ConnectionTraits, TransactionControl } from '../dialects/dialect';
import { type Database, send } from '../dialects/send';
import type { Combined } from '../dialects/statement';
import { proxyOptionsOf, runnerProxy } from '../typeorm/runner-proxy';
import type { Abort } from './abort';
import type { ConnectionState } from './connection-state';
import type { AfterCommit } from './journal';
import type { ReadWriteLock } from './read-write-lock';
import { type Boundaries, Transaction } from './transaction';
import { TransactionContext } from './transaction-context';
import type { Isolation } from './transaction-tracker';

export interface RunOptions {
  /** The caller's manager, when it runs on the caller's connection. */
  readonly joined: EntityManager | undefined;
  readonly isolation: Isolation;
  /** Nest through TypeORM, with its events, as `transaction()` does. Otherwise a savepoint is silent. */
  readonly announced?: boolean;
  /** Take the connection, and begin, at the first statement. */
  readonly lazy?: boolean | undefined;
  /** Take the connection at once, and begin a transaction of its own at the first statement. */
  readonly deferred?: boolean | undefined;
  /**
   * For one of a few pieces in a row. It puts the savepoint off until the first statement too, runs just before it, and
   * leaves its release to the piece around them.
   */
  readonly beforeSavepoint?: (() => Promise<void>) | undefined;
  readonly abort?: Abort | undefined;
  readonly tenant?: string | null | undefined;
  /** Runs first in a transaction of its own, but not in a savepoint. */
  readonly onBegin?: ((manager: EntityManager) => unknown) | undefined;
}

const TRANSACTION_EVENTS = ['Start', 'Commit', 'Rollback'].flatMap((end) => [
  `beforeTransaction${end}`,
  `afterTransaction${end}`,
]);

/** The life of one transaction or savepoint, from waiting for the connection to giving it back. */
export class TransactionRunner implements Boundaries {
  /** The hooks to run once `run` has settled. */
  due: readonly AfterCommit[] = [];
  private readonly parent = TransactionContext.current();
  /** No one else knows the connection, so there is no lock to wait for. */
  private readonly ownsConnection: boolean;
  /** Where BEGIN and COMMIT run. It outlives the body, whose late callers must go elsewhere. */
  private readonly control: TransactionContext;
  private readonly body: TransactionContext;
  private held: ReadWriteLock | undefined;
  private savepoint: string | undefined;
  private traits: ConnectionTraits | undefined;
  private isOutermost = false;
  /** `ended`: its commit went with its last write. */
  private status: 'waiting' | 'open' | 'ended' = 'waiting';

  constructor(
    private readonly database: Database,
    private readonly connection: ConnectionState,
    private readonly options: RunOptions,
  ) {
    this.ownsConnection = !options.joined && !connection.shared;
    this.control = new TransactionContext(connection, this.parent);
    this.body = new TransactionContext(
      connection,
      this.parent,
      this.ownsConnection ? connection.lock : undefined,
    );
  }

  async run<T>(work: (transaction: Transaction) => Promise<T>): Promise<T> {
    const { connection, ownsConnection, body, control } = this;
    const { tracker, journal } = connection;
    const { joined, lazy, deferred, beforeSavepoint, announced } = this.options;
    const outer = proxyOptionsOf(joined?.queryRunner)?.context;
    const mayWait = lazy || (deferred && !joined) || beforeSavepoint !== undefined;
    body.abort = this.options.abort ?? body.abort ?? outer?.abort;
    body.isLazy = lazy === true;
    body.tenant = this.options.tenant ?? body.tenant;
    // Where others may use the connection, or the transaction has yet to begin, a proxy tells whose statements they are.
    if (joined && !mayWait && (outer?.open ?? true)) body.use(joined);
    else if (ownsConnection && !mayWait) body.use(connection.runner.manager);
    else body.runner = runnerProxy(this.database.dataSource, connection.runner, { context: body });
    const transaction = new Transaction(this.database, connection, body, this);
    try {
      if (!lazy && !ownsConnection) this.held = await this.acquire();
      else if (!lazy && mayWait) this.traits = await this.connect();
      if (lazy || beforeSavepoint || (mayWait && !journal.active)) body.begin = () => this.begin();
      else await this.begin();
      const result = await this.runBody(() => work(transaction));
      if (this.status === 'open') await control.run(() => this.commit());
      else if (this.isUnbegun) tracker.assume('commit');
      return result;
    } catch (error) {
      if (this.status === 'open') await control.run(() => this.rollback());
      else if (this.isUnbegun) tracker.assume('rollback');
      // Aborted code may have left levels of its own open, and the rollback then ended only the innermost.
      if (this.isOutermost && body.abort?.isTriggered) await tracker.discard();
      throw announced ? error : tracker.translate(error);
    } finally {
      body.close();
      control.close();
      transaction.leave();
      if (!journal.active && this.status !== 'ended') this.due = journal.takeDue();
      if (!control.lock.idle) await control.drain();
      this.held?.release();
      if (ownsConnection) await connection.runner.release();
    }
  }

  /** Whether the next statement may include the BEGIN or the COMMIT. Undefined if it may include neither. */
  controlFor(last: boolean): TransactionControl | undefined {
    const { traits, body } = this;
    // A statement that the driver gives up on must not go on to commit.
    if (!traits || traits.timesOut || !body.lock.idle || (body.begun && body.begin)) return undefined;
    const { subscribers } = this.database.dataSource;
    if (subscribers.some((subscriber) => TRANSACTION_EVENTS.some((event) => event in subscriber)))
      return undefined;
    return {
      begins: !body.begun,
      commits: last,
      isolation: this.options.isolation,
      isDirect: traits.isDirect,
      script: traits.script,
    };
  }

  async send<T>(statement: Combined<T>, begins: boolean, hasEnded?: (result: T) => boolean): Promise<T> {
    const { body, connection } = this;
    void body.lock.acquire(true);
    if (begins) {
      connection.tracker.assume('begin');
      body.begun = Promise.resolve();
      this.noteBegun(true);
    }
    try {
      const result = statement.read(
        await this.control.run(() => send(this.database, connection.runner, statement)),
      );
      if (hasEnded?.(result)) this.status = 'ended';
      return result;
    } finally {
      // Until the journal has been told of the commit, no other statement may take it for open.
      if (this.status !== 'ended') body.lock.release();
    }
  }

  /** It had the connection and may have added to its journal, but sent no BEGIN. */
  private get isUnbegun(): boolean {
    return this.status === 'waiting' && this.options.deferred === true && !this.connection.journal.active;
  }

  private acquire(): Promise<ReadWriteLock> {
    const { connection } = this;
    const proxied = proxyOptionsOf(this.options.joined?.queryRunner)?.context;
    return connection.acquireLock(connection.contextFor(proxied, this.parent));
  }

  /** The connection comes before the instances that a save holds, or the two could wait for each other. */
  private connect(): Promise<ConnectionTraits | undefined> {
    const { dialect, dataSource } = this.database;
    const { runner } = this.connection;
    return dialect.combiner?.traitsOf(runner, dataSource.options) ?? runner.connect().then(() => undefined);
  }

  private async runBody<T>(work: () => Promise<T>): Promise<T> {
    const { body, connection } = this;
    try {
      return await body.runAbortable(work);
    } finally {
      body.close();
      if (this.ownsConnection) connection.retired = true;
      if (this.status === 'ended') {
        connection.tracker.assume('commit');
        // A save that waits for the lock would take these hooks for its own.
        this.due = connection.journal.takeDue();
        body.lock.release();
      }
      if (body.begin && body.begun) await body.begun;
      if (!body.lock.idle) await body.drain();
      body.expired = body.isLazy;
      body.begin = undefined;
    }
  }

  private async begin(): Promise<void> {
    const { tracker, journal } = this.connection;
    const { isolation, announced, lazy, beforeSavepoint, onBegin } = this.options;
    if (lazy && !this.ownsConnection) this.held = await this.acquire();
    // A caller that waited while the one statement of the whole transaction was under way comes too late for it.
    if (!lazy && this.traits && !this.body.lock.idle) await this.body.drain();
    if (this.status === 'ended') return;
    if (beforeSavepoint) await this.control.run(beforeSavepoint);
    const isOutermost = !journal.active;
    if (isOutermost || announced) await this.control.run(() => tracker.start(isolation));
    else await tracker.savepoint((this.savepoint = `flowchart_${journal.depth}`));
    this.status = 'open';
    if (isOutermost && onBegin) await this.control.run(() => onBegin(this.connection.runner.manager));
    this.noteBegun(isOutermost);
  }

  private noteBegun(isOutermost: boolean): void {
    const { tracker, journal } = this.connection;
    this.status = 'open';
    this.body.begin = undefined;
    this.isOutermost = isOutermost;
    if (isOutermost && this.options.isolation === 'READ COMMITTED') tracker.freshReads = true;
    // The tracker guards only a transaction that holds something of ours.
    if (!this.options.announced && !journal.hasEntries) journal.add({});
  }

  private commit(): Promise<unknown> | undefined {
    const { connection, savepoint: name, options } = this;
    if (!name) return connection.tracker.commit();
    if (!options.beforeSavepoint) return connection.tracker.execute(`RELEASE SAVEPOINT ${name}`);
    connection.journal.apply({ verb: 'release', name });
    return undefined;
  }

  private async rollback(): Promise<void> {
    const {
      connection: { tracker },
      savepoint,
    } = this;
    try {
      if (!savepoint) return await tracker.rollback();
      await tracker.execute(`ROLLBACK TO SAVEPOINT ${savepoint}`);
      await tracker.execute(`RELEASE SAVEPOINT ${savepoint}`);
    } catch {
      // The caller needs the error that caused the rollback, and the tracker has noted this one.
    }
  }
}
