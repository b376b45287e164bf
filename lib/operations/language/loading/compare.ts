import { isDeepStrictEqual, types } from 'node:util';
import { InvalidArgument } from '../../../errors';
import { describeValue } from '../../../flowchart/definition-reader';

/** Other text would be read by a guess, or in the zone of the process. */
const ISO_TIME = /^\d{4}-\d\d-\d\d(T[\d:.]+(Z|[+-]\d\d:\d\d))?$/;

const isNumber = (value: unknown): value is number | bigint =>
  typeof value === 'number' || typeof value === 'bigint';

/** Below, at or above zero; undefined for values that have no order between them. */
function order(left: unknown, right: unknown): number | undefined {
  if (types.isDate(left) || types.isDate(right)) {
    const time = (value: unknown): number =>
      types.isDate(value)
        ? value.getTime()
        : typeof value === 'string' && ISO_TIME.test(value)
          ? Date.parse(value)
          : NaN;
    const gap = time(left) - time(right);
    return Number.isNaN(gap) ? undefined : gap;
  }
  if (!(isNumber(left) && isNumber(right)) && !(typeof left === 'string' && typeof right === 'string'))
    return undefined;
  return left < right ? -1 : left > right ? 1 : left >= right ? 0 : undefined;
}

function equal(left: unknown, right: unknown): boolean {
  return order(left, right) === 0 || isDeepStrictEqual(left, right);
}

function ordered(holds: (order: number) => boolean): (left: unknown, right: unknown) => boolean {
  return (left, right) => {
    const result = order(left, right);
    if (result !== undefined) return holds(result);
    throw new InvalidArgument(
      `${describeValue(left)} and ${describeValue(right)} have no order. Compare two numbers, two texts, or a date with another or with text like '2026-01-31'.`,
    );
  };
}

function isIn(item: unknown, whole: unknown): boolean {
  if (Array.isArray(whole)) return whole.some((member) => equal(item, member));
  if (typeof whole === 'string' && typeof item === 'string') return whole.includes(item);
  throw new InvalidArgument(`"in" looks in a list, or for text in text, and not in ${describeValue(whole)}.`);
}

/** Nothing is coerced: `'1' == 1` is false. */
export const COMPARISONS = new Map<string, (left: unknown, right: unknown) => boolean>([
  ['==', equal],
  ['!=', (left, right) => !equal(left, right)],
  ['<', ordered((result) => result < 0)],
  ['<=', ordered((result) => result <= 0)],
  ['>', ordered((result) => result > 0)],
  ['>=', ordered((result) => result >= 0)],
  ['in', isIn],
]);
