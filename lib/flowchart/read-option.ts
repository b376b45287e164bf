import { InvalidArgument } from '../errors';
import { toMilliseconds } from '../time/duration';
import { describeValue } from './definition-reader';

const MAX_PAGE = 1_000;

export function readCount(name: string, value: unknown, most = Number.MAX_SAFE_INTEGER): number {
  if (typeof value === 'number' && Number.isInteger(value) && value >= 1 && value <= most) return value;
  const range = most === Number.MAX_SAFE_INTEGER ? 'of at least 1' : `from 1 to ${most}`;
  throw new InvalidArgument(`"${name}" must be a whole number ${range}, not ${describeValue(value)}.`);
}

/** The size of a page of work, jobs or runs. */
export function readLimit(limit: unknown, fallback: number): number {
  return limit === undefined ? fallback : readCount('limit', limit, MAX_PAGE);
}

export function readChoice<T>(name: string, value: unknown, choices: readonly T[]): T {
  if (choices.includes(value as T)) return value as T;
  throw new InvalidArgument(`"${name}" is ${describeValue(value)}. Use one of: ${choices.join(', ')}.`);
}

/** Gives milliseconds. It throws InvalidArgument, since a call's wrong duration is no fault of a definition. */
export function readDuration(name: string, value: unknown): number {
  try {
    return toMilliseconds(value, `"${name}"`);
  } catch (error) {
    throw new InvalidArgument((error as Error).message);
  }
}
