import fc from 'fast-check';
import { IANAZone } from 'luxon';
import { nextFiring } from '../../lib/operations/durable/schedules/next-firing';

const MINUTE = 60_000;
const DAY = 1440 * MINUTE;

function firings(cron: string, zone: string, from: number, count: number) {
  let at: number | undefined = from;
  return Array.from({ length: count }, () => (at &&= nextFiring(cron, zone, at)));
}

it.each([
  ['30 2 * * *', 'Europe/Rome', '2026-10-25T01:05', ['2026-10-26T01:30']],
  ['30 2 * * *', 'Europe/Rome', '2026-10-24T12:00', ['2026-10-25T00:30', '2026-10-26T01:30']],
  ['30 2 * * *', 'Europe/Rome', '2026-03-28T12:00', ['2026-03-29T01:30', '2026-03-30T00:30']],
  ['30 2 * * *', 'Europe/Rome', '2026-03-29T01:05', ['2026-03-29T01:30']],
  ['*/15 * * * *', 'Europe/Rome', '2026-10-25T00:45', ['2026-10-25T01:00', '2026-10-25T01:15']],
  ['@hourly', 'Europe/Rome', '2026-10-25T00:00', ['2026-10-25T01:00', '2026-10-25T02:00']],
  ['* * * * * *', 'Europe/Rome', '2026-10-25T00:59:59', ['2026-10-25T01:00:00', '2026-10-25T01:00:01']],
  ['0 0 1,15,30 * *', 'UTC', '2027-02-16T00:00', ['2027-03-01T00:00', '2027-03-15T00:00']],
  ['0 0 12 ? * MON', 'UTC', '2026-01-06T00:00', ['2026-01-12T12:00', '2026-01-19T12:00']],
  ['0 0 12 1 * ?', 'UTC', '2026-01-06T00:00', ['2026-02-01T12:00']],
  ['0 0 1 * MON', 'UTC', '2026-01-27T00:00', ['2026-02-01T00:00', '2026-02-02T00:00']],
  ['0 0 1 * +MON', 'UTC', '2026-01-01T00:00', ['2026-06-01T00:00']],
  ['0 0 29 FEB +MON', 'UTC', '2073-01-01T00:00', ['2112-02-29T00:00']],
  ['0 0 L * *', 'UTC', '2028-02-01T00:00', ['2028-02-29T00:00', '2028-03-31T00:00']],
  ['0 0 LW * *', 'UTC', '2026-01-01T00:00', ['2026-01-30T00:00', '2026-02-27T00:00']],
  ['0 0 15W * *', 'UTC', '2026-02-01T00:00', ['2026-02-16T00:00']],
  ['0 0 * * FRI#2', 'UTC', '2026-01-01T00:00', ['2026-01-09T00:00', '2026-02-13T00:00']],
  ['0 0 * * 5L', 'UTC', '2026-01-01T00:00', ['2026-01-30T00:00']],
  [' 0 0 * * 7 ', 'UTC', '2026-01-01T00:00', ['2026-01-04T00:00']],
  ['@weekly', 'Asia/Kolkata', '2026-01-01T00:00', ['2026-01-03T18:30']],
  ['10-40/15 0 0 1 1 * 2600', 'UTC', '2026-01-01T00:00', ['2600-01-01T00:00:10', '2600-01-01T00:00:25']],
  ['0 0 0 1 1 * 2027', 'UTC', '2026-01-01T00:00', ['2027-01-01T00:00', undefined]],
])('%j in %s after %sZ fires at %j', (cron, zone, now, expected) => {
  expect(firings(cron, zone, Date.parse(`${now}Z`), expected.length)).toEqual(
    expected.map((at) => at && Date.parse(`${at}Z`)),
  );
});

interface Field {
  readonly text: string;
  has(value: number): boolean;
}

const ANY: Field = { text: '*', has: () => true };

function fieldOf(least: number, most: number, likely: number[]): fc.Arbitrary<Field> {
  const value = fc.oneof(fc.constantFrom(...likely), fc.integer({ min: least, max: most }));
  const values = fc.uniqueArray(value, { minLength: 1, maxLength: 3 });
  return fc.oneof(
    fc.constant(ANY),
    values.map((list) => ({ text: list.join(), has: (at: number) => list.includes(at) })),
    values.map((list) => {
      const [from, to] = [Math.min(...list), Math.max(...list)];
      return { text: `${from}-${to}`, has: (at: number) => at >= from && at <= to };
    }),
    fc
      .integer({ min: 2, max: 7 })
      .map((step) => ({ text: `*/${step}`, has: (at: number) => (at - least) % step === 0 })),
  );
}

/** Four days around a change of clocks, or the end of February, as each minute's instant and wall time. */
const SPANS = [
  ['Europe/Rome', '2026-03-27'],
  ['Europe/Rome', '2026-10-23'],
  ['America/New_York', '2026-10-30'],
  ['America/Santiago', '2026-04-03'],
  ['America/Santiago', '2026-09-04'],
  ['Australia/Lord_Howe', '2026-04-03'],
  ['Australia/Lord_Howe', '2026-10-02'],
  ['Antarctica/Troll', '2026-10-23'],
  ['UTC', '2027-02-26'],
].map(([zone, date]) => {
  let offset = 0;
  const minutes = Array.from({ length: 4 * 1440 }, (_, minute) => {
    const at = Date.parse(date) + minute * MINUTE;
    if (minute % 30 === 0) offset = IANAZone.create(zone).offset(at) * MINUTE;
    return { at, wall: at + offset };
  });
  return { zone, minutes, toString: () => `${zone} from ${date}` };
});

function countFirings({ minutes }: (typeof SPANS)[number], [minute, hour, day, weekday]: Field[]) {
  const matches = (wall: number) => {
    const date = new Date(wall);
    const days = [day.has(date.getUTCDate()), weekday.has(date.getUTCDay())];
    const isEither = [day, weekday].every(({ text }) => text !== '*' && text !== '?');
    const isDay = isEither ? days.includes(true) : !days.includes(false);
    return isDay && hour.has(date.getUTCHours()) && minute.has(date.getUTCMinutes());
  };
  const isInterval = minute.text.startsWith('*') || hour.text.startsWith('*') || hour.text === '0-23';
  const fired = new Set<number>();
  let reached = minutes[0].wall - MINUTE;
  for (const { at, wall } of minutes) {
    for (let skipped = reached + MINUTE; skipped < wall; skipped += MINUTE)
      if (matches(skipped)) fired.add(at + skipped - reached - MINUTE);
    if (matches(wall) && (wall > reached || isInterval)) fired.add(at);
    reached = Math.max(reached, wall);
  }
  return [...fired].sort((a, b) => a - b);
}

it('fires when a count minute by minute does', () => {
  const anyDay = fc.constantFrom(ANY, { ...ANY, text: '?' });
  const fields = fc.tuple(
    fieldOf(0, 59, [0, 20, 30, 40]),
    fieldOf(0, 23, [0, 1, 2, 3, 23]),
    fc.oneof(anyDay, fieldOf(1, 31, [1, 4, 25, 29, 30])),
    fc.oneof(anyDay, fieldOf(0, 6, [0, 6])),
  );
  const property = fc.property(fc.constantFrom(...SPANS), fields, fc.nat(DAY), (span, parts, lead) => {
    const [minute, hour, day, weekday] = parts.map(({ text }) => text);
    const { minutes, zone } = span;
    const expected = countFirings(span, parts);
    const change =
      minutes.find(({ at, wall }) => wall - at !== minutes[0].wall - minutes[0].at) ?? minutes[3000];
    const near = [-61, -31, -1, 0, 5, 31, 61].map((count) => change.at + count * MINUTE + (lead % 2) * 500);
    for (const now of [change.at - lead, ...near]) {
      const next = nextFiring(`${minute} ${hour} ${day} * ${weekday}`, zone, now)!;
      expect(next > minutes.at(-1)!.at ? undefined : next).toBe(expected.find((at) => at > now));
    }
  });
  fc.assert(property, { seed: 2026, numRuns: 100 });
});
