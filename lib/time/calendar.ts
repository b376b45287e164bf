import { isDate } from 'node:util/types';
import { InvalidArgument } from '../errors';
import { splitDuration, toMilliseconds, type Duration } from './duration';
import { showValue } from './show-value';
import { readEntries, readOpeningHours } from './opening-hours';
import { WallClock } from './wall-clock';
import { WorkingTime } from './working-time';

/** The settings of {@link businessCalendar}. */
export interface BusinessCalendarOptions {
  /** An IANA time zone, such as `'Europe/Rome'`. Default: `'UTC'`. */
  readonly zone?: string;
  /** Ranges such as `'09:00-13:00'`. `'22:00-06:00'` runs overnight, `'24:00'` ends a day, and a day left out is closed. */
  readonly hours: {
    readonly [Day in 'mon' | 'tue' | 'wed' | 'thu' | 'fri' | 'sat' | 'sun']?: string | readonly string[];
  };
  /** Days on which no shift begins, as `'2026-12-25'`. */
  readonly holidays?: readonly string[] | ReadonlySet<string> | ((isoDate: string) => boolean);
  /** Hours that replace those of one date, even of a holiday. */
  readonly dates?: Readonly<Record<string, string | readonly string[]>>;
}

/** Counts working time. Made by {@link businessCalendar}. */
export interface BusinessCalendar {
  /** Hours and less are elapsed working time. Days are the same clock time, that many open days later. */
  add(start: Date, duration: Duration): Date;
  /** Working milliseconds; negative when `to` comes first. */
  between(from: Date, to: Date): number;
  /** True from the instant of opening until just before that of closing. */
  isOpen(at: Date): boolean;
}

const EARLIEST = Date.parse('0001-01-01T00:00:00Z');
const LATEST = Date.parse('9999-12-31T23:59:59.999Z');

function readInstant(date: unknown, name: string): number {
  const instant = isDate(date) ? date.getTime() : NaN;
  if (instant >= EARLIEST && instant <= LATEST) return instant;
  throw new InvalidArgument(
    `${name} must be a valid Date in the years 1 to 9999, and is ${showValue(date)}.`,
  );
}

/**
 * Makes a calendar of opening hours, for SLAs and timers that count working time only.
 *
 * @example
 * const office = businessCalendar({
 *   zone: 'Europe/Rome',
 *   hours: { mon: ['09:00-13:00', '14:00-18:00'], tue: ['09:00-18:00'] },
 *   holidays: ['2026-12-25'],
 * });
 * const due = office.add(new Date(), '90m');
 */
export function businessCalendar(options: BusinessCalendarOptions): BusinessCalendar {
  readEntries(options, 'options', ['zone', 'hours', 'holidays', 'dates']);
  const { zone = 'UTC', hours, holidays = [], dates = {} } = options;
  const clock = new WallClock(zone);
  const openingHours = readOpeningHours(hours, holidays, dates);
  const time = new WorkingTime(openingHours, clock);

  return Object.freeze<BusinessCalendar>({
    add(start, duration) {
      const { weeks, days, milliseconds } = splitDuration(duration, 'The duration given to calendar.add');
      const openDays = weeks * openingHours.openDaysPerWeek + days;
      const partOfDay = Math.round((openDays % 1) * openingHours.meanOpenDay);
      const afterDays = time.addOpenDays(readInstant(start, 'start'), Math.floor(openDays));
      return new Date(time.addElapsed(afterDays, partOfDay + milliseconds));
    },
    between(from, to) {
      const [first, second] = [readInstant(from, 'from'), readInstant(to, 'to')];
      return first <= second ? time.between(first, second) : 0 - time.between(second, first);
    },
    isOpen(at) {
      const instant = readInstant(at, 'at');
      return time.between(instant, instant + 1) > 0;
    },
  });
}

/** `duration` after `start`: in working time with a calendar, else in elapsed time. */
export function addDuration(
  start: Date,
  duration: Duration,
  calendar: BusinessCalendar | undefined,
  setting: string,
): Date {
  // Read here in both cases, so that a fault names the setting.
  const elapsed = toMilliseconds(duration, setting);
  return calendar ? calendar.add(start, duration) : new Date(start.getTime() + elapsed);
}
