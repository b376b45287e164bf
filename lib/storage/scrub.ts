import { types } from 'node:util';
import { InvalidArgument } from '../errors';
import { copyAsTree, Leaf } from './copy-as-tree';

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

/** What JSON.stringify makes of an object before it looks at its fields. */
function readAsJson(value: object, key: string): object {
  const { toJSON } = value as { toJSON?: unknown };
  const form: unknown = typeof toJSON === 'function' ? toJSON.call(value, key) : value;
  if (types.isBoxedPrimitive(form) && !types.isSymbolObject(form))
    return new Leaf((form as object).valueOf());
  return typeof form === 'object' && form !== null ? form : new Leaf(form);
}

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
    const tree = copyAsTree(value, {
      maxDepth: MAX_DEPTH,
      replace: (key, item) => {
        if (item !== undefined && key !== '' && this.isSecret(key)) return SCRUBBED;
        // A `toJSON` method left in the copy could bring back what was scrubbed.
        return typeof item === 'function' ? undefined : item;
      },
      read: readAsJson,
    });
    const json = JSON.stringify(tree, (_key, item: unknown) =>
      typeof item === 'bigint' ? String(item) : item,
    ) as string | undefined;
    return json ?? null;
  }
}
