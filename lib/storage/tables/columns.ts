import type { EntitySchemaColumnOptions } from 'typeorm';
import { NAME_LIMIT } from '../../mixin/read-names';

/** The longest key of a user's row, as text, that the tables can refer to. */
export const KEY_LIMIT = 255;

/** An id from `newId()`. */
export const id: EntitySchemaColumnOptions = { type: 'varchar', length: 36 };
/** A name from a chart or a definition. */
export const name: EntitySchemaColumnOptions = { type: 'varchar', length: NAME_LIMIT };
/** The key of a user's row. */
export const key: EntitySchemaColumnOptions = { type: 'varchar', length: KEY_LIMIT };
/** One word of a fixed set. */
export const word: EntitySchemaColumnOptions = { type: 'varchar', length: 16 };
/** Milliseconds since 1970: the one form of time that every database and zone reads alike. */
export const instant: EntitySchemaColumnOptions = { type: 'bigint' };
export const integer: EntitySchemaColumnOptions = { type: 'int' };
export const text: EntitySchemaColumnOptions = { type: 'text' };
/** A `Table` reads and writes it as JSON text, of any length. */
export const json: EntitySchemaColumnOptions = { type: 'json' };

export function nullable(column: EntitySchemaColumnOptions): EntitySchemaColumnOptions {
  return { ...column, nullable: true };
}

/** An index for one tenant's rows. Where indexes can be partial, an application with no tenants keeps it empty. */
export function tenantIndex(...columns: string[]): { columns: string[]; where: string } {
  return { columns: ['tenant', ...columns], where: 'tenant IS NOT NULL' };
}
