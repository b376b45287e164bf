import type { DataSource, EntityMetadata } from 'typeorm';
import { InvalidDefinition } from '../errors';
import type { Chart } from '../flowchart/chart';
import { generatedMembersOf } from '../flowchart/declarations';
import { isCharted, type Model, modelOf } from '../mixin/model';
import { NAME_LIMIT } from '../mixin/read-names';
import { rootOf } from './rows/column';
import type { ColumnField, RowShape } from './rows/row-shape';
import { escapedTable } from './tables/table';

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
  /** Escaped. */
  readonly table: string;
  readonly mirrors: readonly Mirror[];
  readonly deletedAt: ColumnField | undefined;
  /** The columns that are read when the row is locked. */
  readonly guarded: readonly ColumnField[];
  private readonly stateFields: readonly ColumnField[];

  constructor(
    private readonly dataSource: DataSource,
    readonly shape: RowShape,
  ) {
    this.metadata = shape.metadata;
    this.model = modelOf(this.metadata.target);
    this.key = this.readKey();
    this.table = escapedTable(dataSource, this.metadata);
    this.checkMembers();
    this.stateFields = this.model.charts.map((chart) => this.findStateField(chart));
    this.mirrors = (['assignedTo', 'assignedBy'] as const).flatMap((side) => this.findMirror(side) ?? []);
    this.deletedAt = shape.columns.find(({ column }) => column.isDeleteDate);
    const optional = [shape.version, this.deletedAt].flatMap((field) => field ?? []);
    this.guarded = [...this.stateFields, ...optional, ...this.mirrors.map(({ field }) => field)];
  }

  stateField(chart: Chart): ColumnField {
    return this.stateFields[chart.index] as ColumnField;
  }

  holdsText({ column }: ColumnField): boolean {
    const isEnum = column.enum !== undefined;
    return (
      !isEnum &&
      TEXT_TYPE.test(this.dataSource.driver.normalizeType(column)) &&
      column.type !== 'simple-array'
    );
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
    for (const owner of model.workchart?.owners ?? []) {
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
