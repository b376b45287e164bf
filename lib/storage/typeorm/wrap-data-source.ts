import type { DataSource, EntityManager, QueryRunner } from 'typeorm';
import { Store, type StoreOptions } from '../store';
import type { ConnectionState } from '../transactions/connection-state';
import { Hydration } from './hydration';
import { Overrides } from './overrides';
import { realRunner } from './runner-proxy';
import { wrapUnchangedFields } from './unchanged-fields';
import { wrapLoading } from './wrap-loading';
import { wrapManager, type Wrappers } from './wrap-manager';
import { wrapRunner } from './wrap-runner';

type CreateManager = (runner?: QueryRunner) => EntityManager;

/** By data source, what a closed flow has left in place for the transactions that were still open. */
const leftovers = new WeakMap<DataSource, Overrides>();

/** Puts all of the library's wrappers on one data source, and takes them off again. */
export class DataSourceWrapper implements Wrappers {
  readonly store: Store;
  readonly hydration: Hydration;
  readonly overrides = new Overrides();
  /** Names a runner's state. In a WeakMap, each short-lived runner would survive the quick garbage collections. */
  private readonly connection = Symbol('connection');

  constructor(dataSource: DataSource, options: StoreOptions) {
    this.store = new Store(dataSource, options, (runner) => this.connectionOf(runner));
    this.hydration = new Hydration(this.store, this.overrides);
  }

  apply(beforeDestroy: () => Promise<void>): void {
    const { overrides } = this;
    const { dataSource, dialect, catalog } = this.store;
    leftovers.get(dataSource)?.undo();
    wrapManager(this, dataSource.manager, true);
    // Relies on createQueryRunner() making each runner's manager with this method.
    overrides.replace<CreateManager>(dataSource, 'createEntityManager', (create) => (runner) => {
      if (runner) this.connectionOf(runner);
      const manager = create.call(dataSource, runner);
      wrapManager(this, manager, false);
      return manager;
    });
    // SQLite's one runner may be in the user's hands already.
    if (dialect.singleConnection) dataSource.createQueryRunner();
    const stopWatching = dialect.watchPool?.(dataSource.driver);
    if (stopWatching) overrides.onUndo(stopWatching);
    wrapUnchangedFields(
      overrides,
      dataSource,
      catalog.bindings.map(({ shape }) => shape),
    );
    wrapLoading(this);
    overrides.replace(dataSource, 'destroy', (destroy: () => Promise<void>) => async () => {
      await beforeDestroy();
      await destroy.call(dataSource);
    });
  }

  /** A transaction that is open keeps its guarantees, so the wrappers stay until it has ended. */
  undo(): void {
    leftovers.set(this.store.dataSource, this.overrides);
    this.store.transactions.whenIdle(() => this.overrides.undo());
  }

  private connectionOf(given: QueryRunner): ConnectionState {
    const runner = realRunner(given);
    return ((runner as unknown as Record<symbol, ConnectionState>)[this.connection] ??= wrapRunner(
      this,
      runner,
    ));
  }
}
