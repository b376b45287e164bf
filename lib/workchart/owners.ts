import { InvalidWorkOwner } from '../errors';
import { describeValue } from '../flowchart/definition-reader';
import type { Workowner } from './compiled-workchart';
import type { OwnerKey } from './task';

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

/** How the instances of a model are told apart. */
export interface ModelKey {
  of(person: object): unknown;
  /** The same from an id, as a column of another entity holds it. */
  ofId(id: unknown): unknown;
}

const keys = new WeakMap<object, ModelKey>();

/** Instances of a model that was never connected are told apart by their `id`. */
const BY_ID: ModelKey = { of: ({ id }: { id?: unknown }) => id, ofId: (id) => id };

/** Lets the layer that knows a model's primary key say how to tell its instances apart. */
export function learnKey(model: object, key: ModelKey): void {
  keys.set(model, key);
}

const modelKey = ({ model }: Workowner): ModelKey => keys.get(model()) ?? BY_ID;

function ownerKey({ name }: Workowner, key: unknown): OwnerKey | undefined {
  return key === undefined || key === null ? undefined : { type: name, id: `${key as string}` };
}

/** Undefined for someone who is of no model in `owners`, or who has no key yet. */
export function keyOfOwner(owners: readonly Workowner[], person: unknown): OwnerKey | undefined {
  const owner = workownerOf(owners, person);
  return owner && ownerKey(owner, modelKey(owner).of(person as object));
}

export function keyOfId(owner: Workowner, id: unknown): OwnerKey | undefined {
  return ownerKey(owner, modelKey(owner).ofId(id));
}

export const isSameKey = (left: OwnerKey | undefined, right: OwnerKey | undefined): boolean =>
  left !== undefined && left.type === right?.type && left.id === right.id;

/** Whether two instances stand for one person. */
export function isSameOwner(owners: readonly Workowner[], left: object, right: unknown): boolean {
  return left === right || isSameKey(keyOfOwner(owners, left), keyOfOwner(owners, right));
}
