import { InvalidArgument } from '../errors';
import { DAY, MAX_YEARS } from './duration';
import { invalidCalendar } from './shifts';
import { toIsoDate, type OpeningHours } from './opening-hours';
import type { WallClock } from './wall-clock';

const HORIZON_YEARS = 2 * MAX_YEARS;
const HORIZON_DAYS = HORIZON_YEARS * 366;

/** Sums over opening hours in a zone, in milliseconds since 1970. */
export class WorkingTime {
  constructor(
    private readonly openingHours: OpeningHours,
    private readonly clock: WallClock,
  ) {}

  addOpenDays(start: number, count: number): number {
    if (count === 0) return start;
    const wall = this.clock.toWall(start);
    const today = Math.floor(wall / DAY);
    // The small hours of a night shift belong to the day on which the shift began.
    const lastNight = this.openingHours.shiftsOn(today - 1).at(-1)?.closes ?? 0;
    const first = lastNight > DAY && wall <= (today - 1) * DAY + lastNight ? today - 1 : today;

    let left = count;
    for (let days = 1; days <= HORIZON_DAYS; days++) {
      if (this.openingHours.shiftsOn(first + days).length > 0 && --left === 0) {
        return this.clock.toInstant(wall + days * DAY);
      }
    }
    throw this.notOpenEnough(today);
  }

  addElapsed(start: number, milliseconds: number): number {
    if (milliseconds === 0) return start;
    const today = this.dayOf(start);
    let left = milliseconds;
    for (const [opens, closes] of this.periodsFrom(start, today + HORIZON_DAYS)) {
      if (left <= closes - opens) return opens + left;
      left -= closes - opens;
    }
    throw this.notOpenEnough(today);
  }

  between(from: number, to: number): number {
    if (to - from > HORIZON_DAYS * DAY) {
      throw new InvalidArgument(`A calendar measures at most ${HORIZON_YEARS} years. Check the two dates.`);
    }
    let total = 0;
    // Where clocks go back across midnight, tomorrow's first shift may already have begun.
    for (const [opens, closes] of this.periodsFrom(from, this.dayOf(to) + 1)) {
      if (opens >= to) break;
      total += Math.min(closes, to) - opens;
    }
    return total;
  }

  private *periodsFrom(start: number, lastDay: number): Generator<[opens: number, closes: number]> {
    let reached = start;
    for (let day = this.dayOf(start) - 1; day <= lastDay; day++) {
      for (const shift of this.openingHours.shiftsOn(day)) {
        const opens = Math.max(reached, this.clock.toInstant(day * DAY + shift.opens));
        const closes = this.clock.toInstant(day * DAY + shift.closes);
        if (closes <= opens) continue;
        yield [opens, closes];
        reached = closes;
      }
    }
  }

  private dayOf(instant: number): number {
    return Math.floor(this.clock.toWall(instant) / DAY);
  }

  private notOpenEnough(day: number): Error {
    return invalidCalendar(
      `the calendar is never open for that long in the ${HORIZON_YEARS} years from ${toIsoDate(day)}. ` +
        'Check its hours, holidays and dates.',
    );
  }
}
