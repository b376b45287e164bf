import { inspect } from 'node:util';

/** Quotes what a value holds, on one short line. For a value that may hold private data, use `describeValue`. */
export function showValue(value: unknown): string {
  return inspect(value, { depth: 1, breakLength: Infinity, maxStringLength: 60, maxArrayLength: 5 });
}
