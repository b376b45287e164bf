import type { EntityManager, QueryRunner } from 'typeorm';
import { type NativeMethod, writeEntities } from '../saving/plain-save';
import type { Store } from '../store';
import type { Isolation } from '../transactions/transaction-tracker';
import type { Hydration } from './hydration';
import type { Overrides } from './overrides';

type Callback = (manager: EntityManager) => Promise<unknown>;
type Transact = (first: Isolation | Callback, second?: Callback) => Promise<unknown>;
type Execute = (
  this: { expressionMap: { relationLoadStrategy: string } },
  runner: QueryRunner,
) => Promise<{ entities: object[] }>;

const MODES = ['save', 'remove', 'softRemove', 'recover'] as const;

/** What the wrappers of one data source share. */
export interface Wrappers {
  readonly store: Store;
  readonly hydration: Hydration;
  readonly overrides: Overrides;
}

/** Relies on repositories and Active Record calling these methods of their manager. */
export function wrapManager(
  { store, hydration, overrides }: Wrappers,
  manager: EntityManager,
  lasting: boolean,
): void {
  for (const mode of MODES) {
    const wrap =
      (method: NativeMethod): NativeMethod =>
      (...args) =>
        writeEntities(store, mode, manager, method, args);
    overrides.replace(manager, mode, wrap, lasting);
  }

  const wrapTransaction =
    (transact: Transact): Transact =>
    (first, second) => {
      const work = typeof first === 'function' ? first : second;
      if (!work || manager.queryRunner?.isReleased) return transact.call(manager, first, second);
      return store.transactions.runForUser(manager, typeof first === 'string' ? first : undefined, work);
    };
  overrides.replace(manager, 'transaction', wrapTransaction, lasting);

  // This protected method is the first to see relations that were loaded by queries of their own.
  const wrapExecute = (execute: Execute): Execute =>
    function (runner) {
      const loading = execute.call(this, runner);
      if (this.expressionMap.relationLoadStrategy !== 'query') return loading;
      return loading.then((result) => (hydration.noteRelations(result.entities), result));
    };
  const wrapCreate =
    (create: (...args: unknown[]) => object) =>
    (...args: unknown[]) => {
      const query = create.apply(manager, args);
      overrides.replace(query, 'executeEntitiesAndRawResults', wrapExecute, false);
      return query;
    };
  overrides.replace(manager, 'createQueryBuilder', wrapCreate, lasting);
}
