import { randomUUID } from 'node:crypto';

const HALF = 2 ** 28;
const hexOf = (half: number): string => (half | 0).toString(16).padStart(7, '0');

let lastTick = 0;

/**
 * A version 7 UUID. Ids of one process sort in the order they were made, and new rows land at the end of an
 * index. It reads the system's time, as the `clock` option may stand still or go back.
 */
export function newId(): string {
  // 48 bits of milliseconds and 12 of a counter would not fit a number, so the counter has 8.
  lastTick = Math.max(lastTick + 1, Date.now() * 256);
  // In halves, since V8 is slow to print a number that is no small integer.
  const hex = hexOf(Math.floor(lastTick / HALF)) + hexOf(lastTick % HALF);
  return `${hex.slice(0, 8)}-${hex.slice(8, 12)}-7${hex.slice(12)}${randomUUID().slice(17)}`;
}

/** Whether text has the form of an id, so that it is safe to ask any database for it. */
export const isId = (text: unknown): text is string =>
  typeof text === 'string' && /^[\da-f-]{36}$/.test(text);
