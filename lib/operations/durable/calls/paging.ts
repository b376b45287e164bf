import { InvalidArgument } from '../../../errors';
import { describeValue } from '../../../flowchart/definition-reader';
import { isStorableText, STORABLE_TEXT } from '../../../flowchart/storable-text';

const MAX_PAGE = 1000;

export function pageSize(limit: unknown = 50): number {
  if (Number.isInteger(limit) && (limit as number) >= 1 && (limit as number) <= MAX_PAGE)
    return limit as number;
  throw new InvalidArgument(
    `"limit" must be a whole number from 1 to ${MAX_PAGE}, not ${describeValue(limit)}.`,
  );
}

export function refuseCursor(after: unknown): never {
  throw new InvalidArgument(
    `"after" must come from the page before, and is ${describeValue(after).slice(0, 80)}.`,
  );
}

/** Text that could be in a column of names or keys, so that it is safe to ask any database for it. */
export function isKey(text: unknown): text is string {
  return typeof text === 'string' && text !== '' && text.length <= 255 && isStorableText(text);
}

export function checkKey(key: unknown): string {
  if (isKey(key)) return key;
  throw new InvalidArgument(
    `"key" must be text of 1 to 255 characters ${STORABLE_TEXT}, not ${describeValue(key).slice(0, 80)}.`,
  );
}

export const isId = (text: unknown): text is string =>
  typeof text === 'string' && /^[\da-f-]{36}$/.test(text);
