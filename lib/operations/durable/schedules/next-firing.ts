import type * as Croner from 'croner';
import { InvalidArgument } from '../../../errors';
import { describeValue } from '../../../flowchart/definition-reader';
import { isKey } from '../calls/paging';

/** The first time of a cron pattern after an instant; undefined if it has no more. */
export function nextFiring(cron: string, zone: string, after: number): number | undefined {
  const { Cron } = module.require('croner') as typeof Croner;
  const pattern = new Cron(cron, { timezone: zone });
  return pattern.nextRun(new Date(after))?.getTime();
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
