import { types } from 'node:util';
import { InvalidArgument } from '../../errors';
import type { Ref, References } from '../../storage/references';
import type { Workowner } from '../../workchart/compiled-workchart';

const TAG = '$flowchart';

/**
 * An object that is held more than once is written once. The whole is then a `table`, whose entries each follow
 * those that they point to, and whose last is the value itself.
 */
type Tag = 'date' | 'bigint' | 'entity' | 'object' | 'table' | 'entry' | 'pointer';
type Tagged = { readonly [TAG]: Tag; readonly value: unknown };

const tagged = (tag: Tag, value: unknown): Tagged => ({ [TAG]: tag, value });
const isObject = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null;

/** Spells `by` and `input` as JSON for a background hook. Dates, bigints and saved entities survive it. */
export function pack(references: References, owners: readonly Workowner[], given: unknown): string {
  function refOf(value: object): Ref | undefined {
    try {
      return references.ofEntity(owners, value);
    } catch {
      // An entity that has no key yet cannot be referred to, so its fields are stored.
      return undefined;
    }
  }
  /** `pointTo` may give a stand-in for any object below the root. */
  function spell(root: unknown, pointTo: (value: object) => Tagged | undefined): string {
    let isRoot = true;
    return JSON.stringify(root, function (this: Record<string, unknown>, key, item: unknown) {
      const original = this[key];
      if (types.isDate(original)) return tagged('date', item);
      if (typeof original === 'bigint') return tagged('bigint', String(original));
      const ref = isObject(original) ? refOf(original) : undefined;
      if (ref) return tagged('entity', ref);
      if (!isObject(item)) return item;
      const pointer = isRoot || !isObject(original) ? undefined : pointTo(original);
      isRoot = false;
      return pointer ?? (TAG in item ? tagged('object', Object.entries(item)) : item);
    });
  }

  function spellTable(shared: ReadonlySet<object>): string {
    const entries: string[] = [];
    const positions = new Map<object, number | 'open'>();
    const pointTo = (value: object): Tagged | undefined => {
      if (!shared.has(value)) return undefined;
      if (positions.get(value) === 'open')
        throw new Error('an object holds itself, directly or through others');
      if (!positions.has(value)) {
        positions.set(value, 'open');
        positions.set(value, entries.push(`{"${TAG}":"entry","value":${spell(value, pointTo)}}`) - 1);
      }
      return tagged('pointer', positions.get(value));
    };
    const root = spell(given, pointTo);
    return `{"${TAG}":"table","value":[${[...entries, root].join(',')}]}`;
  }

  try {
    const seen = new Set<object>();
    const shared = new Set<object>();
    const json = spell(given, (value) => {
      (seen.has(value) ? shared : seen).add(value);
      return shared.has(value) ? tagged('pointer', null) : undefined;
    });
    return shared.size === 0 ? json : spellTable(shared);
  } catch (error) {
    throw new InvalidArgument(
      `A background hook gets "by" and "input" as JSON, and these have no such form (${(error as Error).message}). Pass plain data.`,
    );
  }
}

/** `entityOf` gives what stands for a reference. */
export function unpack(json: string, entityOf: (ref: Ref) => unknown): unknown {
  const entries: unknown[] = [];
  return JSON.parse(json, (_key, item: unknown) => {
    if (!isObject(item) || !(TAG in item)) return item;
    const { [TAG]: tag, value } = item as Tagged;
    if (tag === 'date') return new Date((value as string | null) ?? NaN);
    if (tag === 'bigint') return BigInt(value as string);
    if (tag === 'entry') return entries.push(value);
    if (tag === 'pointer') return entries[value as number];
    if (tag === 'table') return (value as unknown[]).at(-1);
    return tag === 'entity' ? entityOf(value as Ref) : Object.fromEntries(value as [string, unknown][]);
  });
}
