import type { EntityMetadata } from 'typeorm';
import type { Catalog } from '../catalog';
import type { Relation } from '../rows/column';
import type { RowShape } from '../rows/row-shape';

export type Mode = 'save' | 'remove' | 'softRemove' | 'recover';

/** An entity that a call of TypeORM's will look at. */
export interface Reached {
  readonly entity: object;
  readonly shape: RowShape;
  mayInsert: boolean;
  mayUpdate: boolean;
  isRoot?: boolean;
}

const CASCADES: Record<Mode, (relation: Relation) => boolean> = {
  save: (relation) => relation.isCascadeInsert || relation.isCascadeUpdate,
  remove: (relation) => relation.isCascadeRemove,
  softRemove: (relation) => relation.isCascadeSoftRemove,
  recover: (relation) => relation.isCascadeRecover,
};

/** Names a row among those of every table; undefined for an entity with no key yet. */
export function rowName({ metadata, key }: RowShape, entity: object): string | undefined {
  const id = key.of(entity);
  return id === undefined ? undefined : `${metadata.tablePath}\0${id}`;
}

/** TypeORM finds the class of an instance only from the root of a table's classes, not from one in between. */
export function ownMetadata(catalog: Catalog, metadata: EntityMetadata, entity: object): EntityMetadata {
  if (metadata.target === entity.constructor) return metadata;
  const own = catalog.find(entity.constructor)?.metadata;
  return own?.tablePath === metadata.tablePath ? own : metadata;
}

export function chartedAmong(catalog: Catalog, reached: readonly Reached[]): object[] {
  return reached.filter(({ shape }) => catalog.find(shape.metadata.target)).map(({ entity }) => entity);
}

/** The given entities and those that they cascade to. As in TypeORM, only the first copy of a row counts. */
export function reachedBy(
  catalog: Catalog,
  mode: Mode,
  roots: readonly (readonly [object, EntityMetadata])[],
): Reached[] {
  const known = new Map<unknown, Reached>();
  const reached: Reached[] = [];
  const add = (
    entity: object,
    metadata: EntityMetadata,
    mayInsert: boolean,
    mayUpdate: boolean,
  ): Reached | undefined => {
    const shape = catalog.shapeOf(ownMetadata(catalog, metadata, entity));
    const name = rowName(shape, entity) ?? entity;
    const earlier = known.get(name);
    if (earlier) {
      earlier.mayInsert ||= mayInsert;
      earlier.mayUpdate ||= mayUpdate;
      return undefined;
    }
    const entry = { entity, shape, mayInsert, mayUpdate };
    known.set(name, entry);
    reached.push(entry);
    return entry;
  };
  const follow = ({ entity, shape: { metadata } }: Reached): void => {
    const relations = metadata.relations.filter(CASCADES[mode]);
    for (const [relation, related, relatedMetadata] of metadata.extractRelationValuesFromEntity(
      entity,
      relations,
    )) {
      if (typeof related !== 'object' || related === null) continue;
      const entry = add(
        related as object,
        relatedMetadata,
        relation.isCascadeInsert,
        relation.isCascadeUpdate,
      );
      if (entry) follow(entry);
    }
  };
  const given = roots.flatMap(([entity, metadata]) => add(entity, metadata, true, true) ?? []);
  for (const root of given) root.isRoot = true;
  given.forEach(follow);
  return reached;
}
