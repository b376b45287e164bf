import { InvalidArgument } from '../../../errors';
import { describeValue } from '../../../flowchart/definition-reader';
import { readLimit } from '../../../flowchart/read-option';
import { isStorableText, STORABLE_TEXT } from '../../../flowchart/storable-text';

export const pageSize = (limit: unknown): number => readLimit(limit, 50);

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
