import type { DataSource, QueryRunner } from 'typeorm';
import { InvalidArgument, InvalidWorkOwner } from '../errors';
import type { Workowner } from '../workchart/compiled-workchart';
import { requireWorkowner, workownerOf } from '../workchart/owners';
import type { Catalog } from './catalog';
import { rootOf } from './rows/column';
import type { RowShape } from './rows/row-shape';
import { selectByKey } from './rows/select-by-key';
import { groupBy } from './tables/chunks';
import { managerFor } from './typeorm/runner-proxy';

/** How a stored row names an entity: by its name in `owners`, else as `table:<its root table>`. */
export interface Ref {
  readonly type: string;
  readonly id: string;
}

/** A reference, and the owners of the class whose row holds it. */
export interface Wanted extends Ref {
  readonly owners: readonly Workowner[];
}

const TABLE = 'table:';

export const sameRef = (left: Ref | null, right: Ref | null): boolean =>
  left?.type === right?.type && left?.id === right?.id;

/** Turns owners and actors into stored references, and back. */
export class References {
  /** Stand-ins for owners whose model this process no longer declares. */
  private readonly strangers = new WeakMap<object, Ref>();

  constructor(
    private readonly dataSource: DataSource,
    private readonly catalog: Catalog,
  ) {}

  ofOwner(owners: readonly Workowner[], value: object): Ref {
    const stranger = this.strangers.get(value);
    if (stranger) return stranger;
    const { name } = requireWorkowner(owners, value, 'An owner');
    const { key, metadata } = this.shapeOf(owners, name) as RowShape;
    const own = this.entityShape(value)?.metadata ?? metadata;
    if (rootOf(own) !== rootOf(metadata)) {
      throw new InvalidWorkOwner(
        `${own.name} is not stored in the table of ${metadata.name}. Add its own model to "owners".`,
      );
    }
    if (key.of(value) === undefined) {
      throw new InvalidWorkOwner(
        `This ${metadata.name} has no primary key, so work cannot refer to it. Save it first.`,
      );
    }
    return { type: name, id: key.stored(value) };
  }

  /** Undefined for a value that is no entity. */
  ofEntity(owners: readonly Workowner[], value: unknown): Ref | undefined {
    if (typeof value !== 'object' || value === null) return undefined;
    if (workownerOf(owners, value) || this.strangers.has(value)) return this.ofOwner(owners, value);
    const shape = this.entityShape(value);
    if (!shape) return undefined;
    if (shape.key.of(value) === undefined) {
      throw new InvalidArgument(
        `This ${shape.metadata.name} has no primary key, so nothing can refer to it. Save it first.`,
      );
    }
    return { type: TABLE + rootOf(shape.metadata).tableNameWithoutPrefix, id: shape.key.stored(value) };
  }

  shapeOf(owners: readonly Workowner[], type: string): RowShape | undefined {
    const owner = owners.find(({ name }) => name === type);
    const metadata = owner
      ? this.dataSource.getMetadata(owner.model())
      : this.dataSource.entityMetadatas.find(
          (other) => other === rootOf(other) && TABLE + other.tableNameWithoutPrefix === type,
        );
    return metadata && this.catalog.shapeOf(metadata);
  }

  /**
   * Loads them with one query for each model. One that is deleted comes back as an instance with only its key.
   * Their own work stays unloaded, or a chain of owners would take a query for each link.
   */
  async load(runner: QueryRunner, wanted: readonly Wanted[]): Promise<(wanted: Wanted) => object> {
    const shapes = new Map<readonly Workowner[], Map<string, RowShape | undefined>>();
    const shapeOf = ({ owners, type }: Wanted): RowShape | undefined => {
      const known = shapes.get(owners) ?? new Map<string, RowShape | undefined>();
      if (!known.has(type)) shapes.set(owners, known.set(type, this.shapeOf(owners, type)));
      return known.get(type);
    };
    const loaded = new Map<RowShape | undefined, Map<string, object>>();
    for (const [shape, refs] of groupBy(wanted, shapeOf)) {
      if (!shape) continue;
      const manager = managerFor(this.dataSource, runner, { onLoad: () => undefined });
      loaded.set(
        shape,
        await selectByKey(
          manager,
          shape,
          refs.map(({ id }) => id),
        ),
      );
    }
    return (ref) => loaded.get(shapeOf(ref))?.get(ref.id) ?? this.standIn(ref);
  }

  /** An instance that holds only the key, with no query. */
  standIn(ref: Wanted): object {
    return this.shapeOf(ref.owners, ref.type)?.key.stub(ref.id) ?? this.stranger(ref);
  }

  private entityShape({ constructor }: object): RowShape | undefined {
    const metadata = this.dataSource.entityMetadatasMap.get(constructor);
    return metadata && this.catalog.shapeOf(metadata);
  }

  private stranger({ type, id }: Ref): object {
    const standIn = { id };
    this.strangers.set(standIn, { type, id });
    return standIn;
  }
}
