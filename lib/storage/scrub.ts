import { types } from 'node:util';
import { InvalidArgument } from '../errors';

export const DEFAULT_SCRUB_KEYS: readonly string[] = [
  'password',
  'passwd',
  'passphrase',
  'secret',
  'token',
  'authorization',
  'cookie',
  'apikey',
  'privatekey',
  'cardnumber',
  'cvv',
];

const SCRUBBED = '[scrubbed]';
/** Far from where the stack of JSON.stringify, or of PostgreSQL's parser, would run out. */
const MAX_DEPTH = 100;

const lettersOf = (key: string): string => key.toLowerCase().replace(/[\s_-]/g, '');

const areKeys = (keys: unknown): boolean =>
  Array.isArray(keys) &&
  keys.every((key) => (typeof key === 'string' ? lettersOf(key) : types.isRegExp(key)));

/** Spells values as JSON for the record, without the values of keys that look secret. */
export class Scrubber {
  private readonly words: readonly string[];
  private readonly patterns: readonly RegExp[];

  constructor(keys: readonly (string | RegExp)[]) {
    if (!areKeys(keys))
      throw new InvalidArgument('The "scrubKeys" option must be a list of words and regular expressions.');
    this.words = keys.flatMap((key) => (typeof key === 'string' ? lettersOf(key) : []));
    this.patterns = keys.flatMap((key) => (typeof key === 'string' ? [] : key));
  }

  /** `token` also hides `accessToken` and `refresh_token`. */
  isSecret(key: string): boolean {
    const letters = lettersOf(key);
    return (
      this.words.some((word) => letters.includes(word)) ||
      this.patterns.some((pattern) => key.search(pattern) >= 0)
    );
  }

  /** Null for a value that JSON has no form of. */
  toJson(value: unknown): string | null {
    if (value === undefined) return null;
    const isSecret = (key: string): boolean => this.isSecret(key);
    const ancestors: unknown[] = [];
    const json = JSON.stringify(value, function (this: unknown, key, item: unknown) {
      if (item !== undefined && key !== '' && isSecret(key)) return SCRUBBED;
      if (typeof item === 'bigint') return String(item);
      if (typeof item !== 'object' || item === null) return item;
      ancestors.length = ancestors.indexOf(this) + 1;
      if (ancestors.includes(item)) return '[circular]';
      if (ancestors.push(item) > MAX_DEPTH) return '[too deep]';
      return item;
    }) as string | undefined;
    return json ?? null;
  }
}
