import type { DataSource, EntityMetadata } from 'typeorm';
import { escapedTable } from '../tables/table';
import { lazyProperties } from '../typeorm/internals';
import { type Column, parameterFor, Property, type Relation } from './column';
import { compileSnapshot } from './compile-snapshot';
import { RowKey } from './row-key';
import { fingerprint } from './values';

/**
 * What an instance held at one moment: a fingerprint for each column, then for each relation. One more slot
 * holds the last version that the copy saw whole, when its own is newer than that.
 */
export type Snapshot = readonly unknown[];

export class ColumnField extends Property {
  /** The column's name, escaped for SQL. */
  readonly sqlName: string;

  constructor(
    private readonly dataSource: DataSource,
    readonly column: Column,
    readonly slot: number,
  ) {
    super(column, column.propertyName);
    this.sqlName = dataSource.driver.escape(column.databaseName);
  }

  /** A value as a statement's parameter. */
  parameter(value: unknown): unknown {
    return parameterFor(this.dataSource, this.column, value);
  }

  /** A value from the driver as an entity would hold it. */
  hydrate(value: unknown): unknown {
    return this.dataSource.driver.prepareHydratedValue(value, this.column);
  }

  get plainName(): string | undefined {
    return this.column.embeddedMetadata ? undefined : this.column.propertyName;
  }

  print(entity: object): unknown {
    return fingerprint(this.column, this.read(entity));
  }

  /** Creates embedded objects on the way. */
  set(entity: object, value: unknown): void {
    if (value === undefined) this.write(entity, value);
    else this.column.setEntityValue(entity, value);
  }

  /** Whether the value differs from the snapshot. A function always does, since it is SQL to run on each save. */
  changed(entity: object, snapshot: Snapshot): boolean {
    const print = this.print(entity);
    return print !== undefined && (typeof print === 'function' || !Object.is(print, snapshot[this.slot]));
  }
}

export class RelationField extends Property {
  readonly many: boolean;

  constructor(
    readonly relation: Relation,
    readonly slot: number,
    private readonly key: RowKey,
  ) {
    super(relation, relation.isLazy ? lazyProperties(relation).value : relation.propertyName);
    this.many = relation.isOneToMany || relation.isManyToMany;
  }

  /** A lazy relation was given a promise, whose value is not there yet. */
  isPending(entity: object): boolean {
    return this.relation.isLazy && this.holder(entity)?.[lazyProperties(this.relation).promise] !== undefined;
  }

  override write(entity: object, value: unknown): void {
    const holder = this.relation.isLazy && value === undefined ? this.holder(entity) : undefined;
    if (!holder) return super.write(entity, value);
    // While it is marked as loaded, TypeORM would answer with nothing for ever.
    const { value: held, loaded } = lazyProperties(this.relation);
    for (const name of [held, loaded]) Reflect.deleteProperty(holder, name);
  }

  /** An entity with no key equals nothing, itself included. */
  keyOf(related: unknown): unknown {
    if (typeof related === 'object' && related !== null) return this.key.of(related) ?? Number.NaN;
    return typeof related === 'number' ? String(related) : related;
  }

  print(entity: object): unknown {
    const value = this.read(entity);
    return Array.isArray(value) ? value.map((related) => this.keyOf(related)) : this.keyOf(value);
  }

  changed(entity: object, snapshot: Snapshot): boolean {
    if (this.isPending(entity)) return true;
    const now = this.print(entity);
    const before = snapshot[this.slot];
    if (!Array.isArray(now) || !Array.isArray(before)) return now !== undefined && now !== before;
    return now.length !== before.length || now.some((key, position) => key !== before[position]);
  }
}

/** The columns and relations of one entity class, ready for quick reading. */
export class RowShape {
  /** The table's name, escaped for SQL. */
  readonly table: string;
  readonly key: RowKey;
  readonly columns: readonly ColumnField[];
  readonly relations: readonly RelationField[];
  readonly version: ColumnField | undefined;
  /** Where a partly stale snapshot keeps the last version at which it matched the whole row. */
  readonly staleVersionSlot: number;
  readonly snapshot: (entity: object) => unknown[];
  private readonly keyFields: readonly (ColumnField | RelationField)[];

  constructor(
    dataSource: DataSource,
    readonly metadata: EntityMetadata,
  ) {
    this.table = escapedTable(dataSource, metadata);
    this.key = new RowKey(dataSource, metadata);
    // A join column that shares its relation's property is that relation.
    const columns = metadata.columns.filter(
      (column) => !column.isVirtual && column.propertyPath !== column.relationMetadata?.propertyPath,
    );
    this.columns = columns.map((column, slot) => new ColumnField(dataSource, column, slot));
    this.relations = metadata.relations.map(
      (relation, position) =>
        new RelationField(
          relation,
          columns.length + position,
          new RowKey(dataSource, relation.inverseEntityMetadata),
        ),
    );
    this.version = this.columns.find(({ column }) => column.isVersion);
    this.staleVersionSlot = columns.length + this.relations.length;
    this.snapshot = compileSnapshot([...this.columns, ...this.relations]);
    this.keyFields = [
      ...this.columns.filter(({ column }) => column.isPrimary),
      // The join columns of a list are the key of the table in between.
      ...this.relations.filter(
        ({ relation, many }) => !many && relation.joinColumns.some(({ isPrimary }) => isPrimary),
      ),
    ];
  }

  field(propertyPath: string): ColumnField | undefined {
    return this.columns.find(({ column }) => column.propertyPath === propertyPath);
  }

  /** False once the key is another or is gone, as when a loaded entity is copied by clearing its id. */
  isSameRow(entity: object, snapshot: Snapshot): boolean {
    return this.keyFields.every((field) => {
      const before = snapshot[field.slot];
      return (
        Object.is(field.print(entity), before) || (before === undefined && field instanceof RelationField)
      );
    });
  }

  hasChanges(entity: object, snapshot: Snapshot): boolean {
    const changed = (field: ColumnField | RelationField): boolean => field.changed(entity, snapshot);
    return this.columns.some(changed) || this.relations.some(changed);
  }
}
