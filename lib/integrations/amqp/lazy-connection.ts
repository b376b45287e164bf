import { type ChannelModel, connect } from 'amqplib';
import { ChannelPool } from './channel-pool';
import { closeQuietly } from './close-quietly';
import { type OutgoingMessage, refusalOf } from './publish-channel';
import type { AmqpOptions } from './types';

const CONNECT_TIMEOUT = 10_000;
const NOT_FOUND = 404;

const ignore = (): void => undefined;

/** One connection, opened on first use and again on the first use after it is lost. */
export class LazyConnection {
  private opening: Promise<ChannelPool> | undefined;
  private closed = false;

  constructor(private readonly options: AmqpOptions) {}

  async connection(): Promise<ChannelModel> {
    return (await this.pool()).model;
  }

  /** A message whose `signal` aborts while it waits for a channel is not sent. */
  async publish(message: OutgoingMessage, signal?: AbortSignal): Promise<void> {
    const pool = await this.pool();
    await pool.use(async (publishChannel) => {
      signal?.throwIfAborted();
      await publishChannel.publish(message);
    });
  }

  /** A queue that exists is left as it is, whatever its type and arguments. */
  async ensureQueue(queue: string): Promise<void> {
    const pool = await this.pool();
    const ask = (how: 'checkQueue' | 'assertQueue'): Promise<void> =>
      pool.use(({ channel }) => channel[how](queue));
    try {
      await ask('checkQueue').catch((error: Error & { code?: unknown }) => {
        if (error.code !== NOT_FOUND) throw error;
        return ask('assertQueue');
      });
    } catch (error) {
      throw refusalOf(error) ?? error;
    }
  }

  async close(): Promise<void> {
    this.closed = true;
    const pool = await this.opening?.catch(ignore);
    if (pool) await closeQuietly(pool.model);
  }

  private pool(): Promise<ChannelPool> {
    if (this.opening) return this.opening;
    const forget = (): void => {
      if (this.opening === opening) this.opening = undefined;
    };
    const opening = (this.opening = this.open(forget));
    opening.catch(forget);
    return opening;
  }

  private async open(onClose: () => void): Promise<ChannelPool> {
    if (this.closed) throw new Error('The connection to the broker was closed.');
    const { connection, socketOptions } = this.options;
    const model = await connect(connection, { timeout: CONNECT_TIMEOUT, noDelay: true, ...socketOptions });
    // Whoever was using it hears of the loss from their channel.
    return new ChannelPool(model.on('error', ignore).on('close', onClose));
  }
}
