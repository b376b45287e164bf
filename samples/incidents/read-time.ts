import { DateTime } from 'luxon';

const TIME = /^(\d{1,4})([/.-])(\d{1,2})\2(\d{4}|\d{1,2}),?\s+(\d{1,2}):(\d\d)(?::(\d\d))?\s*([AP]M)?$/i;

/** Reads `29/2/2016 01:23` and its usual respellings, or ISO 8601. A time with no zone is in UTC. */
export function readTime(text: string, monthFirst: boolean): Date | undefined {
  const match = TIME.exec(text);
  if (match === null) {
    const iso =
      /^\d{4}-\d\d-\d\d[T ]/.test(text) && DateTime.fromISO(text.replace(' ', 'T'), { zone: 'utc' });
    return iso && iso.isValid ? iso.toJSDate() : undefined;
  }

  const [, first = '', , second = '', third = '', hour, minutes, seconds = 0, half] = match;
  const [year, month, day] =
    first.length === 4
      ? [first, second, third]
      : monthFirst
        ? [third, first, second]
        : [third, second, first];
  if (year.length === 1 || (half && Number(hour) > 12)) return undefined;

  const time = DateTime.utc(
    Number(year) + (year.length === 2 ? 2000 : 0),
    Number(month),
    Number(day),
    half ? (Number(hour) % 12) + (half.toUpperCase() === 'PM' ? 12 : 0) : Number(hour),
    Number(minutes),
    Number(seconds),
  );
  return time.isValid ? time.toJSDate() : undefined;
}
