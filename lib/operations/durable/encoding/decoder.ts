import { NotFound } from '../../../errors';
import { selectByKey } from '../../../storage/rows/select-by-key';
import type { Store } from '../../../storage/store';
import { chunksOf, groupBy } from '../../../storage/tables/chunks';
import { runValueSchema } from '../../../storage/tables/run-tables';
import { seal } from '../../data';
import type { EncodedValue } from './encoder';
import type { Source } from './source';
import type { ValueCache } from './value-cache';

/** Stands for an entity whose class this process lacks. */
class UnknownEntity {
  constructor(readonly id: string) {}
}

interface Tag {
  $: string;
  v: never;
  size: number;
  bytes?: number;
}

export interface DecoderOptions {
  /** Gets the encoded form of each large value and entity that is read. */
  readonly known?: Map<unknown, EncodedValue>;
  /** Values that are still to be written, by id. */
  readonly unsaved?: ReadonlyMap<string, string>;
  /** Entities are not loaded, and hold only their keys. */
  readonly keysOnly?: boolean;
  /** That of the documents' runs. An entity of another tenant holds only its key, like one that was deleted. */
  readonly tenant?: string | null | undefined;
}

const VALUE = /\{"\$":"value","v":"([\w-]+)"/g;
const ENTITY = /\{"\$":"entity","v":(\["(?:[^"\\]|\\.)*","(?:[^"\\]|\\.)*"\])/g;

/** Reads what `Encoder` wrote. Entities are loaded afresh; one that was deleted has only its key. */
export class Decoder {
  private readonly texts = new Map<string, string>();
  private readonly values = new Map<string, unknown>();
  private readonly entities = new Map<string, object>();

  constructor(
    private readonly store: Store,
    private readonly cache: ValueCache,
    private readonly source: Source,
    private readonly options: DecoderOptions = {},
  ) {}

  /** Decodes several documents, with a number of queries that does not depend on how many there are. */
  async documents<T>(runIds: readonly string[], texts: readonly string[]): Promise<T[]> {
    // A quote in the user's text is escaped, so these patterns match only our own tags.
    const ids = new Set(texts.flatMap((text) => Array.from(text.matchAll(VALUE), ([, id]) => id as string)));
    for (const id of ids) {
      const cached = this.cache.get(id);
      if (cached) this.values.set(id, cached.value);
    }
    const missing = [...ids].filter((id) => !this.values.has(id));
    if (missing.length > 0) await this.fetch(runIds, missing);
    const withEntities = [...texts, ...missing.map((id) => this.texts.get(id) as string)].filter((text) =>
      text.includes('{"$":"entity"'),
    );
    if (withEntities.length > 0) await this.loadEntities(withEntities);
    return texts.map((text) => this.build(JSON.parse(text), false) as T);
  }

  /** A document that was kept as a row of its own. */
  async kept<T>(runId: string, id: string): Promise<T> {
    await this.fetch([runId], [id]);
    const text = this.texts.get(id) as string;
    this.texts.delete(id);
    return (await this.documents<T>([runId], [text]))[0] as T;
  }

  private async fetch(runIds: readonly string[], ids: readonly string[]): Promise<void> {
    const { source, texts, options } = this;
    for (const id of ids) if (options.unsaved?.has(id)) texts.set(id, options.unsaved.get(id) as string);
    for (const chunk of chunksOf(
      ids.filter((id) => !texts.has(id)),
      1000,
    )) {
      const where = `WHERE {runId} IN (...) AND {id} IN (...)${source.lock}`;
      const rows = await source.read((runner) =>
        this.store.table(runValueSchema).select(runner, where, [runIds, chunk]),
      );
      if (rows.length < chunk.length)
        throw new NotFound('Some of the data of the run is gone. Was it pruned?');
      for (const { id, value } of rows) texts.set(id, value);
    }
  }

  private async loadEntities(texts: readonly string[]): Promise<void> {
    const named = new Set(
      texts.flatMap((text) => Array.from(text.matchAll(ENTITY), ([, ref]) => ref as string)),
    );
    const refs = [...named]
      .filter((ref) => !this.entities.has(ref))
      .map((ref) => JSON.parse(ref) as [string, string]);
    const { tenant = null } = this.options;
    for (const [type, group] of groupBy(refs, ([type]) => type)) {
      const shape = this.store.references.shapeOf([], type);
      const ids = group.map(([, id]) => id);
      const rows =
        shape && !this.options.keysOnly
          ? await this.source.read(({ manager }) => selectByKey(manager, shape, ids), tenant)
          : undefined;
      for (const id of ids) {
        const found = rows?.get(id);
        const isForeign = tenant !== null && (this.store.tenancy.of(found) ?? tenant) !== tenant;
        const entity = (isForeign ? undefined : found) ?? shape?.key.stub(id) ?? new UnknownEntity(id);
        const ref = JSON.stringify([type, id]);
        this.entities.set(ref, entity);
        // By the reference that it was read with, as a step may remove the entity and so clear its key.
        this.options.known?.set(entity, { text: `{"$":"entity","v":${ref}}`, size: ref.length });
      }
    }
  }

  private build(value: unknown, frozen: boolean): unknown {
    if (typeof value !== 'object' || value === null) return value;
    if ('$' in value) return this.untag(value as Tag);
    const parts = value as Record<string, unknown>;
    // JSON.parse made `__proto__` an own field, so that this sets no prototype.
    for (const key of Object.keys(parts)) parts[key] = this.build(parts[key], frozen);
    return frozen ? seal(parts) : parts;
  }

  private untag(tag: Tag): unknown {
    switch (tag.$) {
      case 'data':
        return seal(
          Object.fromEntries(
            (tag.v as [string, unknown][]).map(([key, field]) => [key, this.build(field, true)]),
          ),
        );
      case 'number':
        return Number(tag.v);
      case 'bigint':
        return BigInt(tag.v);
      case 'date':
        return new Date(this.build(tag.v, true) as number);
      case 'entity':
        return this.entities.get(JSON.stringify(tag.v));
      case 'value':
        return this.large(tag);
      case 'undefined':
        return undefined;
      default:
        // If decoding went on without this value, the run's next write would lose it.
        throw new Error(
          `A later release stored a "${tag.$}" in this run. Upgrade typeorm-flowchart to read it.`,
        );
    }
  }

  private large(tag: Tag): unknown {
    const { v: id, size, bytes } = tag;
    if (!this.values.has(id)) {
      const text = this.texts.get(id) as string;
      this.values.set(id, this.build(JSON.parse(text), true));
      if (!text.includes('{"$":"entity"')) this.cache.set(id, this.values.get(id), size);
    }
    const value = this.values.get(id);
    // An unsaved value may never be written, and then nothing else must refer to it.
    if (!this.options.unsaved?.has(id))
      this.options.known?.set(value, { text: JSON.stringify(tag), size, bytes });
    return value;
  }
}
