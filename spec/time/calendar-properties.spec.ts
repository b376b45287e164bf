import fc from 'fast-check';
import { DateTime } from 'luxon';
import { businessCalendar } from '../../lib/time/calendar';

const QUARTER = 900_000;
const DAY = 96 * QUARTER;
const WEEKDAYS = ['mon', 'tue', 'wed', 'thu', 'fri', 'sat', 'sun'];

// Changes of an hour, of half an hour, at midnight and of a whole day.
const CHANGES = [
  ['Europe/Rome', '2026-03-29'],
  ['Europe/Rome', '2026-10-25'],
  ['America/New_York', '2026-03-08'],
  ['America/New_York', '2026-11-01'],
  ['Australia/Lord_Howe', '2026-04-05'],
  ['Australia/Lord_Howe', '2026-10-04'],
  ['America/Sao_Paulo', '2015-02-22'],
  ['America/Sao_Paulo', '2015-10-18'],
  ['America/St_Johns', '2006-10-29'],
  ['Pacific/Apia', '2011-12-30'],
  ['Asia/Kathmandu', '2026-01-01'],
] as const;

const clockTime = (quarter: number) => new Date((quarter % 96) * QUARTER).toISOString().slice(11, 16);

/** Cuts the week at random quarters of an hour; every other piece is a shift, and may cross midnight. */
const weeks = fc
  .uniqueArray(fc.nat(7 * 96 - 1), { minLength: 2, maxLength: 30, size: 'max' })
  .map((cuts) => cuts.sort((a, b) => a - b))
  .map((cuts) =>
    cuts.flatMap((opens, index) =>
      index % 2 === 0 && index + 1 < cuts.length
        ? [{ opens, closes: Math.min(cuts[index + 1]!, opens + 95) }]
        : [],
    ),
  );

const scenes = fc
  .record({
    shifts: weeks,
    change: fc.constantFrom(...CHANGES),
    offset: fc.integer({ min: -3 * DAY, max: DAY }),
    holidayOffsets: fc.array(fc.integer({ min: -3, max: 10 }), { maxLength: 3 }),
  })
  .map(({ shifts, change: [zone, date], offset, holidayOffsets }) => {
    const hours: Record<string, string[]> = {};
    for (const { opens, closes } of shifts) {
      (hours[WEEKDAYS[Math.floor(opens / 96)]!] ??= []).push(`${clockTime(opens)}-${clockTime(closes)}`);
    }
    const holidays = holidayOffsets.map((days) =>
      new Date(Date.parse(date) + days * DAY).toISOString().slice(0, 10),
    );
    return { shifts, options: { zone, hours, holidays }, start: new Date(Date.parse(date) + offset) };
  });

const amounts = fc.oneof(
  fc.nat(3 * DAY),
  fc.nat(100).map((quarters) => quarters * QUARTER),
);

test('between(t, add(t, d)) is d, and add gives the earliest such time', () => {
  fc.assert(
    fc.property(scenes, amounts, ({ options, start }, milliseconds) => {
      const calendar = businessCalendar(options);
      const due = calendar.add(start, { milliseconds });
      expect(calendar.between(start, due)).toBe(milliseconds);
      if (milliseconds > 0) expect(calendar.isOpen(new Date(due.getTime() - 1))).toBe(true);
    }),
    { seed: 1, numRuns: 500 },
  );
});

test('adding in two parts is adding the sum', () => {
  fc.assert(
    fc.property(scenes, amounts, amounts, ({ options, start }, first, second) => {
      const calendar = businessCalendar(options);
      const inParts = calendar.add(calendar.add(start, { milliseconds: first }), { milliseconds: second });
      expect(inParts).toEqual(calendar.add(start, { milliseconds: first + second }));
    }),
    { seed: 2, numRuns: 200 },
  );
});

test('between agrees with reading the clock on the wall every quarter of an hour', () => {
  // St John's changed its clocks at 00:01, between two readings.
  const readable = scenes.filter(({ options }) => options.zone !== 'America/St_Johns');
  fc.assert(
    fc.property(readable, ({ shifts, options, start }) => {
      const from = Math.floor(start.getTime() / QUARTER) * QUARTER;
      let [latest, open] = [-Infinity, 0];
      for (let instant = from - 8 * QUARTER; instant < from + 3 * DAY; instant += QUARTER) {
        const { offset } = DateTime.fromMillis(instant, { zone: options.zone });
        // A clock that is set back reopens nothing.
        latest = Math.max(latest, instant + offset * 60_000);
        const wall = DateTime.fromMillis(latest, { zone: 'utc' });
        const quarter = (wall.weekday - 1) * 96 + wall.hour * 4 + wall.minute / 15;
        const shift = shifts.find(({ opens, closes }) => opens <= quarter && quarter < closes);
        const began = shift && wall.minus((quarter - shift.opens) * QUARTER).toISODate();
        if (instant >= from && began && !options.holidays.includes(began)) open += QUARTER;
      }
      expect(businessCalendar(options).between(new Date(from), new Date(from + 3 * DAY))).toBe(open);
    }),
    { seed: 3, numRuns: 60 },
  );
});
