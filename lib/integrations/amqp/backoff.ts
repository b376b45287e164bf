import { setTimeout } from 'node:timers/promises';

/** Waits before another try, for up to 5 seconds. An abort ends the wait, and is not an error. */
export async function backOff(tries: number, signal: AbortSignal): Promise<void> {
  const delay = Math.min(100 * 2 ** tries, 5000) * (0.5 + Math.random() / 2);
  await setTimeout(delay, undefined, { signal }).catch(() => undefined);
}
