import type { EntityMetadata } from 'typeorm';
import type { Mapping } from '../../flowchart/validation/executor';
import { type Fields, peekEntityState } from '../../mixin/entity-state';

type Embedded = EntityMetadata['embeddeds'][number];
type Relation = EntityMetadata['relations'][number];

/** Whether a related object stands for a row that exists, and so may hold only some of its columns. */
function isStored({ inverseEntityMetadata: metadata, isCascadeInsert }: Relation, value: object): boolean {
  if (peekEntityState(value)?.snapshot) return true;
  // Under a cascade, an object with a key of the application's choosing may be a new row.
  return (
    metadata.hasId(value) && (!isCascadeInsert || metadata.primaryColumns.some((key) => key.isGenerated))
  );
}

/** Tells validation the classes of an entity's relations and embedded objects, and what was not loaded of them. */
export class EntityMapping implements Mapping {
  constructor(
    private readonly metadata: EntityMetadata,
    private readonly isPartial = false,
    private readonly embedded?: Embedded,
  ) {}

  classOf(property: string): unknown {
    return this.relation(property)?.inverseEntityMetadata.target ?? this.embeddedAt(property)?.type;
  }

  nested(property: string, value: object): Mapping | undefined {
    const relation = this.relation(property);
    if (relation) {
      const metadata = relation.inverseEntityMetadata;
      const subclass = metadata.childEntityMetadatas.find(({ target }) => target === value.constructor);
      return new EntityMapping(subclass ?? metadata, isStored(relation, value));
    }
    const embedded = this.embeddedAt(property);
    return embedded && new EntityMapping(this.metadata, this.isPartial, embedded);
  }

  unloaded(object: object): string[] {
    const { metadata, isPartial } = this;
    if (!isPartial && metadata.lazyRelations.length === 0) return [];
    const fields = object as Fields;
    // Reading a lazy relation would start a query outside the transaction.
    const lazy = this.own(metadata.lazyRelations).map(({ propertyName }) => propertyName);
    const names = lazy.filter(
      (name) => fields[`__${name}__`] === undefined && !fields[`__promise_${name}__`],
    );
    if (!isPartial) return names;
    const { embeddeds } = this.embedded ?? metadata;
    for (const { propertyName } of [
      ...this.own(metadata.columns),
      ...this.own(metadata.relations),
      ...embeddeds,
    ]) {
      if (!lazy.includes(propertyName) && fields[propertyName] === undefined) names.push(propertyName);
    }
    return names;
  }

  /** The members of this object itself, without those of the objects embedded in it. */
  private own<T extends { embeddedMetadata?: Embedded }>(members: readonly T[]): T[] {
    return members.filter(({ embeddedMetadata }) => embeddedMetadata === this.embedded);
  }

  private relation(property: string): Relation | undefined {
    return this.own(this.metadata.relations).find(({ propertyName }) => propertyName === property);
  }

  private embeddedAt(property: string): Embedded | undefined {
    return (this.embedded ?? this.metadata).embeddeds.find(({ propertyName }) => propertyName === property);
  }
}
