import { types } from 'node:util';
import { InvalidArgument } from '../../errors';
import type { Ref, References } from '../../storage/references';
import type { Workowner } from '../../workchart/compiled-workchart';

const TAG = '$flowchart';

type Tagged = { readonly [TAG]: 'date' | 'bigint' | 'entity' | 'object'; readonly value: unknown };

const tagged = (tag: Tagged[typeof TAG], value: unknown): Tagged => ({ [TAG]: tag, value });
const isObject = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null;

/** Spells `by` and `input` as JSON for a background hook. Dates, bigints and saved entities survive it. */
export function pack(references: References, owners: readonly Workowner[], given: unknown): string {
  function refOf(value: object): Ref | undefined {
    try {
      return references.ofEntity(owners, value);
    } catch {
      // An entity with no key yet travels as its fields.
      return undefined;
    }
  }
  try {
    return JSON.stringify(given, function (this: Record<string, unknown>, key, item: unknown) {
      const original = this[key];
      if (types.isDate(original)) return tagged('date', item);
      if (typeof original === 'bigint') return tagged('bigint', String(original));
      const ref = isObject(original) ? refOf(original) : undefined;
      if (ref) return tagged('entity', ref);
      return isObject(item) && TAG in item ? tagged('object', Object.entries(item)) : item;
    });
  } catch (error) {
    throw new InvalidArgument(
      `A background hook gets "by" and "input" as JSON, and these have no such form (${(error as Error).message}). Pass plain data.`,
    );
  }
}

/** `entityOf` gives what stands for a reference. */
export function unpack(json: string, entityOf: (ref: Ref) => unknown): unknown {
  return JSON.parse(json, (_key, item: unknown) => {
    if (!isObject(item) || !(TAG in item)) return item;
    const { [TAG]: tag, value } = item as Tagged;
    if (tag === 'date') return new Date((value as string | null) ?? NaN);
    if (tag === 'bigint') return BigInt(value as string);
    return tag === 'entity' ? entityOf(value as Ref) : Object.fromEntries(value as [string, unknown][]);
  });
}
