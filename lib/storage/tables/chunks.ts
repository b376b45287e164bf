/** Below the limit on parameters of every driver; SQLite's, at 32,766, is the lowest. */
export const PARAMETER_BUDGET = 20_000;

/** In characters. It keeps a statement inside MySQL's packet. */
export const TEXT_BUDGET = 4 * 1024 * 1024;

export function chunksOf<T>(items: readonly T[], size: number): T[][] {
  return chunksWithin(items, () => 1, size);
}

/** Cuts a list into runs whose weights add up to no more than `limit`. A heavier item is a run by itself. */
export function chunksWithin<T>(items: readonly T[], weightOf: (item: T) => number, limit: number): T[][] {
  if (items.length === 1) return [[...items]];
  const chunks: T[][] = [];
  let weight = Infinity;
  for (const item of items) {
    const own = weightOf(item);
    if ((weight += own) > limit) {
      chunks.push([]);
      weight = own;
    }
    chunks.at(-1)?.push(item);
  }
  return chunks;
}

/** The characters in the texts among some values, also inside lists. */
export function textLength(values: Iterable<unknown>): number {
  let length = 0;
  for (const value of values) {
    if (typeof value === 'string' || ArrayBuffer.isView(value)) length += (value as string).length;
    else if (Array.isArray(value)) length += textLength(value);
  }
  return length;
}

/** V8's own `flat` and `flatMap` take several times as long. */
export function flatten<T>(lists: readonly (readonly T[])[]): readonly T[] {
  if (lists.length === 1) return lists[0] as readonly T[];
  const items = [];
  for (const list of lists) for (const item of list) items.push(item);
  return items;
}

export function groupBy<T, K>(items: Iterable<T>, keyOf: (item: T) => K): Map<K, T[]> {
  const groups = new Map<K, T[]>();
  for (const item of items) {
    const key = keyOf(item);
    const group = groups.get(key);
    if (group) group.push(item);
    else groups.set(key, [item]);
  }
  return groups;
}
