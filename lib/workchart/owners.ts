import { InvalidWorkOwner } from '../errors';
import { describeValue } from '../flowchart/definition-reader';
import type { Workowner } from './compiled-workchart';

/** The declared model that a value is an instance of; the nearest, where one model extends another. */
export function workownerOf(owners: readonly Workowner[], value: unknown): Workowner | undefined {
  if (typeof value !== 'object' || value === null) return undefined;
  const prototype: unknown = Object.getPrototypeOf(value);
  return owners.find(({ model }) => model().prototype === prototype) ?? workownerOf(owners, prototype);
}

/** `role` starts the message, as in "The owner of Order.review". */
export function requireWorkowner(owners: readonly Workowner[], value: unknown, role: string): Workowner {
  const owner = workownerOf(owners, value);
  if (owner) return owner;
  const models = owners.map(({ model }) => model().name).join(' or ');
  throw new InvalidWorkOwner(
    `${role} must be an instance of ${models}, not ${describeValue(value)}. Pass one, or add its model to "owners".`,
  );
}

type KeyOf = (owner: object) => unknown;

const keys = new WeakMap<object, KeyOf>();

/** Lets the layer that knows a model's primary key say how to tell its instances apart. */
export function learnKey(model: object, keyOf: KeyOf): void {
  keys.set(model, keyOf);
}

/** Whether two instances stand for one person. Of a model that was never connected, `id` tells. */
export function isSameOwner(owners: readonly Workowner[], left: object, right: object): boolean {
  if (left === right) return true;
  const owner = workownerOf(owners, left);
  if (!owner || owner !== workownerOf(owners, right)) return false;
  const keyOf = keys.get(owner.model()) ?? (({ id }: { id?: unknown }): unknown => id);
  const key = keyOf(left);
  return key !== undefined && key !== null && key === keyOf(right);
}
