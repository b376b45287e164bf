import type { EntityManager, EntityMetadata } from 'typeorm';
import { rootOf } from '../storage/rows/column';
import type { Store } from '../storage/store';
import { chunksOf, groupBy } from '../storage/tables/chunks';
import type { Workowner } from '../workchart/compiled-workchart';
import { workownerOf } from '../workchart/owners';

type Person = Record<string, unknown>;

/** Each key is a term of one OR, and SQLite nests at most 1,000. */
const BATCH = 200;

/** The relations by which a person names one other, such as `lead`. */
function linksOf({ dataSource }: Store, owners: readonly Workowner[], metadata: EntityMetadata): string[] {
  const tables = owners.map(({ model }) => rootOf(dataSource.getMetadata(model())));
  return metadata.relations
    .filter((relation) => relation.isManyToOne || relation.isOneToOne)
    .filter((relation) => !relation.isLazy && !relation.embeddedMetadata)
    .filter(({ inverseEntityMetadata }) => tables.includes(rootOf(inverseEntityMetadata)))
    .map(({ propertyName }) => propertyName);
}

/** Sets the links that these people lack, and adds to `undo` what takes each off again. */
async function loadLinks(
  store: Store,
  manager: EntityManager,
  metadata: EntityMetadata,
  links: readonly string[],
  people: readonly Person[],
  undo: (() => void)[],
): Promise<void> {
  const { key } = store.catalog.shapeOf(metadata);
  const lacking = people.filter(
    (person) => key.of(person) !== undefined && links.some((link) => person[link] === undefined),
  );
  for (const chunk of chunksOf(lacking, BATCH)) {
    const rows = await manager.find<Person>(metadata.target, {
      where: chunk.map((person) => metadata.getEntityIdMap(person) ?? {}),
      relations: Object.fromEntries(links.map((link) => [link, true])),
      cache: false,
    });
    const byKey = new Map(rows.map((row) => [key.of(row), row]));
    for (const person of chunk) {
      for (const link of links.filter((name) => person[name] === undefined)) {
        const wasOwn = Object.hasOwn(person, link);
        const value = byKey.get(key.of(person))?.[link] ?? null;
        if (!Reflect.set(person, link, value)) continue;
        undo.push(() =>
          wasOwn ? Reflect.set(person, link, undefined) : Reflect.deleteProperty(person, link),
        );
      }
    }
  }
}

/**
 * Runs `ask` while people have their relations to other people. TypeORM cannot load a relation of a model to itself
 * eagerly, so `user.standIn` would read as nobody. They are taken off again, as the application may keep an
 * instance, and save it when they are out of date. See https://github.com/typeorm/typeorm/issues/3663.
 */
export async function withOwnerRelations<T>(
  store: Store,
  manager: EntityManager,
  owners: readonly Workowner[],
  people: readonly object[],
  ask: () => T | Promise<T>,
): Promise<T> {
  const undo: (() => void)[] = [];
  try {
    for (const [owner, alike] of groupBy(people, (person) => workownerOf(owners, person))) {
      if (!owner) continue;
      const metadata = store.dataSource.getMetadata(owner.model());
      await loadLinks(store, manager, metadata, linksOf(store, owners, metadata), alike as Person[], undo);
    }
    return await ask();
  } finally {
    for (const step of undo) step();
  }
}
