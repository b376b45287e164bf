import type { Queue, Worker } from 'bullmq';

/** What BullMQ 6 keeps in the backend of a queue or a worker, BullMQ 5 keeps in its `connection`. */
interface Version5 {
  readonly connection: {
    readonly client: Promise<{ ping(): Promise<unknown> }>;
    close(force: boolean): Promise<void>;
  };
}

const hasBackend = (end: object): boolean => 'getBackend' in end;
const connectionOf = (end: object): Version5['connection'] => (end as Version5).connection;

/** Resolves once Redis has answered all that the worker has sent so far. */
export async function roundTrip(worker: Worker): Promise<void> {
  if (hasBackend(worker)) await worker.getBackend().getCounts(['active']);
  else await (await connectionOf(worker).client).ping();
}

/** `queue.close()` cannot be forced, and waits for ever while Redis is down. */
export function forceClose(queue: Queue): Promise<void> {
  return (hasBackend(queue) ? queue.getBackend() : connectionOf(queue)).close(true);
}
