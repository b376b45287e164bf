import type { DataSource, EntityManager, QueryRunner } from 'typeorm';
import type { Handling } from './dialects/wire';
import { Hydration } from './hydration';
import type { Column, Relation } from './rows/column';
import { columnsToHide, isHidden, relationsToHide } from './rows/unchanged-fields';
import { type NativeMethod, writeEntities } from './saving/plain-save';
import { Store, type StoreOptions } from './store';
import { type Isolation, ConnectionState, type Originals } from './transactions/connection-state';
import { proxyOptionsOf, realRunner } from './transactions/runner-proxy';

type Method = (this: never, ...args: never[]) => unknown;
type Callback = (manager: EntityManager) => Promise<unknown>;

/** Events that entities cannot listen to. TypeORM spends several promises on each, also when no one hears it. */
const FOR_SUBSCRIBERS = new Set([
  'BeforeQuery',
  'BeforeTransactionStart',
  'AfterTransactionStart',
  'BeforeTransactionCommit',
  'AfterTransactionCommit',
]);
const UNHEARD = Promise.resolve();

/** By data source, what a closed flow has left in place for the transactions that were still open. */
const leftovers = new WeakMap<DataSource, () => void>();

/**
 * Everything that the library wraps. Each wrapper is a property of one data source's own objects, never of a
 * prototype. Those on short-lived objects are not tracked; they pass calls through once `undo()` has run.
 */
export class Wrapping {
  readonly store: Store;
  private readonly hydration: Hydration;
  private readonly connections = new WeakMap<QueryRunner, ConnectionState>();
  private readonly watched = new Set<Column>();
  private readonly undos: (() => void)[] = [];
  private active = true;

  constructor(
    private readonly dataSource: DataSource,
    options: StoreOptions,
  ) {
    this.store = new Store(dataSource, options, (runner) => this.connectionOf(runner));
    this.hydration = new Hydration(this.store, (column) => this.watchColumn(column));
  }

  apply(beforeDestroy: () => Promise<void>): void {
    const { dataSource, hydration } = this;
    leftovers.get(dataSource)?.();
    this.wrapManager(dataSource.manager, true);
    this.override(
      dataSource,
      'createEntityManager',
      true,
      (create: (runner?: QueryRunner) => EntityManager) => (runner?: QueryRunner) => {
        if (runner) this.connectionOf(runner);
        return this.wrapManager(create.call(dataSource, runner), false);
      },
    );
    // SQLite's one runner may be in the user's hands already.
    if (this.store.dialect.singleConnection) dataSource.createQueryRunner();
    const unguard = this.store.dialect.guardPool?.(dataSource.driver);
    if (unguard) this.undos.push(unguard);
    this.hideUnchangedFields();
    this.watchLazyLoads();
    this.override(dataSource, 'destroy', true, (destroy: () => Promise<void>) => async () => {
      await beforeDestroy();
      await destroy.call(dataSource);
    });
    for (const binding of this.store.catalog.bindings) {
      type Create = (
        runner?: QueryRunner,
        options?: { fromDeserializer?: boolean; pojo?: boolean },
      ) => object;
      this.override<Create>(binding.metadata, 'create', true, (create) => (runner, options) => {
        const entity = create.call(binding.metadata, runner, options);
        if (options?.fromDeserializer && !options.pojo) hydration.made(binding, entity, runner);
        return entity;
      });
    }
  }

  /** A transaction that is open keeps its guarantees, so the wrappers stay until it has ended. */
  undo(): void {
    const unwrap = (): void => {
      this.active = false;
      for (const undo of this.undos.splice(0).reverse()) undo();
    };
    leftovers.set(this.dataSource, unwrap);
    this.store.transactions.whenIdle(unwrap);
  }

  private override<M extends Method>(
    target: object,
    name: string,
    lasting: boolean,
    wrap: (original: M) => M,
  ): void {
    const holder = target as Record<string, M>;
    const original = holder[name] as M;
    const wasOwn = lasting && Object.hasOwn(target, name);
    const wrapped = wrap(original);
    const isActive = (): boolean => this.active;
    const guarded = function (this: never, ...args: never[]): unknown {
      return (isActive() ? wrapped : original).apply(this, args);
    } as M;
    holder[name] = guarded;
    if (!lasting) return;
    this.undos.push(() => {
      // Another package may have wrapped ours since, and then it stays as a pass-through.
      if (holder[name] !== guarded) return;
      if (wasOwn) holder[name] = original;
      else Reflect.deleteProperty(target, name);
    });
  }

  private watchColumn(column: Column): void {
    if (this.watched.has(column)) return;
    this.watched.add(column);
    this.override(
      column,
      'setEntityValue',
      true,
      (set: (entity: object, value: unknown) => void) => (entity: object, value: unknown) => {
        this.hydration.filled(entity, column);
        set.call(column, entity, value);
      },
    );
  }

  private hideUnchangedFields(): void {
    type Get = (entity: object, flag?: boolean) => unknown;
    type Put = (entity: object, value: unknown) => void;
    const shapes = this.store.catalog.bindings.map(({ shape }) => shape);
    const columns = new Set(
      shapes.flatMap((shape) => columnsToHide(this.dataSource, shape)).map(({ column }) => column),
    );
    const relations = new Set(shapes.flatMap(relationsToHide).map(({ relation }) => relation));
    for (const member of [...columns, ...relations]) {
      this.override<Get>(
        member,
        'getEntityValue',
        true,
        (get) => (entity, flag) => (isHidden(entity, member) ? undefined : get.call(member, entity, flag)),
      );
    }
    // After an update TypeORM sets every nullable column that it read as absent to null.
    for (const column of columns) {
      this.override<Put>(column, 'setEntityValue', true, (set) => (entity, value) => {
        if (value !== null || !isHidden(entity, column)) set.call(column, entity, value);
      });
    }
  }

  private watchLazyLoads(): void {
    type Load = (relation: Relation, entity: object, ...rest: unknown[]) => Promise<unknown[]>;
    const { relationLoader } = this.dataSource;
    this.override<Load>(relationLoader, 'load', true, (load) => async (relation, entity, ...rest) => {
      const related = await load.call(relationLoader, relation, entity, ...rest);
      if (relation.isLazy) this.hydration.noteLazyRelation(entity, relation, related);
      return related;
    });
  }

  private wrapManager(manager: EntityManager, lasting: boolean): EntityManager {
    const { store, hydration } = this;
    for (const mode of ['save', 'remove', 'softRemove', 'recover'] as const) {
      this.override<NativeMethod>(
        manager,
        mode,
        lasting,
        (method) =>
          (...args) =>
            writeEntities(store, mode, manager, method, args),
      );
    }
    type Transact = (first: Isolation | Callback, second?: Callback) => Promise<unknown>;
    this.override<Transact>(manager, 'transaction', lasting, (transact) => (first, second) => {
      const work = typeof first === 'function' ? first : second;
      if (!work || manager.queryRunner?.isReleased) return transact.call(manager, first, second);
      return store.transactions.runForUser(manager, typeof first === 'string' ? first : undefined, work);
    });
    this.override(
      manager,
      'createQueryBuilder',
      lasting,
      (create: (...args: unknown[]) => object) =>
        (...args: unknown[]) => {
          type Execute = (
            this: { expressionMap: { relationLoadStrategy: string } },
            runner: QueryRunner,
          ) => Promise<{ entities: object[] }>;
          const query = create.apply(manager, args);
          this.override<Execute>(
            query,
            'executeEntitiesAndRawResults',
            false,
            (execute) =>
              function (runner) {
                const loading = execute.call(this, runner);
                if (this.expressionMap.relationLoadStrategy !== 'query') return loading;
                return loading.then((result) => (hydration.noteRelations(result.entities), result));
              },
          );
          return query;
        },
    );
    return manager;
  }

  private connectionOf(given: QueryRunner): ConnectionState {
    const runner = realRunner(given);
    return this.connections.get(runner) ?? this.wrapRunner(runner);
  }

  private wrapRunner(runner: QueryRunner): ConnectionState {
    const { dialect, transactions } = this.store;
    const lasting = dialect.singleConnection;
    const originals: Originals = {
      startTransaction: runner.startTransaction.bind(runner),
      commitTransaction: runner.commitTransaction.bind(runner),
      rollbackTransaction: runner.rollbackTransaction.bind(runner),
    };
    const wire = this.store.wireOf(runner);
    const connection = new ConnectionState(runner, dialect, originals, wire);
    this.connections.set(runner, connection);
    const inTurn = (caller: QueryRunner, work: () => Promise<void>): Promise<void> =>
      connection.control(proxyOptionsOf(caller)?.context, work);

    this.override<Method>(
      runner,
      'query',
      lasting,
      () =>
        function (
          this: QueryRunner,
          sql: string,
          parameters?: unknown,
          structured?: boolean,
          handling?: Handling,
        ) {
          const { context, beforeWrite } = proxyOptionsOf(this) ?? {};
          if (!beforeWrite || sql.startsWith('SELECT'))
            return connection.query(context, sql, parameters, structured, handling);
          return beforeWrite().then(() => connection.query(context, sql, parameters, structured, handling));
        },
    );
    this.override<Method>(
      runner,
      'startTransaction',
      lasting,
      () =>
        function (this: QueryRunner, isolation?: Isolation) {
          return inTurn(this, () => connection.start(isolation));
        },
    );
    this.override<Method>(
      runner,
      'rollbackTransaction',
      lasting,
      () =>
        function (this: QueryRunner) {
          return inTurn(this, () => connection.rollback());
        },
    );
    this.override<Method>(
      runner,
      'commitTransaction',
      lasting,
      () =>
        async function (this: QueryRunner) {
          try {
            await inTurn(this, () => originals.commitTransaction());
          } finally {
            await transactions.runAfterCommit(connection.journal.takeDue());
          }
        },
    );
    type Connect = () => Promise<unknown>;
    if (wire.flush) {
      this.override<Connect>(
        runner,
        'connect',
        lasting,
        (connect) => () => wire.flush?.()?.then(() => connect.call(runner)) ?? connect.call(runner),
      );
    }
    type Broadcast = (event: string, ...args: unknown[]) => Promise<void>;
    this.override<Broadcast>(runner.broadcaster, 'broadcast', lasting, (broadcast) => (event, ...args) => {
      if (this.dataSource.subscribers.length === 0 && FOR_SUBSCRIBERS.has(event)) return UNHEARD;
      const loading = event === 'Load' ? this.hydration.announce(runner) : undefined;
      const go = (): Promise<void> => broadcast.call(runner.broadcaster, event, ...args);
      return loading ? loading.then(go) : go();
    });
    return connection;
  }
}
