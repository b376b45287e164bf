import { DAY } from './duration';
import { invalidCalendar, readShifts, refuseOverlap, type Shift } from './shifts';
import { showValue } from './show-value';

const WEEKDAYS = ['mon', 'tue', 'wed', 'thu', 'fri', 'sat', 'sun'];

/** Which shifts begin on which day. A day is a number: 0 is 1970-01-01. */
export interface OpeningHours {
  shiftsOn(day: number): readonly Shift[];
  readonly openDaysPerWeek: number;
  readonly meanOpenDay: number;
}

export const toIsoDate = (day: number): string => new Date(day * DAY).toISOString().slice(0, -14);

const weekdayOf = (day: number): number => (((day + 3) % 7) + 7) % 7;

function readDay(date: unknown, setting: string): number {
  const day = typeof date === 'string' ? Date.parse(`${date}T00:00:00Z`) / DAY : NaN;
  if (Number.isNaN(day) || toIsoDate(day) !== date) {
    throw invalidCalendar(
      `${setting} holds ${showValue(date)}, which is no date. Write it like '2026-12-25'.`,
    );
  }
  return day;
}

/** The entries of a plain object, refusing a key outside `keys`. */
export function readEntries(value: unknown, setting: string, keys?: readonly string[]): Map<string, unknown> {
  if (typeof value !== 'object' || value === null || Symbol.iterator in value) {
    throw invalidCalendar(`${setting} must be a plain object, and is ${showValue(value)}.`);
  }
  const unknown = keys && Object.keys(value).find((key) => !keys.includes(key));
  if (keys && unknown !== undefined) {
    throw invalidCalendar(`${setting} has the key ${showValue(unknown)}. Its keys are: ${keys.join(', ')}.`);
  }
  return new Map(Object.entries(value));
}

function readHolidays(holidays: unknown): (day: number) => boolean {
  if (typeof holidays === 'function') {
    const isHoliday = holidays as (isoDate: string) => unknown;
    return (day) => {
      const answer = isHoliday(toIsoDate(day));
      if (typeof (answer as Partial<PromiseLike<unknown>> | null | undefined)?.then === 'function') {
        throw invalidCalendar('holidays returned a promise. Load the dates first, and answer at once.');
      }
      return Boolean(answer);
    };
  }
  if (typeof holidays !== 'object' || holidays === null || !(Symbol.iterator in holidays)) {
    throw invalidCalendar(`holidays must be a list of dates or a function, and is ${showValue(holidays)}.`);
  }
  const days = new Set(Array.from(holidays as Iterable<unknown>, (date) => readDay(date, 'holidays')));
  return (day) => days.has(day);
}

export function readOpeningHours(hours: unknown, holidays: unknown, dates: unknown): OpeningHours {
  const hoursByName = readEntries(hours, 'hours', WEEKDAYS);
  const week = WEEKDAYS.map((name) => readShifts(hoursByName.get(name), `hours.${name}`));
  week.forEach((shifts, weekday) => {
    refuseOverlap(shifts.at(-1), week[(weekday + 1) % 7]?.[0], 1);
  });

  const special = new Map<number, readonly Shift[]>();
  for (const [date, shifts] of readEntries(dates, 'dates')) {
    special.set(readDay(date, 'dates'), readShifts(shifts, `dates['${date}']`));
  }

  const isHoliday = readHolidays(holidays);
  const shiftsOn = (day: number): readonly Shift[] => {
    const usual = week[weekdayOf(day)] ?? [];
    return special.get(day) ?? (usual.length > 0 && isHoliday(day) ? [] : usual);
  };
  for (const [day, shifts] of special) {
    refuseOverlap(shiftsOn(day - 1).at(-1), shifts[0], 1);
    refuseOverlap(shifts.at(-1), shiftsOn(day + 1)[0], 1);
  }

  const openWeekdays = week.filter((shifts) => shifts.length > 0);
  const openDays =
    openWeekdays.length > 0 ? openWeekdays : [...special.values()].filter((shifts) => shifts.length > 0);
  if (openDays.length === 0) {
    throw invalidCalendar(
      "hours is never open. Give at least one day a range, as in { mon: ['09:00-17:00'] }.",
    );
  }
  return {
    shiftsOn,
    openDaysPerWeek: Math.min(7, openDays.length),
    meanOpenDay:
      openDays.flat().reduce((sum, { opens, closes }) => sum + closes - opens, 0) / openDays.length,
  };
}
