import { InvalidDefinition } from '../errors';
import { DAY } from './duration';
import { showValue } from './show-value';

/** Wall-clock milliseconds since the midnight that begins the shift's day. Overnight, `closes` exceeds a day. */
export interface Shift {
  readonly opens: number;
  readonly closes: number;
  readonly text: string;
  readonly setting: string;
}

const RANGE = /^(\d{1,2}):([0-5]\d)\s*[-–]\s*(\d{1,2}):([0-5]\d)$/;

export const invalidCalendar = (problem: string): InvalidDefinition =>
  new InvalidDefinition(`businessCalendar: ${problem}`);

function readShift(text: unknown, setting: string): Shift {
  const match = typeof text === 'string' ? RANGE.exec(text.trim()) : null;
  const timeAt = (group: number): number =>
    (Number(match?.[group]) * 60 + Number(match?.[group + 1])) * 60_000;
  const [opens, closes] = [timeAt(1), timeAt(3)];
  if (match === null || opens >= DAY || closes > DAY) {
    throw invalidCalendar(
      `${setting} holds ${showValue(text)}, which is no range of hours. ` +
        "Write it like '09:00-17:00', '22:00-06:00' or '18:00-24:00'.",
    );
  }
  if (opens === closes) {
    throw invalidCalendar(
      `${setting} holds ${showValue(text)}, which closes as it opens. A whole day is '00:00-24:00', and a closed one [].`,
    );
  }
  return { opens, closes: closes < opens ? closes + DAY : closes, text: match[0], setting };
}

/** Refuses `later` if it opens, `daysApart` days on, before `earlier` has closed. */
export function refuseOverlap(earlier: Shift | undefined, later: Shift | undefined, daysApart: number): void {
  if (earlier && later && later.opens + daysApart * DAY < earlier.closes) {
    throw invalidCalendar(
      `'${earlier.text}' in ${earlier.setting} overlaps '${later.text}' in ${later.setting}. Join or shorten them.`,
    );
  }
}

/** One day's shifts, in order. */
export function readShifts(value: unknown, setting: string): readonly Shift[] {
  if (value === undefined || value === null) return [];
  const texts: readonly unknown[] = Array.isArray(value) ? value : [value];
  const shifts = Array.from(texts, (text) => readShift(text, setting)).sort((a, b) => a.opens - b.opens);
  shifts.forEach((shift, index) => {
    refuseOverlap(shift, shifts[index + 1], 0);
  });
  return shifts;
}
