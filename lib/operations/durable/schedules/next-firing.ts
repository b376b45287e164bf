import { InvalidArgument } from '../../../errors';
import { describeValue } from '../../../flowchart/definition-reader';
import { type Offsets, WallClock } from '../../../time/wall-clock';
import { isKey } from '../calls/paging';
import { CronTimes } from './cron-times';

/** A wall time that is skipped fires as if clocks had not changed yet. One that comes twice fires again unless it is fixed. */
function instantsOf(wall: number, { before, after, changesAt }: Offsets, isFixed: boolean): number[] {
  const [onOldClocks, onNewClocks] = [wall - before, wall - after];
  if (onNewClocks < changesAt) return [onOldClocks];
  if (onOldClocks >= changesAt) return [onNewClocks];
  return isFixed ? [onOldClocks] : [onOldClocks, onNewClocks];
}

/** The first firing of a cron pattern that is later than an instant; undefined if it has no more. */
export function nextFiring(cron: string, zone: string, now: number): number | undefined {
  const times = new CronTimes(cron);
  const clock = new WallClock(zone);
  const { before, after } = clock.offsetsNear(now);
  let first = Infinity;
  // Around a change of clocks a later wall time can be an earlier instant, so the search is wider by that change.
  for (const wall of times.after(now + Math.min(before, after))) {
    const offsets = clock.offsetsNear(wall);
    for (const instant of instantsOf(wall, offsets, times.isFixed))
      if (instant > now) first = Math.min(first, instant);
    if (wall - Math.max(offsets.before, offsets.after) >= first) break;
  }
  return first === Infinity ? undefined : first;
}

export function firstFiring(cron: unknown, zone: unknown, now: number): number {
  try {
    new Intl.DateTimeFormat('en', { timeZone: isKey(zone) ? zone : '' }).format();
  } catch {
    throw new InvalidArgument(
      `"zone" must be a time zone such as 'Europe/Rome', not ${describeValue(zone)}.`,
    );
  }
  let problem = 'It never fires.';
  try {
    // Croner would take text with a colon for a single date.
    if (!isKey(cron) || cron.includes(':')) throw new Error('It needs five fields, or six with seconds.');
    const at = nextFiring(cron, zone as string, now);
    if (at !== undefined) return at;
  } catch (error) {
    problem = (error as Error).message.replace(/^Cron\w+: /, '');
  }
  throw new InvalidArgument(
    `${describeValue(cron).slice(0, 80)} is no cron pattern like '30 6 * * MON-FRI'. ${problem}`,
  );
}
