import type { ConnectionOptions } from 'bullmq';
import { InvalidArgument } from '../../errors';
import { describeValue } from '../../flowchart/definition-reader';
import type { JobQueue } from '../../jobs/worker-types';
import { checkOptions } from '../../flowchart/check-options';
import { startConsumer } from './consumer';

/** The options of `bullmqQueue`: the Redis connection, and the names that the queue uses there. */
export interface BullmqQueueOptions {
  /** What BullMQ takes: options such as `{ url }` or `{ host, port }`, or an ioredis client, which stays open. */
  readonly connection: ConnectionOptions;
  /** Starts the queue's name. Applications that share a Redis and a database name need one each. Default `flowchart`. */
  readonly name?: string;
  /** BullMQ's prefix for keys. Default `bull`. */
  readonly prefix?: string;
}

/** BullMQ refuses these too, but only after it has opened a connection that nothing can then close. */
function checkClient(connection: object): void {
  const { options } = connection as { options?: { maxRetriesPerRequest?: unknown; keyPrefix?: unknown } };
  if (options?.maxRetriesPerRequest)
    throw new InvalidArgument('BullMQ needs an ioredis client made with { maxRetriesPerRequest: null }.');
  if (options?.keyPrefix)
    throw new InvalidArgument(
      'BullMQ cannot use an ioredis client with a "keyPrefix". Set "prefix" instead.',
    );
}

/** BullMQ takes these without a word, and then its scripts and its commands use different keys. */
function checkKeyPrefix(connection: object): void {
  const { keyPrefix, url } = connection as Record<string, unknown>;
  // ioredis reads options from the query of an address too.
  const inUrl = typeof url === 'string' && /[?&]keyPrefix=[^&]/.test(url);
  if (keyPrefix || inUrl)
    throw new InvalidArgument('BullMQ cannot use a connection with a "keyPrefix". Set "prefix" instead.');
}

/**
 * Hands due jobs to workers through BullMQ. The job table stays the record, so Redis may lose everything.
 *
 * @example
 * flow.startWorker({ queue: bullmqQueue({ connection: { url: 'redis://localhost:6379' } }) });
 */
export function bullmqQueue(options: BullmqQueueOptions): JobQueue {
  checkOptions('bullmqQueue', options, ['connection', 'name', 'prefix']);
  const { connection, name = 'flowchart', prefix = 'bull' } = options;
  if (typeof connection !== 'object' || (connection as unknown) === null)
    throw new InvalidArgument(
      `"connection" must be an ioredis client, or options such as { url: 'redis://…' }.`,
    );
  checkClient(connection);
  checkKeyPrefix(connection);
  if (typeof name !== 'string' || !/^[^:]+$/.test(name))
    throw new InvalidArgument(`"name" must be text with no colon, not ${describeValue(name)}.`);
  if (typeof prefix !== 'string' || prefix === '')
    throw new InvalidArgument(`"prefix" must be text that is not empty, not ${describeValue(prefix)}.`);
  // Workers that know different classes get different queues, so that none is handed a job that it must leave alone.
  return { start: (source) => startConsumer(source, `${name}-${source.key}`, { connection, prefix }) };
}
