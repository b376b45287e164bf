import { InvalidDefinition } from '../../lib/errors';
import { parseDuration, toMilliseconds } from '../../lib/time/duration';

describe('parseDuration', () => {
  test.each([
    ['2 days', 2, 0],
    ['1 Day', 1, 0],
    ['1.5d', 1.5, 0],
    ['2 weeks', 14, 0],
    ['4h', 0, 14_400_000],
    [' 4 hrs ', 0, 14_400_000],
    ['.5h', 0, 1_800_000],
    ['1h 30m', 0, 5_400_000],
    ['1h30m', 0, 5_400_000],
    ['1 day, 2 hours and 5 seconds', 1, 7_205_000],
    ['50ms', 0, 50],
    ['0s', 0, 0],
    ['1.1s', 0, 1100],
    ['PT90M', 0, 5_400_000],
    ['P1W2DT3H4M5.5S', 9, 11_045_500],
    [{ days: 2 }, 2, 0],
    [{ weeks: 1, hours: 24, minutes: undefined, milliseconds: 1 }, 7, 86_400_001],
  ])('reads %j', (value, days, milliseconds) => {
    expect(parseDuration(value, 'deadline')).toEqual({ days, milliseconds });
  });

  test.each([
    ['-2 days', /negative/],
    [{ hours: -1 }, /negative/],
    ['1 month', /Months and years/],
    ['3M', /Months and years/],
    ['P1M', /Months and years/],
    ['P1Y2D', /Months and years/],
    [{ years: 1 }, /Months and years/],
    [5000, /no unit/],
    ['2 fortnights', /"fortnights" is no unit/],
    ['1h 2h', /hours twice/],
    [{ day: 2 }, /"day" is not one of/],
    [{ days: '2' }, /days must be a number/],
    [{ days: NaN }, /days must be a number/],
    [{ days: Infinity }, /days must be a number/],
    ['99999 weeks', /at most 100 years/],
    ...['5000', '', 'soon', 'P', 'PT', 'P1DT', '1h 30', '1h -30m', '1,5h', '1e3s', 'in 2h', '2h ago'].map(
      (text): [unknown, RegExp] => [text, /Write it like/],
    ),
    ...[{}, [], null, undefined, true, new Date(0)].map((value): [unknown, RegExp] => [
      value,
      /Write it like/,
    ]),
  ])('refuses %j, naming the setting', (value, reason) => {
    const parse = () => parseDuration(value, 'delegates.review.deadline');
    expect(parse).toThrow(InvalidDefinition);
    expect(parse).toThrow(/^delegates\.review\.deadline is /);
    expect(parse).toThrow(reason);
  });

  test('quotes only the start of a huge text', () => {
    expect(() => parseDuration('1'.repeat(5_000_000), 'wait')).toThrow(/^.{1,300}$/);
  });
});

test('toMilliseconds counts a day as 24 hours', () => {
  expect(toMilliseconds('1.5 days 1ms', 'wait')).toBe(129_600_001);
});
