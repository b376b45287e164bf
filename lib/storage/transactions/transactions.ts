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
import type { Isolation, Link } from './link';
import { Scope } from './scope';
import type { Transaction } from './transaction';
import { Unit, type UnitOptions } from './unit';
import { purposeOf } from './view';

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
  linkOf(runner: QueryRunner): Link;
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
    const refusal = Scope.callerAbort()?.refusal();
    if (refusal) throw refusal;
    if (purposeOf(given?.queryRunner)?.scope?.expired) throw new QueryRunnerAlreadyReleasedError();
    if (given && this.isUsable(given)) return given;
    for (let scope = Scope.current(); scope; scope = scope.parent) {
      if (scope.open && scope.manager && dataSourceOf(scope.manager) === this.host.dataSource)
        return scope.manager;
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
    return this.runUnit(work, {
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
    return this.runUnit((transaction) => work(transaction.manager), { joined, isolation, announced: true });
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
    const link = this.host.linkOf(runner);
    const viewed = purposeOf(runner)?.scope;
    return link.shared || viewed ? link.exclusively(viewed, work) : work();
  }

  linkOf(runner: QueryRunner): Link {
    return this.host.linkOf(runner);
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
    return !this.host.linkOf(queryRunner).retired;
  }

  private async runUnit<T>(work: (transaction: Transaction) => Promise<T>, options: UnitOptions): Promise<T> {
    const { dataSource } = this.host;
    const link = this.host.linkOf(
      options.joined?.queryRunner ?? this.onlyRunner() ?? dataSource.createQueryRunner(),
    );
    const unit = new Unit(dataSource, link, options);
    this.running++;
    try {
      return await unit.run(work);
    } finally {
      if (--this.running === 0) this.onIdle?.();
      if (unit.due.length > 0) await this.runAfterCommit(unit.due);
    }
  }
}
