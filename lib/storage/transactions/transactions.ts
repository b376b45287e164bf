import {
  type DataSource,
  type EntityManager,
  type QueryRunner,
  QueryRunnerAlreadyReleasedError,
} from 'typeorm';
import { InvalidArgument } from '../../errors';
import type { Dialect } from '../dialects/dialect';
import type { Abort } from './abort';
import type { AfterCommit } from './journal';
import type { Isolation, ConnectionState } from './connection-state';
import { TransactionContext } from './transaction-context';
import type { Transaction } from './transaction';
import { TransactionRunner, type RunOptions } from './transaction-runner';
import { proxyOptionsOf } from './runner-proxy';

export interface TransactionOptions {
  /** The caller's `call.manager`. */
  readonly manager?: EntityManager | undefined;
  /** Begin only when the manager is first used, so that waiting holds no connection. It joins nothing. */
  readonly lazy?: boolean;
  /** Rolls a lazy transaction back without waiting for its code. */
  readonly abort?: Abort;
  /** False saves a statement on MySQL, where the work reads nothing that others may change. */
  readonly freshReads?: boolean;
}

export interface TransactionsHost {
  readonly dataSource: DataSource;
  readonly dialect: Dialect;
  /** The `manager` option. */
  readonly ambientManager: (() => EntityManager | null | undefined) | undefined;
  connectionOf(runner: QueryRunner): ConnectionState;
  report(error: unknown): void;
}

/** `connection` is the name that TypeORM 0.3 and 1 share. */
export function dataSourceOf(manager: EntityManager): DataSource | undefined {
  return (manager as { connection?: DataSource } | null)?.connection;
}

/** Finds the caller's transaction, or opens one, on one data source. */
export class Transactions {
  private running = 0;
  private onIdle: (() => void) | undefined;

  constructor(private readonly host: TransactionsHost) {}

  /** The manager of the caller's transaction or query runner: the given one, the callback's, or the option's. */
  joined(given?: EntityManager): EntityManager | undefined {
    if (given && dataSourceOf(given) !== this.host.dataSource) {
      throw new InvalidArgument(
        '"manager" must be an EntityManager of the data source that this flow is connected to.',
      );
    }
    const refusal = TransactionContext.callerAbort()?.refusal();
    if (refusal) throw refusal;
    if (proxyOptionsOf(given?.queryRunner)?.context?.expired) throw new QueryRunnerAlreadyReleasedError();
    if (given && this.isUsable(given)) return given;
    for (let context = TransactionContext.current(); context; context = context.parent) {
      if (context.open && context.manager && dataSourceOf(context.manager) === this.host.dataSource)
        return context.manager;
    }
    const ambient = this.host.ambientManager?.();
    return ambient && dataSourceOf(ambient) === this.host.dataSource && this.isUsable(ambient)
      ? ambient
      : undefined;
  }

  /** All or nothing: in a savepoint of the caller's transaction if there is one. */
  run<T>(work: (transaction: Transaction) => Promise<T>, options: TransactionOptions = {}): Promise<T> {
    const { dialect, dataSource } = this.host;
    const { lazy, abort, freshReads = true } = options;
    // MySQL's default level hides a rival's commit, and locks the gaps that neighbours insert into.
    const chosen = (dataSource.options as { isolationLevel?: Isolation }).isolationLevel;
    const isolation = chosen ?? (freshReads && dialect.readsFromSnapshot ? 'READ COMMITTED' : undefined);
    return this.runWith(work, {
      joined: lazy ? undefined : this.joined(options.manager),
      isolation,
      lazy,
      abort,
    });
  }

  /** What `manager.transaction()` does on a connected data source. */
  runForUser<T>(
    manager: EntityManager,
    isolation: Isolation,
    work: (manager: EntityManager) => Promise<T>,
  ): Promise<T> {
    const joined = manager.queryRunner ? manager : undefined;
    return this.runWith((transaction) => work(transaction.manager), { joined, isolation, announced: true });
  }

  /** Statements that need no transaction of their own, but should see the caller's. */
  async read<T>(work: (runner: QueryRunner) => Promise<T>, manager?: EntityManager): Promise<T> {
    const joined = this.joined(manager)?.queryRunner;
    const runner = joined ?? this.host.dataSource.createQueryRunner();
    try {
      return await work(runner);
    } finally {
      if (!joined) await runner.release();
    }
  }

  /** Runs TypeORM's own `save` or `remove`, which is several statements, in its turn. */
  inTurn<T>(manager: EntityManager, work: () => Promise<T>): Promise<T> {
    const runner = manager.queryRunner ?? this.onlyRunner();
    if (!runner) return work();
    const connection = this.host.connectionOf(runner);
    const proxied = proxyOptionsOf(runner)?.context;
    return connection.shared || proxied ? connection.exclusively(proxied, work) : work();
  }

  connectionOf(runner: QueryRunner): ConnectionState {
    return this.host.connectionOf(runner);
  }

  async runAfterCommit(hooks: readonly AfterCommit[]): Promise<void> {
    for (const hook of hooks) {
      try {
        await hook();
      } catch (error) {
        this.host.report(error);
      }
    }
  }

  /** Calls back at once, or when the transactions that are open now have ended. */
  whenIdle(callback: () => void): void {
    if (this.running === 0) callback();
    else this.onIdle = callback;
  }

  /** Asking the data source for it would make a new manager each time. */
  private onlyRunner(): QueryRunner | undefined {
    const { dialect, dataSource } = this.host;
    return dialect.singleConnection ? dataSource.driver.createQueryRunner('master') : undefined;
  }

  private isUsable({ queryRunner }: EntityManager): boolean {
    if (!queryRunner || queryRunner.isReleased) return false;
    return !this.host.connectionOf(queryRunner).retired;
  }

  private async runWith<T>(work: (transaction: Transaction) => Promise<T>, options: RunOptions): Promise<T> {
    const { dataSource } = this.host;
    const connection = this.host.connectionOf(
      options.joined?.queryRunner ?? this.onlyRunner() ?? dataSource.createQueryRunner(),
    );
    const runner = new TransactionRunner(dataSource, connection, options);
    this.running++;
    try {
      return await runner.run(work);
    } finally {
      if (--this.running === 0) this.onIdle?.();
      if (runner.due.length > 0) await this.runAfterCommit(runner.due);
    }
  }
}
