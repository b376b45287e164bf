import type { DataSource, EntityMetadata } from 'typeorm';
import { InvalidDefinition } from '../errors';
import type { Chart, Flowstate } from '../flowchart/chart';
import { generatedMembersOf } from '../flowchart/declarations';
import { isCharted, type Model, modelOf } from '../mixin/model';
import { NAME_LIMIT } from '../mixin/read-names';
import type { Dialect } from './dialects/dialect';
import { rootOf } from './rows/column';
import type { ColumnField, RowShape } from './rows/row-shape';

const TEXT_TYPE = /^(n?(var)?char|character( varying)?|(tiny|medium|long|ci)?text|clob)$/;

/** A column of the user's that mirrors the current owners. */
export interface Mirror {
  readonly field: ColumnField;
  readonly side: 'assignedTo' | 'assignedBy';
  /** The property holds an object, not JSON text. */
  readonly isJson: boolean;
}

/** One charted entity class on one data source. */
export class Binding {
  readonly model: Model;
  readonly metadata: EntityMetadata;
  /** What stored rows call this class: their `subjectType`. */
  readonly key: string;
  readonly mirrors: readonly Mirror[];
  readonly deletedAt: ColumnField | undefined;
  /** The columns that are read when the row is locked. */
  readonly guarded: readonly ColumnField[];
  /** The columns that TypeORM sets in every UPDATE, and the SQL that it sets them with. */
  readonly automaticFields: readonly ColumnField[];
  readonly automaticSettings: readonly string[];
  /** The columns that an UPDATE of ours can set as TypeORM's would: as a bare parameter, with no side effect. */
  readonly bareFields: ReadonlySet<ColumnField>;
  /** False for a view whose triggers do the writing, where SQLite counts no row. */
  countsWrites = true;
  private readonly stateFields: readonly ColumnField[];

  constructor(
    private readonly dataSource: DataSource,
    private readonly dialect: Dialect,
    readonly shape: RowShape,
    /** Undefined for a class that all tenants share. */
    readonly tenant: ColumnField | undefined,
  ) {
    this.metadata = shape.metadata;
    this.model = modelOf(this.metadata.target);
    this.key = this.readKey();
    this.checkMembers();
    this.stateFields = this.model.charts.map((chart) => this.findStateField(chart));
    this.mirrors = (['assignedTo', 'assignedBy'] as const).flatMap((side) => this.findMirror(side) ?? []);
    this.deletedAt = shape.columns.find(({ column }) => column.isDeleteDate);
    const optional = [shape.version, this.deletedAt, tenant].flatMap((field) => field ?? []);
    this.guarded = [...this.stateFields, ...optional, ...this.mirrors.map(({ field }) => field)];
    this.automaticFields = shape.columns.filter(({ column }) => column.isVersion || column.isUpdateDate);
    this.automaticSettings = this.automaticFields.map(
      ({ column, sqlName }) => `${sqlName} = ${column.isVersion ? `${sqlName} + 1` : 'CURRENT_TIMESTAMP'}`,
    );
    const { treeType, columns } = this.metadata;
    const hasSideEffects = treeType || columns.some(({ asExpression }) => asExpression !== undefined);
    this.bareFields = new Set(hasSideEffects ? [] : shape.columns.filter((field) => this.isBare(field)));
    for (const chart of dialect.padsChar ? this.model.charts : []) this.acceptPadding(chart);
  }

  stateField(chart: Chart): ColumnField {
    return this.stateFields[chart.index] as ColumnField;
  }

  /** Whether a row or a snapshot is soft-removed. */
  isDeleted(row: readonly unknown[]): boolean {
    return this.deletedAt !== undefined && (row[this.deletedAt.slot] ?? null) !== null;
  }

  holdsText({ column }: ColumnField): boolean {
    const isEnum = column.enum !== undefined;
    return (
      !isEnum &&
      TEXT_TYPE.test(this.dataSource.driver.normalizeType(column)) &&
      column.type !== 'simple-array'
    );
  }

  private isBare({ column }: ColumnField): boolean {
    const { isPrimary, isVersion, isUpdateDate, isDiscriminator, isVirtualProperty, isUpdate, type } = column;
    if (isPrimary || isVersion || isUpdateDate || isDiscriminator || isVirtualProperty || !isUpdate)
      return false;
    const isWrapped =
      this.dataSource.driver.spatialTypes.includes(type) || (type === 'jsonb' && !this.dialect.hasPlainJsonb);
    return !column.relationMetadata && !isWrapped;
  }

  /** Teaches the chart the values that a `char(n)` column gives back for its states. */
  private acceptPadding(chart: Chart): void {
    const { column } = this.stateField(chart);
    if (this.dataSource.driver.normalizeType(column) !== 'character') return;
    const byValue = chart.stateByValue as Map<unknown, Flowstate>;
    for (const [value, state] of [...byValue])
      if (typeof value === 'string') byValue.set(value.padEnd(Number(column.length) || 1), state);
  }

  /** Classes that share a table share a key, since one row may be loaded as any of them. */
  private readKey(): string {
    const root = rootOf(this.metadata);
    const family = [root, ...root.childEntityMetadatas].map(({ target }) => target).filter(isCharted);
    const keys = new Set(family.flatMap((type) => modelOf(type).key ?? []));
    if (keys.size > 1) {
      throw new InvalidDefinition(
        `The classes of table ${root.tableName} have different keys: ${[...keys].join(', ')}. Keep one.`,
      );
    }
    const [key = root.tableNameWithoutPrefix] = keys;
    if (key.length <= NAME_LIMIT) return key;
    throw new InvalidDefinition(
      `The key of ${this.model.name} is longer than ${NAME_LIMIT} characters. Set a shorter "key".`,
    );
  }

  private checkMembers(): void {
    const { model, metadata } = this;
    const generated = generatedMembersOf(model.type);
    // Under single-table inheritance a class also lists the columns of its children.
    const own = [...metadata.columns, ...metadata.relations].filter(({ target }) =>
      metadata.inheritanceTree.some((type) => type === target),
    );
    const clash = own
      .map(({ propertyPath }) => propertyPath.split('.')[0] as string)
      .find((name) => generated.has(name));
    if (clash !== undefined) {
      throw new InvalidDefinition(
        `The column ${model.name}.${clash} collides with a member that withFlow generates. Rename one of them.`,
      );
    }
    if (model.optimistic && !metadata.versionColumn)
      throw new InvalidDefinition(
        `${model.name} is "optimistic", and has no version to compare. Add a @VersionColumn().`,
      );
    for (const owner of model.rules.owners) {
      const type = owner.model() as unknown;
      if (typeof type === 'function' && this.dataSource.hasMetadata(type)) continue;
      throw new InvalidDefinition(
        `The owner "${owner.name}" of ${model.name} is no entity of this data source. Add it to "entities".`,
      );
    }
  }

  private findStateField({ stateColumn }: Chart): ColumnField {
    const field = this.shape.field(stateColumn);
    if (field && !field.column.embeddedMetadata) return field;
    throw new InvalidDefinition(
      `${this.model.name} has no column "${stateColumn}" for its state. Declare it with @Column(), or set "stateColumn".`,
    );
  }

  private findMirror(side: Mirror['side']): Mirror | undefined {
    const name = this.model.workchart?.[`${side}Column`];
    const field = name ? this.shape.field(name) : undefined;
    if (!field || field.column.relationMetadata || field.column.isArray || field.column.generationStrategy)
      return undefined;
    const { type } = field.column;
    const isJson = type === 'json' || type === 'jsonb' || type === 'simple-json';
    return isJson || (type !== 'uuid' && this.holdsText(field)) ? { field, side, isJson } : undefined;
  }
}
