import { inspect } from 'node:util';

/** A value as a message quotes it: on one line, and short whatever its size. */
export function showValue(value: unknown): string {
  return inspect(value, { depth: 1, breakLength: Infinity, maxStringLength: 60, maxArrayLength: 5 });
}
