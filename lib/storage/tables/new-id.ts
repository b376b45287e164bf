import { randomUUID } from 'node:crypto';

let lastTick = 0;

/**
 * A version 7 UUID. Ids of one process sort in the order they were made, and new rows land at the end of an
 * index. It reads the system's time, as the `clock` option may stand still or go back.
 */
export function newId(): string {
  // 48 bits of milliseconds and 12 of a counter would not fit a number, so the counter has 8.
  lastTick = Math.max(lastTick + 1, Date.now() * 256);
  const hex = lastTick.toString(16).padStart(14, '0');
  return `${hex.slice(0, 8)}-${hex.slice(8, 12)}-7${hex.slice(12)}${randomUUID().slice(17)}`;
}
