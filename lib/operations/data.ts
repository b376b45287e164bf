import { InvalidArgument } from '../errors';
import { isPlain } from '../flowchart/is-object';

/** The fields of a run. Frozen all the way down, except inside class instances. */
export type Data = Readonly<Record<string, unknown>>;

/** How deeply data may nest in memory. Stored data has a lower limit. */
const MAX_DEPTH = 1000;

const frozen = new WeakSet<object>();

/** Plain assignment to `__proto__` would change the prototype. */
export function setField(target: Record<string, unknown>, key: string, value: unknown): void {
  if (key !== '__proto__') target[key] = value;
  else Object.defineProperty(target, key, { value, enumerable: true, writable: true, configurable: true });
}

/** Freezes a value of our own whose parts are frozen already. */
export function seal<T extends object>(value: T): Readonly<T> {
  frozen.add(value);
  return Object.freeze(value);
}

function copy(value: unknown, copies: Map<object, object>, depth: number): unknown {
  if (typeof value !== 'object' || value === null || frozen.has(value)) return value;
  if (!Array.isArray(value) && !isPlain(value)) return value;
  const known = copies.get(value);
  if (known) return known;
  if (depth > MAX_DEPTH)
    throw new InvalidArgument(`An operation's data may be at most ${MAX_DEPTH} levels deep.`);
  const result = (Array.isArray(value) ? new Array<unknown>(value.length) : {}) as Record<string, unknown>;
  copies.set(value, result);
  for (const [key, field] of Object.entries(value)) setField(result, key, copy(field, copies, depth + 1));
  return seal(result);
}

/** A frozen copy: the caller's own objects stay theirs. What is frozen already is shared, at no cost. */
export function freeze<T>(value: T): T {
  return copy(value, new Map(), 0) as T;
}

export const NOTHING: Data = seal({});

export function merge(data: Data, changes: Data): Data {
  return changes === NOTHING ? data : seal({ ...data, ...changes });
}

export function pick(data: Data, fields: readonly string[]): Data {
  const present = fields.filter((field) => Object.hasOwn(data, field));
  return seal(Object.fromEntries(present.map((field) => [field, data[field]])));
}

export function omit(data: Data, fields: readonly string[]): Data {
  if (fields.length === 0) return data;
  return seal(Object.fromEntries(Object.entries(data).filter(([field]) => !fields.includes(field))));
}

/** What a step's return value adds to the data. Only a plain object adds anything. */
export function changesFrom(returned: unknown): Data {
  return isPlain(returned) ? freeze(returned) : NOTHING;
}

/** The fields of an input, which a class-validator schema leaves in an instance. */
export function fieldsOf(value: unknown): Data {
  return typeof value === 'object' && value !== null ? freeze({ ...value }) : NOTHING;
}
