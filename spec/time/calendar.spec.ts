import { InvalidArgument, InvalidDefinition } from '../../lib/errors';
import { addDuration, businessCalendar } from '../../lib/time/calendar';
import { sharedCases } from './shared-cases';

const HOUR = 3_600_000;
const weekdays = (...ranges: string[]) => ({
  mon: ranges,
  tue: ranges,
  wed: ranges,
  thu: ranges,
  fri: ranges,
});
const everyDay = (...ranges: string[]) => ({ ...weekdays(...ranges), sat: ranges, sun: ranges });
const winter = (time: string) => new Date(`2026-${time}+01:00`);

const office = businessCalendar({
  zone: 'Europe/Rome',
  hours: weekdays('14:00-18:00', '09:00-13:00'),
  holidays: ['2026-12-24', '2026-12-25'],
  dates: { '2026-12-24': ['09:00-12:00'], '2026-12-30': [] },
});

describe('an office', () => {
  test.each([
    ['skips lunch', '12-14T12:30', '90m', '12-14T15:00'],
    ['waits for the opening', '12-14T06:00', '1h', '12-14T10:00'],
    ['is due at closing', '12-14T17:00', '1h', '12-14T18:00'],
    ['carries a millisecond over', '12-14T18:00', '1ms', '12-15T09:00:00.001'],
    ['skips the weekend', '12-18T17:00', '2h', '12-21T10:00'],
    ['keeps special hours on a holiday', '12-24T11:00', '2h', '12-28T10:00'],
    ['closes on a date with no hours', '12-29T17:00', '2h', '12-31T10:00'],
    ['adds nothing for zero', '12-19T03:00', '0s', '12-19T03:00'],
    ['counts open days', '12-23T10:15', '2 days', '12-28T10:15'],
    ['counts days from a closed one', '12-19T10:00', '1 day', '12-21T10:00'],
    ['keeps the clock time after hours', '12-18T20:00', '1 day', '12-21T20:00'],
    ['adds days before hours', '12-17T17:00', '1 day 2h', '12-21T10:00'],
    ['takes a week as the open days of one', '12-09T10:00', '1 week', '12-16T10:00'],
    ['takes half a day as half its hours', '12-14T09:00', '0.5 days', '12-14T13:00'],
  ])('%s', (_name, start, duration, expected) => {
    expect(office.add(winter(start), duration)).toEqual(winter(expected));
  });

  test('is open from opening until just before closing', () => {
    const times = ['08:59:59.999', '09:00', '12:59:59.999', '13:00', '18:00'];
    expect(times.map((time) => office.isOpen(winter(`12-14T${time}`)))).toEqual([
      false,
      true,
      true,
      false,
      false,
    ]);
  });

  test('measures forwards, backwards and over closed time', () => {
    expect(office.between(winter('12-18T17:00'), winter('12-21T10:00'))).toBe(2 * HOUR);
    expect(office.between(winter('12-21T10:00'), winter('12-18T17:00'))).toBe(-2 * HOUR);
    expect(office.between(winter('12-20T10:00'), winter('12-19T10:00'))).toBe(0);
  });

  test('measures years', () => {
    const start = winter('01-05T00:00');
    const end = new Date('2015-01-05T00:00+01:00');
    expect(office.between(end, start)).toBe(574 * 40 * HOUR);
  });

  test('asks a holiday function afresh, with the local date', () => {
    const closed = new Set<string>();
    const hours = everyDay('00:00-08:00');
    const calendar = businessCalendar({ zone: 'Asia/Tokyo', hours, holidays: (date) => closed.has(date) });
    const at = new Date('2026-05-05T01:00+09:00');
    expect(calendar.isOpen(at)).toBe(true);
    closed.add('2026-05-05');
    expect(calendar.isOpen(at)).toBe(false);
  });
});

describe('night shifts', () => {
  const nights = businessCalendar({
    zone: 'Europe/Rome',
    hours: weekdays('22:00-06:00'),
    holidays: ['2026-12-25'],
  });

  test('belong to the day on which they begin', () => {
    expect(nights.isOpen(winter('12-25T05:00'))).toBe(true);
    expect(nights.isOpen(winter('12-26T05:00'))).toBe(false);
    expect(nights.add(winter('12-19T05:00'), '2h')).toEqual(winter('12-21T23:00'));
    expect(nights.add(winter('12-19T02:00'), '1 day')).toEqual(winter('12-22T02:00'));
  });
});

describe('daylight saving', () => {
  const inRome = (range: string) => businessCalendar({ zone: 'Europe/Rome', hours: everyDay(range) });
  const hoursOn = (date: string, range: string) => {
    const noon = Date.parse(`${date}T12:00Z`);
    return inRome(range).between(new Date(noon - 24 * HOUR), new Date(noon)) / HOUR;
  };

  test.each([
    ['2026-03-29', '22:00-06:00', 7],
    ['2026-10-25', '22:00-06:00', 9],
    ['2026-03-29', '02:30-04:00', 1],
    ['2026-03-29', '02:10-02:50', 0],
    ['2026-10-25', '02:30-04:00', 2.5],
    ['2026-10-25', '01:00-02:30', 1.5],
  ])('on %s, %s lasts %d hours', (date, range, hours) => {
    expect(hoursOn(date, range)).toBe(hours);
  });

  test('a day keeps the clock time, and 24 hours do not', () => {
    const always = inRome('00:00-24:00');
    expect(always.add(winter('03-28T10:00'), '1 day')).toEqual(new Date('2026-03-29T10:00+02:00'));
    expect(always.add(winter('03-28T10:00'), '24h')).toEqual(new Date('2026-03-29T11:00+02:00'));
  });
});

describe('bad input', () => {
  const hours = weekdays('09:00-17:00');

  test.each<[unknown, RegExp]>([
    [undefined, /options must be a plain object/],
    [{ hours, timezone: 'UTC' }, /options has the key 'timezone'/],
    [{ hours, zone: 'Europe/Atlantis' }, /zone is 'Europe\/Atlantis'/],
    [{}, /hours must be a plain object/],
    [{ hours: {} }, /hours is never open/],
    [{ hours: { mon: [] }, dates: { '2026-01-05': [] } }, /hours is never open/],
    [{ hours: { monday: ['09:00-17:00'] } }, /hours has the key 'monday'/],
    [{ hours: { tue: ['9-17'] } }, /hours\.tue holds '9-17'/],
    [{ hours: { tue: ['09:00-24:01'] } }, /hours\.tue holds/],
    [{ hours: { tue: ['24:00-06:00'] } }, /hours\.tue holds/],
    [{ hours: { tue: ['09:60-17:00'] } }, /hours\.tue holds/],
    [{ hours: { tue: ['09:00-09:00'] } }, /closes as it opens/],
    [
      { hours: { tue: ['12:00-18:00', '09:00-13:00'] } },
      /'09:00-13:00' in hours\.tue overlaps '12:00-18:00'/,
    ],
    [{ hours: { sun: ['22:00-06:00'], mon: ['05:00-09:00'] } }, /hours\.sun overlaps .* hours\.mon/],
    [{ hours, dates: { '2026-01-05': ['22:00-10:00'] } }, /dates\['2026-01-05'\] overlaps .* hours\.tue/],
    [{ hours, dates: { '24/12/2026': [] } }, /dates holds '24\/12\/2026'/],
    [{ hours, dates: new Map() }, /dates must be a plain object/],
    [{ hours, holidays: ['2026-02-30'] }, /holidays holds '2026-02-30'/],
    [{ hours, holidays: [new Date(0)] }, /holidays holds/],
    [{ hours, holidays: '2026-12-25' }, /holidays must be a list/],
  ])('case %# is an InvalidDefinition that names the setting', (options, message) => {
    expect(() => businessCalendar(options as never)).toThrow(InvalidDefinition);
    expect(() => businessCalendar(options as never)).toThrow(message);
  });

  test.each(['1h', '1 day'])('a calendar that never opens again cannot add %s', (duration) => {
    const closed = businessCalendar({ hours, holidays: () => true });
    const over = businessCalendar({ hours: {}, dates: { '2020-01-01': '09:00-17:00' } });
    expect(() => closed.add(winter('01-05T10:00'), duration)).toThrow(InvalidDefinition);
    expect(() => over.add(winter('01-05T10:00'), duration)).toThrow(/never open/);
  });

  test('a holiday function may not be asynchronous', () => {
    const calendar = businessCalendar({ hours, holidays: (() => Promise.resolve(false)) as never });
    expect(() => calendar.isOpen(winter('01-05T10:00'))).toThrow(/holidays returned a promise/);
  });

  test('bad dates and spans of centuries are refused', () => {
    expect(() => office.add(new Date(NaN), '1h')).toThrow(InvalidArgument);
    expect(() => office.isOpen('2026-01-05' as never)).toThrow(/at must be a valid Date/);
    expect(() => office.between(new Date(0), new Date('9000-01-01'))).toThrow(/at most 200 years/);
  });
});

describe('addDuration', () => {
  test('counts elapsed time, or working time on a calendar', () => {
    expect(addDuration(winter('12-18T10:00'), '1 day', undefined, 'wait')).toEqual(winter('12-19T10:00'));
    expect(addDuration(winter('12-18T10:00'), '1 day', office, 'wait')).toEqual(winter('12-21T10:00'));
  });

  test('names the setting of a bad duration', () => {
    expect(() => addDuration(new Date(0), 'soon', office, 'goalTime')).toThrow(/^goalTime is 'soon'/);
  });
});

describe('answers stated by other libraries', () => {
  sharedCases.forEach(({ calendar, from, start, addMinutes, expected, end, expectedMinutes }, index) => {
    test(`case ${index + 1}, from ${from}`, () => {
      const stated = businessCalendar(calendar);
      if (end === undefined) {
        expect(stated.add(new Date(start), { minutes: addMinutes })).toEqual(new Date(expected!));
      } else {
        expect(stated.between(new Date(start), new Date(end)) / 60_000).toBe(expectedMinutes);
      }
    });
  });
});
