import type { DataSource, EntityManager, QueryRunner } from 'typeorm';
import type { TransactionContext } from './transaction-context';

/** Says on whose behalf a query runner is used. */
export interface ProxyOptions {
  /** The transaction that its statements belong to, wherever they are issued from. */
  readonly context?: TransactionContext;
  /** Takes charted entities as they are loaded, in place of loading their work. */
  readonly onLoad?: (entity: object) => void;
  /** Is awaited before each statement that is no SELECT. */
  readonly beforeWrite?: (() => Promise<void>) | undefined;
}

const OPTIONS = Symbol('purpose');
const RUNNER = Symbol('runner');

type RunnerProxy = QueryRunner & { [OPTIONS]?: ProxyOptions; [RUNNER]?: QueryRunner };

export function proxyOptionsOf(runner: QueryRunner | undefined): ProxyOptions | undefined {
  const proxy: RunnerProxy | undefined = runner;
  return proxy?.[OPTIONS];
}

export function realRunner(runner: QueryRunner): QueryRunner {
  return (runner as RunnerProxy)[RUNNER] ?? runner;
}

/** A manager on the same connection and transaction as `runner`, whose queries can be told from others. */
export function managerFor(dataSource: DataSource, runner: QueryRunner, given: ProxyOptions): EntityManager {
  const options = { context: proxyOptionsOf(runner)?.context, ...given };
  let manager: unknown;
  const proxy = new Proxy(realRunner(runner), {
    get(target, key): unknown {
      if (key === OPTIONS) return options;
      if (key === RUNNER) return target;
      if (key === 'manager') return manager;
      if (key === 'isTransactionActive' && options.context?.begin) return true;
      if (key === 'isReleased' && options.context?.expired) return true;
      return Reflect.get(target, key);
    },
    set(target, key, value): boolean {
      if (key !== 'manager') return Reflect.set(target, key, value);
      manager = value;
      return true;
    },
  });
  return dataSource.createEntityManager(proxy);
}
