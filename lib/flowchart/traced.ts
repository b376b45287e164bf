import type { TracingChannel } from 'node:diagnostics_channel';

/**
 * A `start` subscriber may put a function here to run the traced work in. A channel's own `bindStore` takes only
 * an AsyncLocalStorage, and OpenTelemetry keeps its one private.
 */
export const enclosures = new WeakMap<object, <T>(work: () => T) => T>();

/** Publishes `work` on a tracing channel. */
export function traced<T, Trace extends object>(
  channel: TracingChannel<unknown, Trace>,
  work: () => Promise<T>,
  trace: Trace,
): Promise<T> {
  return channel.tracePromise(() => enclosures.get(trace)?.(work) ?? work(), trace);
}
