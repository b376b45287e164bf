import { InvalidArgument } from '../errors';
import { describeValue } from './definition-reader';
import { isRecord } from './is-object';

/** Refuses a misspelt option, which would otherwise be ignored. `advise` gives the remedy for the message. */
export function checkOptionNames(
  call: string,
  given: object,
  keys: readonly string[],
  advise?: (unknown: string) => string,
): void {
  const unknown = Object.keys(given).find((key) => !keys.includes(key));
  if (unknown === undefined) return;
  const advice = advise?.(unknown) ?? `It takes: ${keys.join(', ')}.`;
  throw new InvalidArgument(`${call} has no option "${unknown}". ${advice}`);
}

/** Refuses anything but an object with some of these keys. */
export function checkOptions(call: string, given: unknown, keys: readonly string[]): void {
  if (!isRecord(given))
    throw new InvalidArgument(`${call} takes an object of options, not ${describeValue(given)}.`);
  checkOptionNames(call, given, keys);
}
