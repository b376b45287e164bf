import type { DataSource, EntityMetadata } from 'typeorm';
import { InvalidDefinition, NotConnected } from '../errors';
import { isCharted, modelOf } from '../mixin/model';
import { Binding } from './binding';
import type { Dialect } from './dialects/dialect';
import { rootOf } from './rows/column';
import { RowShape } from './rows/row-shape';
import { tenantField } from './rows/tenant-field';

/** The entity classes of one data source, and which of them have charts. */
export class Catalog {
  readonly bindings: readonly Binding[];
  private readonly byTarget: ReadonlyMap<unknown, Binding>;
  private readonly roots = new Map<string, EntityMetadata>();
  private readonly shapes = new Map<EntityMetadata, RowShape>();
  private readonly reach = new Map<EntityMetadata, boolean>();

  constructor(
    private readonly dataSource: DataSource,
    private readonly dialect: Dialect,
    tenant: string | undefined,
  ) {
    this.bindings = dataSource.entityMetadatas
      .filter(({ target, tableType }) => isCharted(target) && tableType !== 'view')
      .map(
        (metadata) =>
          new Binding(
            dataSource,
            dialect,
            this.shapeOf(metadata),
            tenantField(this.shapeOf(metadata), tenant),
          ),
      );
    this.byTarget = new Map(this.bindings.map((binding) => [binding.metadata.target, binding]));
    for (const { key, metadata } of this.bindings) {
      const root = rootOf(metadata);
      const other = this.roots.get(key) ?? root;
      if (other !== root) {
        throw new InvalidDefinition(
          `${other.name} and ${root.name} both have the key "${key}". Give each chart its own "key".`,
        );
      }
      this.roots.set(key, root);
    }
  }

  /** Tells the bindings whose table is a view on which the database counts no written row. */
  async findViews(): Promise<void> {
    const sql = this.dialect.uncountedViews;
    const views = sql ? await this.dataSource.query<{ name: string }[]>(sql) : [];
    for (const binding of this.bindings)
      binding.countsWrites = !views.some(({ name }) => name === binding.metadata.tableName);
  }

  shapeOf(metadata: EntityMetadata): RowShape {
    let shape = this.shapes.get(metadata);
    if (!shape) this.shapes.set(metadata, (shape = new RowShape(this.dataSource, metadata)));
    return shape;
  }

  find(type: unknown): Binding | undefined {
    return this.byTarget.get(type);
  }

  /** The metadata of a class, or of the nearest entity class that it extends. */
  metadataOf(type: object | null): EntityMetadata | undefined {
    if (!type) return undefined;
    return (
      this.dataSource.entityMetadatasMap.get(type as never) ??
      this.metadataOf(Object.getPrototypeOf(type) as object | null)
    );
  }

  /** The binding of a class, or of an instance's class. */
  require(subject: unknown): Binding {
    const type = typeof subject === 'object' && subject !== null ? subject.constructor : subject;
    const binding = this.find(type);
    if (binding) return binding;
    const { name } = modelOf(type);
    throw new NotConnected(`${name} is not among the entities of this data source.`, name);
  }

  /** The shape that loads rows of a stored `subjectType`; undefined for a class that this process lacks. */
  subjectShape(subjectType: string): RowShape | undefined {
    const root = this.roots.get(subjectType);
    return root && this.shapeOf(root);
  }

  /** Whether saving or removing one of these could reach a charted entity. */
  reachesChart(metadata: EntityMetadata): boolean {
    let reaches = this.reach.get(metadata);
    if (reaches === undefined) {
      const seen = new Set([metadata]);
      for (const { childEntityMetadatas, relations } of seen) {
        for (const child of childEntityMetadatas) seen.add(child);
        for (const relation of relations) {
          const { isCascadeInsert, isCascadeUpdate, isCascadeRemove, isCascadeSoftRemove, isCascadeRecover } =
            relation;
          if (
            isCascadeInsert ||
            isCascadeUpdate ||
            isCascadeRemove ||
            isCascadeSoftRemove ||
            isCascadeRecover
          ) {
            seen.add(relation.inverseEntityMetadata);
          }
        }
      }
      this.reach.set(metadata, (reaches = [...seen].some(({ target }) => this.byTarget.has(target))));
    }
    return reaches;
  }
}
