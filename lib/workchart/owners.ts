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
