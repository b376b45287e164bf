import { IANAZone } from 'luxon';
import { InvalidDefinition } from '../errors';
import { DAY } from './duration';
import { showValue } from './show-value';

// Asking Intl for an offset is slow, so it is asked once a step. No zone changes twice within two steps.
const STEP = 3 * DAY;
const MAX_CACHED_STEPS = 30_000;

/** A zone's offsets on each side of its nearest change. They are equal where none is near. */
export interface Offsets {
  readonly before: number;
  readonly after: number;
  readonly changesAt: number;
}

/** Converts between instants and wall times: what a zone's clocks read, as milliseconds since 1970. */
export class WallClock {
  private readonly zone: IANAZone;
  private readonly steps = new Map<number, Offsets>();

  constructor(zone: unknown) {
    if (typeof zone !== 'string' || !IANAZone.isValidZone(zone)) {
      throw new InvalidDefinition(
        `businessCalendar: zone is ${showValue(zone)}, which is no time zone. Use an IANA name such as 'Europe/Rome'.`,
      );
    }
    this.zone = IANAZone.create(zone);
  }

  toWall(instant: number): number {
    const { before, after, changesAt } = this.offsetsNear(instant);
    return instant + (instant < changesAt ? before : after);
  }

  /** The first instant at which clocks read `wall` or later, so skipped and repeated times keep their order. */
  toInstant(wall: number): number {
    const { before, after, changesAt } = this.offsetsNear(wall);
    return wall - before < changesAt ? wall - before : Math.max(changesAt, wall - after);
  }

  /** `time` is an instant or a wall time. */
  offsetsNear(time: number): Offsets {
    const step = Math.floor(time / STEP);
    let offsets = this.steps.get(step);
    if (offsets === undefined) {
      if (this.steps.size >= MAX_CACHED_STEPS) this.steps.clear();
      // The day on each side covers the distance between a wall time and its instant.
      offsets = this.findChange(step * STEP - DAY, (step + 1) * STEP + DAY);
      this.steps.set(step, offsets);
    }
    return offsets;
  }

  private findChange(from: number, to: number): Offsets {
    const before = this.offsetAt(from);
    const after = this.offsetAt(to);
    let [early, late] = [from, to];
    while (before !== after && late - early > 1000) {
      const middle = early + Math.floor((late - early) / 2000) * 1000;
      if (this.offsetAt(middle) === before) early = middle;
      else late = middle;
    }
    return { before, after, changesAt: late };
  }

  private offsetAt(instant: number): number {
    return Math.round(this.zone.offset(instant) * 60_000);
  }
}
