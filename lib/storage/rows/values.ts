import { types } from 'node:util';
import { isPlain } from '../../flowchart/is-object';
import { type Column, transformTo } from './column';

function isPlainData(value: unknown): boolean {
  if (typeof value !== 'object' || value === null || types.isDate(value)) return true;
  return (Array.isArray(value) || isPlain(value)) && Object.values(value).every(isPlainData);
}

const spellBigints = (_key: string, value: unknown): unknown =>
  typeof value === 'bigint' ? `${value}n` : value;

function serialise(value: unknown): string {
  if (types.isUint8Array(value))
    return Buffer.from(value.buffer, value.byteOffset, value.length).toString('latin1');
  try {
    return JSON.stringify(value);
  } catch {
    return JSON.stringify(value, spellBigints);
  }
}

/** A primitive that differs whenever the column's value does, also after a change in place. */
export function fingerprint(column: Column, value: unknown): unknown {
  if (typeof value !== 'object' || value === null) return value;
  if (value instanceof Date || types.isDate(value)) return value.getTime();
  // Only its transformer can see into an object with private fields, but one that encrypts never repeats itself.
  return `\0${serialise(column.transformer && !isPlainData(value) ? transformTo(column, value) : value)}`;
}

/**
 * A copy that a change in place does not reach. Instances of other classes are kept as they are, unless
 * `isJson` says that their public fields are all there is to them.
 */
export function copyValue(value: unknown, isJson = false): unknown {
  if (typeof value !== 'object' || value === null) return value;
  if (Array.isArray(value)) return value.map((item) => copyValue(item, isJson));
  if (types.isDate(value)) return new Date(value.getTime());
  if (types.isUint8Array(value)) return Buffer.from(value);
  const isClassless = isPlain(value);
  if (!isClassless && (!isJson || 'toJSON' in value)) return value;
  const copy = Object.fromEntries(Object.entries(value).map(([key, item]) => [key, copyValue(item, isJson)]));
  return isClassless ? copy : Object.setPrototypeOf(copy, Object.getPrototypeOf(value) as object);
}
