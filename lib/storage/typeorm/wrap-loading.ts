import type { QueryRunner } from 'typeorm';
import type { Relation } from '../rows/column';
import { proxyOptionsOf } from './runner-proxy';
import type { Wrappers } from './wrap-manager';

type Create = (runner?: QueryRunner, options?: { fromDeserializer?: boolean; pojo?: boolean }) => object;
type Load = (relation: Relation, entity: object, ...rest: unknown[]) => Promise<unknown[]>;
type FromCache = (options: unknown, runner?: QueryRunner) => Promise<unknown>;
type IntoCache = (options: unknown, saved: unknown, runner?: QueryRunner) => Promise<void>;

/** Lets the library see each charted entity and lazy relation that TypeORM loads. */
export function wrapLoading({ store: { dataSource, catalog }, hydration, overrides }: Wrappers): void {
  // Relies on `fromDeserializer`, by which a query asks for the instance that it will fill.
  for (const binding of catalog.bindings) {
    overrides.replace<Create>(binding.metadata, 'create', (create) => (runner, options) => {
      const entity = create.call(binding.metadata, runner, options);
      if (options?.fromDeserializer && !options.pojo) hydration.made(binding, entity, runner);
      return entity;
    });
  }

  const { relationLoader, queryResultCache: cache } = dataSource;
  overrides.replace<Load>(relationLoader, 'load', (load) => async (relation, entity, ...rest) => {
    const related = await load.call(relationLoader, relation, entity, ...rest);
    if (relation.isLazy) hydration.noteLazyRelation(entity, relation, related);
    return related;
  });

  // With `alwaysEnabled`, TypeORM's save() compares an entity with a cached row, and so skips a change back to it.
  if (!cache) return;
  const isOurs = (runner: QueryRunner | undefined): boolean => proxyOptionsOf(runner)?.onLoad !== undefined;
  overrides.replace<FromCache>(
    cache,
    'getFromCache',
    (get) => (options, runner) =>
      isOurs(runner) ? Promise.resolve(undefined) : get.call(cache, options, runner),
  );
  overrides.replace<IntoCache>(
    cache,
    'storeInCache',
    (put) => (options, saved, runner) =>
      isOurs(runner) ? Promise.resolve() : put.call(cache, options, saved, runner),
  );
}
