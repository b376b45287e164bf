import { types } from 'node:util';
import { InvalidArgument } from '../errors';
import type { Flow } from '../runtime/flow';
import { storeOf } from '../runtime/store-of';
import { type Duration, toMilliseconds } from '../time/duration';
import { showValue } from '../time/show-value';

/** A `clock` that stands still until it is advanced. */
export interface TestClock {
  (): Date;
  /**
   * Moves on by a duration, or to a date. With a flow it stops at each job on the way and runs it, and resolves
   * how many it ran. Without one it moves at once and runs nothing.
   */
  advance(time: Duration | Date, flow?: Flow): Promise<number>;
}

const ISO = /^(\d{4}-\d\d-\d\d)(?:[T ]([\d:.]+)(Z|[+-]\d\d:?\d\d)?)?$/;

/** Text with no zone is UTC, so that a test means the same on every machine. */
function readStart(start: unknown): number {
  if (typeof start === 'number' || types.isDate(start)) return new Date(start).getTime();
  const [, day, time = '00:00', zone = 'Z'] = (typeof start === 'string' && ISO.exec(start)) || [];
  // Date.parse takes 30 February for a day in March.
  return day && new Date(day).getUTCDate() === Number(day.slice(8))
    ? Date.parse(`${day}T${time}${zone}`)
    : NaN;
}

/**
 * @example
 * const clock = testClock('2026-01-05T09:00:00Z');
 * const flow = await connectFlowchart(dataSource, { clock });
 * await clock.advance('3 days', flow);
 */
export function testClock(start: Date | string | number = new Date()): TestClock {
  let now = readStart(start);
  let advancing = false;
  if (Number.isNaN(now)) {
    throw new InvalidArgument(
      `testClock starts at a Date or at text like '2026-01-05T09:00Z', not ${showValue(start)}.`,
    );
  }

  function endOf(time: Duration | Date): number {
    const end = types.isDate(time)
      ? time.getTime()
      : now + toMilliseconds(time, 'The time given to advance()');
    if (end >= now) return end;
    throw new InvalidArgument(
      `advance() needs a valid date that is not before ${new Date(now).toISOString()}.`,
    );
  }

  async function runUntil(end: number, flow: Flow): Promise<number> {
    let count = 0;
    for (let due = await flow.jobs.nextDueAt(); due && +due <= end; due = await flow.jobs.nextDueAt()) {
      now = Math.max(now, +due);
      count += await flow.jobs.runDue();
    }
    return count;
  }

  async function advance(time: Duration | Date, flow?: Flow): Promise<number> {
    if (advancing)
      throw new InvalidArgument('The clock is still advancing. Await each advance() before the next.');
    const end = endOf(time);
    if (flow !== undefined && storeOf(flow).now().getTime() !== now) {
      throw new InvalidArgument(
        'This flow reads another clock. Connect it with connectFlowchart(dataSource, { clock }).',
      );
    }
    advancing = true;
    try {
      const count = flow ? await runUntil(end, flow) : 0;
      now = end;
      return count;
    } finally {
      advancing = false;
    }
  }

  return Object.assign(() => new Date(now), { advance });
}
