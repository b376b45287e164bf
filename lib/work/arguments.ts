import { InvalidArgument } from '../errors';
import { checkOptions } from '../flowchart/check-options';
import { describeValue } from '../flowchart/definition-reader';
import { isStorableText, STORABLE_TEXT } from '../flowchart/storable-text';

export const ITEM_ID = /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/;

export const isItemId = (id: unknown): id is string => typeof id === 'string' && ITEM_ID.test(id);

/** A misspelt filter would show someone everybody's work, so it is refused. */
export function readOptions<T extends object>(
  call: string,
  given: T | undefined,
  keys: readonly (keyof T & string)[],
): Partial<T> {
  checkOptions(`flow.work.${call}`, given ?? {}, keys);
  return given ?? {};
}

export function readText(name: string, value: unknown): string {
  if (typeof value === 'string' && isStorableText(value)) return value;
  throw new InvalidArgument(`"${name}" must be text ${STORABLE_TEXT}, not ${describeValue(value)}.`);
}
