import { addDuration, type BusinessCalendar } from './calendar';
import { DAY, type Duration, splitDuration } from './duration';

/** A calendar is walked day by day and only so far, so a series that is older than this starts afresh. */
const LONGEST_SERIES = 20 * 365 * DAY;

/** The first instant after `now` in the series that begins at `start` and repeats `every` so long. */
export function nextRepeat(
  start: Date,
  every: Duration,
  calendar: BusinessCalendar | undefined,
  now: Date,
): Date {
  const after = (from: Date, duration: Duration): Date => addDuration(from, duration, calendar, 'every');
  let next = after(start, every);
  if (next > now) return next;

  const elapsed = now.getTime() - start.getTime();
  if (!calendar) {
    const step = next.getTime() - start.getTime();
    return new Date(now.getTime() + step - (elapsed % step));
  }
  if (elapsed > LONGEST_SERIES) return after(now, every);

  const { weeks, days, milliseconds } = splitDuration(every, 'every');
  if (weeks === 0 && days < 1) {
    const step = Math.max(1, calendar.between(start, next));
    return after(start, { milliseconds: (Math.floor(calendar.between(start, now) / step) + 1) * step });
  }

  const isWholeDays = milliseconds === 0 && Number.isInteger(weeks) && Number.isInteger(days);
  let count = 1;
  for (; next <= now; count++) {
    const following = after(next, every);
    if (following <= next) return after(now, every);
    next = following;
  }
  if (!isWholeDays) return next;
  // One step from a time that daylight saving skipped would keep the changed time, so the sum is made from the start.
  const nth = (position: number): Date => after(start, { weeks: weeks * position, days: days * position });
  const exact = nth(count);
  return exact > now ? exact : nth(count + 1);
}
