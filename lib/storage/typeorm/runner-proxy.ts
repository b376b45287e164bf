import type { DataSource, EntityManager, QueryRunner } from 'typeorm';
import type { TransactionContext } from '../transactions/transaction-context';

/** Says on whose behalf a query runner is used. */
export interface ProxyOptions {
  /** The transaction that its statements belong to, wherever they are issued from. */
  readonly context?: TransactionContext | undefined;
  /** Takes charted entities as they are loaded, in place of loading their work. Such a query reads no cache. */
  readonly onLoad?: (entity: object) => void;
  /** Sends each statement that is no SELECT. */
  readonly aroundWrite?: (sql: string, send: () => Promise<unknown>) => Promise<unknown>;
}

const OPTIONS = Symbol('options');
const RUNNER = Symbol('runner');

type RunnerProxy = QueryRunner & { [OPTIONS]?: ProxyOptions; [RUNNER]?: QueryRunner };

export function proxyOptionsOf(runner: QueryRunner | undefined): ProxyOptions | undefined {
  const proxy: RunnerProxy | undefined = runner;
  return proxy?.[OPTIONS];
}

export function realRunner(runner: QueryRunner): QueryRunner {
  return (runner as RunnerProxy)[RUNNER] ?? runner;
}

/**
 * The same connection and transaction as `runner`, with statements that can be told from others. It relies on TypeORM
 * doing all of a call's work through the runner that its manager was made with, and that runner's `manager`.
 */
export function runnerProxy(dataSource: DataSource, runner: QueryRunner, options: ProxyOptions): QueryRunner {
  const { context } = options;
  let manager: unknown;
  return new Proxy(realRunner(runner), {
    get(target, key, proxy: QueryRunner): unknown {
      if (key === OPTIONS) return options;
      if (key === RUNNER) return target;
      if (key === 'manager') return (manager ??= dataSource.createEntityManager(proxy));
      if (key === 'isReleased' && context?.expired) return true;
      if (context?.begin) {
        if (key === 'isTransactionActive') return true;
        // Code that takes the driver's own connection must find the transaction begun.
        if (key === 'connect') return () => Promise.resolve(context.wake()).then(() => target.connect());
      }
      return (target as unknown as Record<typeof key, unknown>)[key];
    },
    set(target, key, value): boolean {
      if (key !== 'manager') return Reflect.set(target, key, value);
      manager = value;
      return true;
    },
  });
}

export function managerFor(dataSource: DataSource, runner: QueryRunner, given: ProxyOptions): EntityManager {
  return runnerProxy(dataSource, runner, { context: proxyOptionsOf(runner)?.context, ...given }).manager;
}
