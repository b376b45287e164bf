import { InvalidArgument } from '../errors';
import { describeValue } from './definition-reader';

/** A misspelt option would otherwise be passed over in silence. */
export function checkOptions(call: string, given: unknown, keys: readonly string[]): void {
  if (typeof given !== 'object' || given === null || Array.isArray(given))
    throw new InvalidArgument(`${call} takes an object of options, not ${describeValue(given)}.`);
  const unknown = Object.keys(given).find((key) => !keys.includes(key));
  if (unknown !== undefined)
    throw new InvalidArgument(`${call} has no option "${unknown}". It takes: ${keys.join(', ')}.`);
}
