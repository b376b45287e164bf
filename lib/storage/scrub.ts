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

const lettersOf = (key: string): string => key.toLowerCase().replace(/[\s_-]/g, '');

/** Spells values as JSON for the record, without the values of keys that look secret. */
export class Scrubber {
  private readonly words: readonly string[];
  private readonly patterns: readonly RegExp[];

  constructor(keys: readonly (string | RegExp)[]) {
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
      // MariaDB refuses half of a surrogate pair in a JSON column.
      if (typeof item === 'string') return item.replace(/\p{Surrogate}/gu, '\uFFFD');
      if (typeof item !== 'object' || item === null) return item;
      ancestors.length = ancestors.indexOf(this) + 1;
      if (ancestors.includes(item)) return '[circular]';
      // MariaDB also refuses JSON nested deeper than this.
      if (ancestors.push(item) > 30) return '[too deep]';
      return item;
    }) as string | undefined;
    return json ?? null;
  }
}
