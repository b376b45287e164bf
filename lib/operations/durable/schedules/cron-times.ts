import type * as Croner from 'croner';
import { DAY } from '../../../time/duration';

/** The calendar repeats itself after this many years, so a pattern that has not matched by then never will. */
const CALENDAR_CYCLE = 400;
const LAST_YEAR = 9999;

const valuesOf = (flags: readonly number[]): number[] =>
  flags.flatMap((flag, value) => (flag ? [value] : []));

/**
 * The wall times that a cron pattern names, in no zone. Croner reads the pattern and judges each day. Its own search
 * is not used, since that passes over days after a short February and goes wrong where clocks change.
 */
export class CronTimes {
  /** It names times of day, as `30 2 * * *` does, rather than an interval. */
  readonly isFixed: boolean;
  private readonly cron: Croner.Cron;
  private readonly pattern: Croner.CronPattern;
  private readonly minutesOfDay: number[];
  private readonly seconds: number[];

  constructor(text: string) {
    const { Cron, CronPattern } = module.require('croner') as typeof Croner;
    // Croner takes "?" for a list of all days, and a day that is in either of two lists matches.
    const source = text.replaceAll('?', '*');
    this.pattern = new CronPattern(source);
    this.cron = new Cron(source, { utcOffset: 0 });
    const [hours, minutes] = [valuesOf(this.pattern.hour), valuesOf(this.pattern.minute)];
    this.minutesOfDay = hours.flatMap((hour) => minutes.map((minute) => hour * 60 + minute));
    this.seconds = valuesOf(this.pattern.second);
    const fields = this.pattern.pattern.trim().split(/\s+/);
    const minuteAndHour = fields.length === 5 ? fields.slice(0, 2) : fields.slice(1, 3);
    this.isFixed = hours.length < 24 && !minuteAndHour.some((field) => field.startsWith('*'));
  }

  /** The pattern's wall times after the given one, in order. */
  *after(wall: number): Generator<number> {
    for (const day of this.daysFrom(Math.floor(wall / DAY) * DAY)) {
      for (const minute of this.minutesOfDay) {
        const start = day + minute * 60_000;
        if (start + 60_000 <= wall) continue;
        for (const second of this.seconds) if (start + second * 1000 > wall) yield start + second * 1000;
      }
    }
  }

  private *daysFrom(first: number): Generator<number> {
    const { pattern, cron } = this;
    const firstTime = (this.minutesOfDay[0] ?? 0) * 60_000 + (this.seconds[0] ?? 0) * 1000;
    let year = new Date(first).getUTCFullYear();
    for (let searched = 0; searched <= CALENDAR_CYCLE && year <= LAST_YEAR; year++) {
      if (!pattern.year[year]) continue;
      searched++;
      for (const month of valuesOf(pattern.month)) {
        const end = Date.UTC(year, month + 1);
        for (let day = Math.max(first, Date.UTC(year, month)); day < end; day += DAY)
          if (cron.match(new Date(day + firstTime))) yield day;
      }
    }
  }
}
