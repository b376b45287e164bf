import type { EventEmitter } from 'node:events';

/** Closes a channel or a connection that may be closed already, or whose socket may die before it answers. */
export function closeQuietly(open: EventEmitter & { close(): Promise<void> }): Promise<unknown> {
  return new Promise((resolve) => void open.once('close', resolve).close().then(resolve, resolve));
}
