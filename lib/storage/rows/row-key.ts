import { types } from 'node:util';
import type { DataSource, EntityMetadata } from 'typeorm';
import { InvalidArgument } from '../../errors';
import { PARAMETER_BUDGET } from '../tables/chunks';
import { KEY_LIMIT } from '../tables/columns';
import { type Column, parameterFor, transformFrom, transformTo } from './column';

const NUMBER_TYPE = /^((tiny|small|medium)?int(eger|2|4)?|float[48]?|double( precision)?|real)$/;

/** How one write names a row. */
export interface RowId {
  /** As the database spells it. New rows of the library's tables have this. */
  readonly id: string;
  /** `id`, and any other text that earlier rows may have for the same key. */
  readonly spellings: readonly string[];
  /** As statement parameters, one for each column. */
  readonly parameters: readonly unknown[];
}

/** For instances whose key the database spells anew, as `'A1'` in a `char(8)`. `given` is their own spelling. */
const respelt = new WeakMap<object, { readonly given: string; readonly spellings: readonly string[] }>();

/** The primary key of an entity's rows, as the text by which the library's tables refer to them. */
export class RowKey {
  readonly columns: readonly Column[];
  /** The escaped names of the key's columns. */
  readonly names: readonly string[];
  /** True if the database never treats two different texts as the same key, as a collation may. */
  readonly hasOneSpelling: boolean;
  private readonly types: readonly string[];
  private readonly conditionOfOne: string;

  constructor(
    private readonly dataSource: DataSource,
    private readonly metadata: EntityMetadata,
  ) {
    this.columns = metadata.primaryColumns;
    this.types = this.columns.map((column) => dataSource.driver.normalizeType(column));
    this.names = this.columns.map(({ databaseName }) => dataSource.driver.escape(databaseName));
    this.hasOneSpelling = this.types.every((type) => /^(tiny|small|medium|big)?int(eger|2|4|8)?$/.test(type));
    this.conditionOfOne = this.names.map((name) => `${name} = ?`).join(' AND ');
  }

  /** Undefined for an entity that has no key yet. A composite key is a JSON list. */
  of(entity: object): string | undefined {
    const given = this.spell(entity);
    const known = respelt.get(entity);
    return known && known.given === given ? known.spellings[0] : given;
  }

  /** Every text that stored rows are known to have for the entity's key, the database's own first. */
  spellings(entity: object): readonly string[] {
    const given = this.spell(entity);
    const known = respelt.get(entity);
    if (known && known.given === given) return known.spellings;
    return given === undefined ? [] : [given];
  }

  /** Notes the database's spelling of the entity's key, and perhaps another that a stored row has. */
  learnSpelling(entity: object, stored: string, other = stored): void {
    const known = this.spellings(entity);
    if (known[0] === stored && known.includes(other)) return;
    respelt.set(entity, {
      given: this.spell(entity) as string,
      spellings: [...new Set([stored, other, ...known])],
    });
  }

  /** Undefined for an entity that has no key. */
  identify(entity: object): RowId | undefined {
    const spellings = this.spellings(entity);
    return spellings[0] === undefined
      ? undefined
      : { id: spellings[0], spellings, parameters: this.parameters(entity) };
  }

  /** An object with the entity's key and nothing else. */
  copy(entity: object): object {
    const copy = {};
    for (const column of this.columns) column.setEntityValue(copy, column.getEntityValue(entity));
    return copy;
  }

  /** The same as `of`, from a record as the driver gives it. */
  ofRecord(record: Record<string, unknown>): string | undefined {
    const holder = {};
    for (const column of this.columns) {
      column.setEntityValue(
        holder,
        this.dataSource.driver.prepareHydratedValue(record[column.databaseName], column),
      );
    }
    return this.spell(holder);
  }

  /** The key as text, for storing in one of the library's tables. */
  stored(entity: object): string {
    const { name } = this.metadata;
    const key = this.of(entity);
    if (key === undefined)
      throw new InvalidArgument(`This ${name} has no primary key. Save it, or load it with its key.`);
    return this.checked(key);
  }

  /** Refuses a key that the library's tables cannot hold. */
  checked(key: string): string {
    if (key.length <= KEY_LIMIT) return key;
    throw new InvalidArgument(
      `The key of this ${this.metadata.name} has ${key.length} characters, and the limit is ${KEY_LIMIT}.`,
    );
  }

  /** An instance that holds only the key; undefined if the text cannot be one. */
  stub(key: string): object | undefined {
    const values = this.split(key)?.map((part, position) => this.decode(part, position));
    if (values?.length !== this.columns.length || values.includes(undefined)) return undefined;
    const { target } = this.metadata;
    const stub = (typeof target === 'function' ? Object.create(target.prototype as object) : {}) as object;
    this.columns.forEach((column, position) =>
      column.setEntityValue(stub, transformFrom(column, values[position])),
    );
    return stub;
  }

  /** The key as statement parameters, one for each column. */
  parameters(entity: object): unknown[] {
    return this.columns.map((column) => parameterFor(this.dataSource, column, column.getEntityValue(entity)));
  }

  /** A condition that matches `count` keys. `prefix` goes before each column, and `placeholder` spells the nth parameter. */
  condition(count: number, prefix = '', placeholder?: (position: number) => string): string {
    if (count === 1 && !placeholder) return this.conditionOfOne;
    const width = this.columns.length;
    const group = (parts: string[]): string => (width === 1 ? parts.join('') : `(${parts.join(', ')})`);
    const tuple = (row: number): string[] =>
      this.names.map((_name, position) => placeholder?.(row * width + position) ?? '?');
    if (count === 1)
      return tuple(0)
        .map((value, position) => `${prefix}${this.names[position]} = ${value}`)
        .join(' AND ');
    const tuples = Array.from({ length: count }, (_, row) => group(tuple(row)));
    return `${group(this.names.map((name) => prefix + name))} IN (${tuples.join(', ')})`;
  }

  /** How many keys one condition may hold. PostgreSQL nests a list of tuples, and runs out of stack. */
  get batchSize(): number {
    return this.columns.length === 1 ? PARAMETER_BUDGET : 1_000;
  }

  private spell(entity: object): string | undefined {
    const parts = [];
    for (const column of this.columns) {
      const value: unknown = column.getEntityValue(entity);
      if (value === undefined || value === null) return undefined;
      parts.push(this.encode(transformTo(column, value), parts.length));
    }
    return parts.length === 1 ? parts[0] : JSON.stringify(parts);
  }

  private split(key: string): string[] | undefined {
    if (this.columns.length === 1) return [key];
    try {
      const parts: unknown = JSON.parse(key);
      return Array.isArray(parts) ? parts.map(String) : undefined;
    } catch {
      return undefined;
    }
  }

  private encode(value: unknown, position: number): string {
    if (types.isDate(value)) return value.toISOString();
    if (types.isUint8Array(value)) return Buffer.from(value).toString('hex');
    // A database with a type for them gives UUIDs back in lower case.
    return this.types[position] === 'uuid' ? String(value).toLowerCase() : String(value);
  }

  private decode(part: string, position: number): unknown {
    const type = this.types[position] ?? '';
    if (NUMBER_TYPE.test(type)) return /^-?\d+(\.\d+)?$/.test(part) ? Number(part) : undefined;
    if (/^(bigint|int8)$/.test(type)) return /^-?\d{1,20}$/.test(part) ? part : undefined;
    if (type === 'uuid') return /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i.test(part) ? part : undefined;
    if (/binary|blob|bytea/.test(type)) return Buffer.from(part, 'hex');
    if (/^(datetime|timestamp)/.test(type))
      return Number.isNaN(Date.parse(part)) ? undefined : new Date(part);
    return part.includes('\0') ? undefined : part;
  }
}
