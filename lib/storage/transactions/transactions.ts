import { type EntityManager, type QueryRunner, QueryRunnerAlreadyReleasedError } from 'typeorm';
import { InvalidArgument } from '../../errors';
import { isThenable } from '../../flowchart/maybe-async';
import type { Database } from '../dialects/send';
import { dataSourceOf, onlyRunner } from '../typeorm/internals';
import { proxyOptionsOf } from '../typeorm/runner-proxy';
import type { AfterCommit } from './journal';
import type { ConnectionState } from './connection-state';
import { TransactionContext } from './transaction-context';
import type { Transaction } from './transaction';
import { TransactionRunner, type RunOptions } from './transaction-runner';
import type { Isolation } from './transaction-tracker';

export interface TransactionOptions extends Pick<
  RunOptions,
  'lazy' | 'deferred' | 'beforeSavepoint' | 'abort'
> {
  /** The caller's `call.manager`. */
  readonly manager?: EntityManager | undefined;
  /** It joins no transaction of the caller's, and neither does a lazy one. */
  readonly separate?: boolean;
  /** False saves a statement on MySQL, where the work reads nothing that others may change. */
  readonly freshReads?: boolean;
  /** Whose entity, item or job it is for. */
  readonly tenant?: string | null | undefined;
}

export interface TransactionsHost extends Database {
  /** The `manager` option. */
  readonly ambientManager: (() => EntityManager | null | undefined) | undefined;
  /** The `inTenant` option. */
  readonly inTenant: ((tenant: string, manager: EntityManager) => unknown) | undefined;
  connectionOf(runner: QueryRunner): ConnectionState;
  report(error: unknown): void;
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
    const { dialect, dataSource, inTenant } = this.host;
    const { lazy, beforeSavepoint, abort, tenant, separate = lazy, freshReads = true } = options;
    // MySQL's default level hides a rival's commit, and locks the gaps that neighbours insert into.
    const chosen = (dataSource.options as { isolationLevel?: Isolation }).isolationLevel;
    const isolation = chosen ?? (freshReads && dialect.readsFromSnapshot ? 'READ COMMITTED' : undefined);
    const joined = separate ? undefined : this.joined(options.manager);
    const deferred = options.deferred && !inTenant;
    const onBegin = inTenant && typeof tenant === 'string' ? inTenant.bind(null, tenant) : undefined;
    return this.runWith(work, { joined, isolation, lazy, deferred, beforeSavepoint, abort, tenant, onBegin });
  }

  /** Gives reads a transaction in which `inTenant` has run, unless they have no tenant or the caller has a transaction. */
  forTenant<T>(
    tenant: string | null | undefined,
    manager: EntityManager | undefined,
    work: () => Promise<T>,
  ): Promise<T> {
    const isNeeded =
      this.host.inTenant &&
      typeof tenant === 'string' &&
      !this.joined(manager)?.queryRunner?.isTransactionActive;
    return isNeeded ? this.run(work, { manager, tenant }) : work();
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
  async read<T>(
    work: (runner: QueryRunner) => Promise<T>,
    manager?: EntityManager,
    tenant?: string | null,
  ): Promise<T> {
    if (tenant !== undefined) return await this.forTenant(tenant, manager, () => this.read(work, manager));
    const joined = this.joined(manager)?.queryRunner;
    const runner = joined ?? this.host.dataSource.createQueryRunner();
    try {
      return await work(runner);
    } finally {
      if (!joined) await runner.release();
    }
  }

  /** Runs TypeORM's own `save` or `remove`, which is several statements, with the connection to itself. */
  exclusively<T>(manager: EntityManager, work: () => Promise<T>): Promise<T> {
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
        const result = hook();
        if (isThenable(result)) await result;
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

  private onlyRunner(): QueryRunner | undefined {
    const { dialect, dataSource } = this.host;
    return dialect.singleConnection ? onlyRunner(dataSource) : undefined;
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
    const runner = new TransactionRunner(this.host, connection, options);
    this.running++;
    try {
      return await runner.run(work);
    } finally {
      if (--this.running === 0) this.onIdle?.();
      if (runner.due.length > 0) await this.runAfterCommit(runner.due);
    }
  }
}
