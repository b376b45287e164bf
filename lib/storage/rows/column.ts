import type { DataSource, EntityMetadata, ValueTransformer } from 'typeorm';

export type Column = EntityMetadata['columns'][number];
export type Relation = EntityMetadata['relations'][number];

function transformersOf({ transformer }: Column): ValueTransformer[] {
  return transformer ? [transformer].flat() : [];
}

export function transformTo(column: Column, value: unknown): unknown {
  return column.transformer
    ? transformersOf(column).reduce((result, step): unknown => step.to(result), value)
    : value;
}

export function transformFrom(column: Column, value: unknown): unknown {
  return transformersOf(column).reduceRight((result, step): unknown => step.from(result), value);
}

/** A value as a statement's parameter. */
export function parameterFor({ driver }: DataSource, column: Column, value: unknown): unknown {
  const stored: unknown = driver.preparePersistentValue(value, column);
  // better-sqlite3 binds every number as a float, which a text column would keep as "1.0".
  // https://github.com/WiseLibs/better-sqlite3/issues/627
  return typeof stored === 'number' && /char|text|clob/.test(driver.normalizeType(column))
    ? String(stored)
    : stored;
}

export function rootOf(metadata: EntityMetadata): EntityMetadata {
  const parent = metadata.parentEntityMetadata as EntityMetadata | undefined;
  return parent && metadata.tableType === 'entity-child' ? rootOf(parent) : metadata;
}

/** One property of an entity, which may sit in an embedded object. */
export class Property {
  private readonly parents: readonly string[];

  constructor(
    owner: Column | Relation,
    private readonly name: string,
  ) {
    this.parents = owner.embeddedMetadata?.parentPropertyNames ?? [];
  }

  read(entity: object): unknown {
    return this.holder(entity)?.[this.name];
  }

  /** Does nothing where the embedded object is missing. */
  write(entity: object, value: unknown): void {
    const holder = this.holder(entity);
    if (holder) holder[this.name] = value;
  }

  protected holder(entity: object): Record<string, unknown> | undefined {
    let holder = entity as Record<string, unknown> | undefined;
    if (this.parents.length === 0) return holder;
    for (const parent of this.parents) holder = (holder?.[parent] ?? undefined) as typeof holder;
    return holder;
  }
}
