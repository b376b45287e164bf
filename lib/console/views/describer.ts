import { types } from 'node:util';
import type { EntityMetadata } from 'typeorm';
import { copyAsTree, Leaf } from '../../storage/copy-as-tree';
import { rootOf } from '../../storage/rows/column';
import type { Description } from '../options';
import type { ConsoleApp } from '../console-app';

/** All that leaves the console of an entity, but for its state. */
export interface EntityView {
  readonly class: string;
  readonly id: string | number;
  readonly title: string;
  readonly fields: Readonly<Record<string, unknown>>;
}

/** Someone who acted. An actor that is no entity has only a title. */
export type ActorView = EntityView | { readonly title: string };

const DEPTH_LIMIT = 24;
const SOMEONE = { class: '', id: '', title: 'Someone' };

/** The one way by which entities reach a response. It asks `describe` once for each, in one request. */
export class Describer {
  private readonly descriptions = new Map<object, Promise<Exclude<Description, string> | undefined>>();

  constructor(
    private readonly app: ConsoleApp,
    /** A shared record, or one that has changed its tenant, may name the people of another. */
    private readonly isForeign: (entity: object) => boolean,
  ) {}

  /** The same text for every copy of one row; undefined for what is no saved entity. */
  identify(value: unknown): string | undefined {
    const metadata = this.metadataOf(value);
    const key = metadata && this.app.store.catalog.shapeOf(metadata).key.of(value as object);
    return metadata && key !== undefined ? `${rootOf(metadata).tablePath}:${key}` : undefined;
  }

  async entity(entity: object): Promise<EntityView> {
    if (this.isForeign(entity)) return { ...SOMEONE, fields: {} };
    const { fields = {} } = (await this.describe(entity)) ?? {};
    return {
      ...(await this.heading(entity)),
      fields: (await this.data(fields, false)) as EntityView['fields'],
    };
  }

  async actor(actor: unknown): Promise<ActorView | null> {
    if (actor === null || actor === undefined) return null;
    if (this.metadataOf(actor)) return await this.entity(actor);
    if (typeof actor === 'string' || typeof actor === 'number') return { title: String(actor) };
    return { title: (await this.describe(actor))?.title ?? 'Someone' };
  }

  /** A value as JSON can hold it, with each entity cut down to its class, id and title. */
  async data(value: unknown, scrub = true): Promise<unknown> {
    const headings = new Map<object, object>();
    const tree = copyAsTree(value, {
      maxDepth: DEPTH_LIMIT,
      replace: (key, item) => {
        if (scrub && key !== '' && this.app.store.scrubber.isSecret(key)) return '[scrubbed]';
        if (typeof item === 'bigint') return String(item);
        return typeof item === 'function' ? null : (item ?? null);
      },
      read: (item) => {
        if (types.isDate(item)) return new Leaf(item);
        if (ArrayBuffer.isView(item)) return new Leaf(`[${item.byteLength} bytes]`);
        if (!this.metadataOf(item)) return item;
        // `describe` may be asynchronous, so the heading is filled in afterwards.
        return new Leaf(headings.set(item, {}).get(item));
      },
    });
    for (const [entity, heading] of headings) Object.assign(heading, await this.heading(entity));
    return tree;
  }

  private async heading(entity: object): Promise<Omit<EntityView, 'fields'>> {
    const { app } = this;
    const metadata = this.metadataOf(entity);
    // The stand-in for an owner whose model is no longer declared has only `id`.
    if (!metadata) return { ...SOMEONE, id: String((entity as { id: unknown }).id) };
    if (this.isForeign(entity)) return SOMEONE;
    const { key } = app.store.catalog.shapeOf(metadata);
    const text = key.of(entity) ?? '';
    const value: unknown = key.columns[0]?.getEntityValue(entity);
    const binding = app.store.catalog.find(metadata.target);
    return {
      class: binding ? app.nameOf(binding) : metadata.name,
      id: typeof value === 'number' && String(value) === text ? value : text,
      title: (await this.describe(entity))?.title || `${metadata.name} ${text}`,
    };
  }

  private metadataOf(value: unknown): EntityMetadata | undefined {
    if (typeof value !== 'object' || value === null) return undefined;
    const { entityMetadatasMap } = this.app.store.dataSource;
    const prototype = Object.getPrototypeOf(value) as object | null;
    return (prototype && entityMetadatasMap.get(prototype.constructor)) ?? this.metadataOf(prototype);
  }

  private describe(it: object): Promise<Exclude<Description, string> | undefined> {
    let description = this.descriptions.get(it);
    if (!description) this.descriptions.set(it, (description = this.ask(it)));
    return description;
  }

  /** One row that `describe` trips on, such as a deleted owner with only its key, must not cost the page. */
  private async ask(it: object): Promise<Exclude<Description, string> | undefined> {
    try {
      const given = await this.app.options.describe?.(it);
      if (given === null || given === undefined) return undefined;
      const { title, fields } = typeof given === 'object' ? given : { title: given, fields: undefined };
      return { title: String(title ?? ''), fields: fields ?? {} };
    } catch (error) {
      this.app.store.report(error);
      return undefined;
    }
  }
}
