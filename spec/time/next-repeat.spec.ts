import { businessCalendar } from 'typeorm-flowchart';
import { addDuration } from '../../lib/time/calendar';
import { nextRepeat } from '../../lib/time/next-repeat';

const DAY = '08:00-18:00';
const weekdays = { mon: DAY, tue: DAY, wed: DAY, thu: DAY, fri: DAY };
const office = businessCalendar({ hours: weekdays });
const start = new Date('2026-01-05T10:00Z');

describe.each([
  ['a calendar', office],
  ['no calendar', undefined],
])('with %s', (_name, calendar) => {
  it.each(['1 day', '1 week', '3h', '47m', '0.5 days', '1.5 days', '1 day 2h'])(
    'a late repeat every %s is followed by the one that punctual repeats reach',
    (every) => {
      let punctual = start;
      for (let hours = 0; hours < 24 * 30; hours += 7) {
        const now = new Date(start.getTime() + hours * 3_600_000);
        while (punctual <= now) punctual = addDuration(punctual, every, calendar, 'every');
        expect(nextRepeat(start, every, calendar, now)).toEqual(punctual);
      }
    },
  );

  it('finds the next of billions of missed repeats', () => {
    const now = new Date('2027-01-05T11:00Z');
    expect(nextRepeat(start, '1ms', calendar, now)).toEqual(new Date('2027-01-05T11:00:00.001Z'));
  });
});

it('goes back to its time of day after daylight saving has skipped it', () => {
  const rome = businessCalendar({ zone: 'Europe/Rome', hours: { ...weekdays, sat: DAY, sun: DAY } });
  const after = (now: string) => nextRepeat(new Date('2026-03-27T02:30+01:00'), '1 day', rome, new Date(now));
  expect(after('2026-03-28T02:30+01:00')).toEqual(new Date('2026-03-29T03:00+02:00'));
  expect(after('2026-03-29T03:00+02:00')).toEqual(new Date('2026-03-30T02:30+02:00'));
  expect(after('2026-03-30T02:30+02:00')).toEqual(new Date('2026-03-31T02:30+02:00'));
});
