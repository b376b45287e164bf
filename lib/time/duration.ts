import { InvalidDefinition } from '../errors';
import { showValue } from './show-value';

/**
 * A length of time. Months and years are not taken, as their length varies.
 *
 * @example
 * const forms: Duration[] = ['2 days', '4h', '50ms', '1h 30m', 'PT90M', { days: 2 }];
 */
export type Duration =
  | string
  | {
      readonly weeks?: number;
      readonly days?: number;
      readonly hours?: number;
      readonly minutes?: number;
      readonly seconds?: number;
      readonly milliseconds?: number;
    };

/** Days are kept apart from elapsed time, because a calendar counts working days. */
export interface ParsedDuration {
  days: number;
  milliseconds: number;
}

export const HOUR = 3_600_000;
export const DAY = 86_400_000;
export const MAX_YEARS = 100;
const MAX_TEXT_LENGTH = 200;

const UNITS = ['weeks', 'days', 'hours', 'minutes', 'seconds', 'milliseconds'] as const;
type Unit = (typeof UNITS)[number];
type Amounts = Partial<Record<Unit, number>>;

const SPELLINGS: Readonly<Record<Unit, RegExp>> = {
  weeks: /^(w|wks?|weeks?)$/i,
  days: /^(d|days?)$/i,
  hours: /^(h|hrs?|hours?)$/i,
  minutes: /^(m|mins?|minutes?)$/i,
  seconds: /^(s|secs?|seconds?)$/i,
  milliseconds: /^(ms|msecs?|millis|milliseconds?)$/i,
};

const AMOUNT = String.raw`(\d+(?:\.\d+)?|\.\d+)`;
const ISO = new RegExp(
  `^P(?:${AMOUNT}W)?(?:${AMOUNT}D)?(?:T(?=.)(?:${AMOUNT}H)?(?:${AMOUNT}M)?(?:${AMOUNT}S)?)?$`,
  'i',
);
const TERM = new RegExp(String.raw`${AMOUNT}\s*([a-z]+)(?:(?:,?\s+and\s|,)?\s*(?=[\d.])|$)`, 'giy');
// A lone capital M means months in several libraries, so it is not guessed to be minutes.
const MONTHS_OR_YEARS = /^(M|[Mm]os?|[Mm]onths?|[Yy]|[Yy]rs?|[Yy]ears?)$/;
const VARYING = 'Months and years vary in length; count in days or weeks.';
const FORMS = "Write it like '2 days', '4h', '1h 30m', '50ms', 'PT90M' or { days: 2 }.";

function readText(text: string): Amounts | string {
  if (text.length > MAX_TEXT_LENGTH) return FORMS;
  if (text.startsWith('-')) return 'It may not be negative.';
  if (/^P[^T]*\d[YM]/i.test(text)) return VARYING;

  const amounts: Amounts = {};
  const iso = ISO.exec(text);
  if (iso) {
    UNITS.forEach((unit, index) => {
      const amount = iso[index + 1];
      if (amount !== undefined) amounts[unit] = Number(amount);
    });
    return amounts;
  }

  let read = 0;
  for (const [term, amount, word = ''] of text.matchAll(TERM)) {
    if (MONTHS_OR_YEARS.test(word)) return VARYING;
    const unit = UNITS.find((name) => SPELLINGS[name].test(word));
    if (unit === undefined) return `"${word}" is no unit of time. ${FORMS}`;
    if (unit in amounts) return `It names ${unit} twice.`;
    amounts[unit] = Number(amount);
    read += term.length;
  }
  return read === text.length ? amounts : FORMS;
}

function readObject(value: object): Amounts | string {
  const amounts: Amounts = {};
  for (const [key, amount] of Object.entries<unknown>({ ...value })) {
    if (MONTHS_OR_YEARS.test(key)) return VARYING;
    const unit = UNITS.find((name) => name === key);
    if (unit === undefined) return `"${key}" is not one of ${UNITS.join(', ')}.`;
    if (amount === undefined) continue;
    if (typeof amount !== 'number' || !Number.isFinite(amount)) return `Its ${unit} must be a number.`;
    if (amount < 0) return 'It may not be negative.';
    amounts[unit] = amount;
  }
  return amounts;
}

function readAmounts(value: unknown): Amounts | string {
  if (typeof value === 'number') return `A bare number has no unit. ${FORMS}`;
  if (typeof value === 'string') return readText(value.trim());
  return typeof value === 'object' && value !== null && !Array.isArray(value) ? readObject(value) : FORMS;
}

type SplitDuration = Readonly<ParsedDuration & { weeks: number }>;

/** A chart's durations are read again for each timer and task. */
const knownTexts = new Map<unknown, SplitDuration>();
const KEPT_TEXTS = 1_000;

/** Like `parseDuration`, with weeks apart too: a working week is not seven working days. */
export function splitDuration(value: unknown, setting: string): SplitDuration {
  const known = knownTexts.get(value);
  if (known) return known;
  const refuse = (why: string): InvalidDefinition =>
    new InvalidDefinition(`${setting} is ${showValue(value)}, which is not a duration. ${why}`);

  const amounts = readAmounts(value);
  if (typeof amounts === 'string') throw refuse(amounts);
  if (Object.keys(amounts).length === 0) throw refuse(FORMS);

  const { weeks = 0, days = 0, hours = 0, minutes = 0, seconds = 0, milliseconds = 0 } = amounts;
  const elapsed = Math.round(hours * 3_600_000 + minutes * 60_000 + seconds * 1000 + milliseconds);
  if (weeks * 7 + days + elapsed / DAY > MAX_YEARS * 365.25) {
    throw refuse(`It may be at most ${MAX_YEARS} years.`);
  }
  const split = { weeks, days, milliseconds: elapsed };
  if (typeof value === 'string' && knownTexts.size < KEPT_TEXTS) knownTexts.set(value, split);
  return split;
}

/** Reads a duration, or throws an `InvalidDefinition` that names `setting`. */
export function parseDuration(value: unknown, setting: string): ParsedDuration {
  const { weeks, days, milliseconds } = splitDuration(value, setting);
  return { days: weeks * 7 + days, milliseconds };
}

/** The length of a duration, with a day as 24 hours. */
export function toMilliseconds(value: unknown, setting: string): number {
  const { days, milliseconds } = parseDuration(value, setting);
  return Math.round(days * DAY) + milliseconds;
}
