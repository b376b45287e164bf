import { types } from 'node:util';
import type { DataSource, EntityMetadata } from 'typeorm';
import { InvalidArgument } from '../../errors';
import { PARAMETER_BUDGET } from '../tables/chunks';
import { KEY_LIMIT } from '../tables/columns';
import { type Column, parameterFor, transformFrom, transformTo } from './column';

const NUMBER_TYPE = /^((tiny|small|medium)?int(eger|2|4)?|float[48]?|double( precision)?|real)$/;

/** The primary key of an entity's rows, as the text by which the library's tables refer to them. */
export class RowKey {
  readonly columns: readonly Column[];
  private readonly types: readonly string[];

  constructor(
    private readonly dataSource: DataSource,
    private readonly metadata: EntityMetadata,
  ) {
    this.columns = metadata.primaryColumns;
    this.types = this.columns.map((column) => dataSource.driver.normalizeType(column));
  }

  /** Undefined for an entity that has no key yet. A composite key is a JSON list. */
  of(entity: object): string | undefined {
    const parts = [];
    for (const [position, column] of this.columns.entries()) {
      const value: unknown = column.getEntityValue(entity);
      if (value === undefined || value === null) return undefined;
      parts.push(this.encode(transformTo(column, value), position));
    }
    return parts.length === 1 ? parts[0] : JSON.stringify(parts);
  }

  /** The same, from a record as the driver gives it. */
  ofRecord(record: Record<string, unknown>): string | undefined {
    const holder = {};
    for (const column of this.columns) {
      column.setEntityValue(
        holder,
        this.dataSource.driver.prepareHydratedValue(record[column.databaseName], column),
      );
    }
    return this.of(holder);
  }

  /** The same, for a row that the library is about to refer to. */
  stored(entity: object): string {
    const { name } = this.metadata;
    const key = this.of(entity);
    if (key === undefined)
      throw new InvalidArgument(`This ${name} has no primary key. Save it, or load it with its key.`);
    if (key.length <= KEY_LIMIT) return key;
    throw new InvalidArgument(
      `The key of this ${name} has ${key.length} characters, and the limit is ${KEY_LIMIT}.`,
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

  /** A condition that matches `count` keys. `name` and `placeholder` spell a column and the nth parameter. */
  condition(
    count: number,
    name: (column: Column) => string,
    placeholder: (position: number) => string,
  ): string {
    const width = this.columns.length;
    if (count === 1)
      return this.columns
        .map((column, position) => `${name(column)} = ${placeholder(position)}`)
        .join(' AND ');
    const group = (parts: string[]): string => (width === 1 ? parts.join('') : `(${parts.join(', ')})`);
    const tuples = Array.from({ length: count }, (_, row) =>
      group(this.columns.map((_column, position) => placeholder(row * width + position))),
    );
    return `${group(this.columns.map(name))} IN (${tuples.join(', ')})`;
  }

  /** How many keys one condition may hold. PostgreSQL nests a list of tuples, and runs out of stack. */
  get batchSize(): number {
    return this.columns.length === 1 ? PARAMETER_BUDGET : 1_000;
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
