import type { DataSource, EntityManager, QueryRunner } from 'typeorm';
import type { Scope } from './scope';

/** Says on whose behalf a query runner is used. */
export interface Purpose {
  /** The transaction that its statements belong to, wherever they are issued from. */
  readonly scope?: Scope;
  /** Takes charted entities as they are loaded, in place of loading their work. */
  readonly onLoad?: (entity: object) => void;
  /** Is awaited before each statement that is no SELECT. */
  readonly beforeWrite?: (() => Promise<void>) | undefined;
}

const PURPOSE = Symbol('purpose');
const RUNNER = Symbol('runner');

type View = QueryRunner & { [PURPOSE]?: Purpose; [RUNNER]?: QueryRunner };

export function purposeOf(runner: QueryRunner | undefined): Purpose | undefined {
  const view: View | undefined = runner;
  return view?.[PURPOSE];
}

export function realRunner(runner: QueryRunner): QueryRunner {
  return (runner as View)[RUNNER] ?? runner;
}

/** A manager on the same connection and transaction as `runner`, whose queries can be told from others. */
export function managerFor(dataSource: DataSource, runner: QueryRunner, given: Purpose): EntityManager {
  const purpose = { scope: purposeOf(runner)?.scope, ...given };
  let manager: unknown;
  const view = new Proxy(realRunner(runner), {
    get(target, key): unknown {
      if (key === PURPOSE) return purpose;
      if (key === RUNNER) return target;
      if (key === 'manager') return manager;
      if (key === 'isTransactionActive' && purpose.scope?.begin) return true;
      if (key === 'isReleased' && purpose.scope?.expired) return true;
      return Reflect.get(target, key);
    },
    set(target, key, value): boolean {
      if (key !== 'manager') return Reflect.set(target, key, value);
      manager = value;
      return true;
    },
  });
  return dataSource.createEntityManager(view);
}
