import { InvalidDefinition } from '../errors';
import { describeValue } from '../flowchart/definition-reader';
import { isStorableText, STORABLE_TEXT } from '../flowchart/storable-text';

/** The length of the column that stores a group's name. */
const GROUP_LIMIT = 255;
export const PRIORITY_LIMIT = 1_000_000_000;

/** `setting` starts the message. Empty text, as a blank column gives, is no group. */
export function readGroup(value: unknown, setting: string): string | null {
  if (value === undefined || value === null || value === '') return null;
  if (typeof value === 'string' && value.length <= GROUP_LIMIT && isStorableText(value)) return value;
  const found = typeof value === 'string' ? describeValue(value.slice(0, 40)) : describeValue(value);
  throw new InvalidDefinition(
    `${setting} must be the name of a group, as text of at most ${GROUP_LIMIT} characters ${STORABLE_TEXT}, not ${found}.`,
  );
}

export function readPriority(value: unknown, setting: string): number {
  if (value === undefined || value === null) return 0;
  // Adding zero turns a negative zero into the one that a database gives back.
  if (typeof value === 'number' && Math.abs(value) <= PRIORITY_LIMIT) return Math.round(value) + 0;
  throw new InvalidDefinition(
    `${setting} must be a number from -${PRIORITY_LIMIT} to ${PRIORITY_LIMIT}, not ${describeValue(value)}.`,
  );
}

export const withinPriorityLimit = (priority: number): number =>
  Math.max(-PRIORITY_LIMIT, Math.min(priority, PRIORITY_LIMIT));
