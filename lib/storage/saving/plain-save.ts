import type { EntityManager, EntityMetadata, EntityTarget, SaveOptions } from 'typeorm';
import { peekEntityState } from '../../mixin/entity-state';
import type { Catalog } from '../catalog';
import type { Store } from '../store';
import { isEntityTarget } from '../typeorm/internals';
import { type Mode, ownMetadata, type Reached, reachedBy, rowName } from './cascade';
import { persist } from './persist';
import { persistRemoval } from './removal';

/** One of a manager's methods that write entities, from before it was wrapped. */
export type NativeMethod = (this: EntityManager, ...args: unknown[]) => Promise<unknown>;

type Root = readonly [object, EntityMetadata];

/** An object that stands for a row of another table is saved here as one that was never loaded. */
function standIn(catalog: Catalog, metadata: EntityMetadata, entity: object): object {
  if (metadata.target === entity.constructor || !catalog.find(metadata.target)) return entity;
  const own = catalog.find(peekEntityState(entity)?.model.type ?? entity.constructor);
  // What the library remembers of an object is private to it, so a proxy starts with nothing.
  return own && own.metadata.tablePath !== metadata.tablePath ? new Proxy(entity, {}) : entity;
}

/** History and work refer to a new row by the key that the database gives it. */
function withReload(options: unknown): unknown {
  return (options as SaveOptions | undefined)?.reload === false
    ? { ...(options as SaveOptions), reload: true }
    : options;
}

/** Undefined for arguments that TypeORM will refuse in its own words. */
function rootsOf(
  { dataSource, catalog }: Store,
  target: EntityTarget<object> | undefined,
  entities: unknown[],
): Root[] | undefined {
  const roots: Root[] = [];
  for (const entity of entities) {
    if (typeof entity !== 'object' || entity === null) return undefined;
    const type = target ?? entity.constructor;
    if (!dataSource.hasMetadata(type)) return undefined;
    const metadata = ownMetadata(
      catalog,
      dataSource.getMetadata(type).findInheritanceMetadata(entity),
      entity,
    );
    roots.push([standIn(catalog, metadata, entity), metadata]);
  }
  return roots;
}

/** Two copies of one row are saved one after the other, so that the second meets the first's change. */
function inRounds(store: Store, roots: readonly Root[]): Root[][] {
  if (roots.length === 1) return [[...roots]];
  const rounds: Root[][] = [];
  const copies = new Map<unknown, number>();
  for (const root of roots) {
    const [entity, metadata] = root;
    const name =
      (store.catalog.find(metadata.target) && rowName(store.catalog.shapeOf(metadata), entity)) ?? entity;
    const round = copies.get(name) ?? 0;
    copies.set(name, round + 1);
    (rounds[round] ??= []).push(root);
  }
  return rounds;
}

/** One transaction is in one tenant, which is that of the first entity that has any. */
function tenantOf({ catalog, tenancy }: Store, reached: readonly Reached[]): string | undefined {
  for (const { entity, shape } of tenancy.mayHideRows ? reached : []) {
    const binding = catalog.find(shape.metadata.target);
    const tenant = binding && tenancy.storedIn(binding, entity);
    if (typeof tenant === 'string') return tenant;
  }
  return undefined;
}

/** What a manager's `save`, `remove`, `softRemove` and `recover` do on a connected data source. */
export async function writeEntities(
  store: Store,
  mode: Mode,
  manager: EntityManager,
  method: NativeMethod,
  args: unknown[],
): Promise<unknown> {
  const target = args.length > 1 && isEntityTarget(args[0]) ? args[0] : undefined;
  const [given, options] = target ? args.slice(1) : args;
  const call = (on: EntityManager, entities: unknown): Promise<unknown> =>
    target
      ? method.call(on, target, entities, withReload(options))
      : method.call(on, entities, withReload(options));

  let roots = rootsOf(store, target, Array.isArray(given) ? given : [given]);
  const mayReach = roots?.some(([, metadata]) => store.catalog.reachesChart(metadata));
  const looked = roots && mayReach ? reachedBy(store.catalog, mode, roots) : [];
  const charted = looked.flatMap(({ shape }) => store.catalog.find(shape.metadata.target) ?? []);
  const isPending = (): boolean =>
    looked.some(({ entity, shape }) => shape.relations.some((field) => field.isPending(entity)));
  if (!roots || (charted.length === 0 && !isPending())) {
    return await store.transactions.exclusively(manager, () => method.apply(manager, args));
  }

  if (mode === 'save') {
    // When a hook saves its own entity, the transition's save writes those changes.
    roots = roots.filter(([entity, metadata]) => {
      const firing = peekEntityState(entity)?.firing;
      if (firing?.folds() !== true) return true;
      firing.foldedSave = () =>
        writeEntities(store, mode, manager, method, [metadata.target, entity, options]);
      return false;
    });
  }
  const rounds = inRounds(store, roots);
  if (rounds.length === 0) return given;
  const freshReads = charted.length === 0 || charted.some((binding) => store.hasFollowers(binding));
  await store.transactions.run(
    async (transaction) => {
      for (const round of rounds) {
        const reached = reachedBy(store.catalog, mode, round);
        const native = (on: EntityManager): Promise<unknown> =>
          call(
            on,
            round.map(([entity]) => entity),
          );
        const how = {
          since: transaction.position,
          needsTypeorm: options !== undefined,
          last: round === rounds.at(-1),
        };
        if (mode === 'save') await persist(store, transaction, reached, native, how);
        else await persistRemoval(store, transaction, mode, reached, native, how);
      }
    },
    { manager, freshReads, deferred: true, tenant: tenantOf(store, looked) },
  );
  return given;
}
