import { type ChannelModel, connect } from 'amqplib';
import { closeQuietly } from './close-quietly';
import { Outlet, type Outgoing, refusalOf } from './outlet';
import type { AmqpOptions } from './types';

const CONNECT_TIMEOUT = 10_000;
const NOT_FOUND = 404;

const ignore = (): void => undefined;

/** Shares what is being opened, and forgets it if that fails. */
function shared<K, T>(
  known: Map<K, Promise<T>>,
  key: K,
  open: (forget: () => void) => Promise<T>,
): Promise<T> {
  let opening = known.get(key);
  if (!opening) {
    const forget = (): void => void (known.get(key) === opening && known.delete(key));
    known.set(key, (opening = open(forget)));
    opening.catch(forget);
  }
  return opening;
}

/** One connection, opened on first use and again on the first use after it is lost. */
export class Link {
  private readonly connections = new Map<null, Promise<ChannelModel>>();
  private readonly outlets = new Map<string, Promise<Outlet>>();
  private readonly queues = new Map<string, Promise<void>>();
  private closed = false;

  constructor(private readonly options: AmqpOptions) {}

  connection(): Promise<ChannelModel> {
    return shared(this.connections, null, async (forget) => {
      if (this.closed) throw new Error('The connection to the broker was closed.');
      const { connection, socketOptions } = this.options;
      const model = await connect(connection, { timeout: CONNECT_TIMEOUT, noDelay: true, ...socketOptions });
      // Whoever was using it hears of the loss from their channel.
      return model.on('error', ignore).on('close', () => {
        forget();
        this.queues.clear();
      });
    });
  }

  /** Each exchange has a channel of its own, as the broker closes the whole channel over a missing one. */
  async publish(message: Outgoing): Promise<void> {
    const outlet = await shared(this.outlets, message.exchange, async (forget) => {
      const channel = await (await this.connection()).createConfirmChannel();
      return new Outlet(channel.on('close', forget));
    });
    await outlet.publish(message);
  }

  /** A queue that exists is left as it is, whatever its type and arguments. */
  async ensureQueue(queue: string): Promise<void> {
    const model = await this.connection();
    const ask = async (how: 'checkQueue' | 'assertQueue'): Promise<void> => {
      const channel = (await model.createChannel()).on('error', ignore);
      await channel[how](queue);
      await closeQuietly(channel);
    };
    try {
      await ask('checkQueue').catch((error: Error & { code?: unknown }) => {
        if (error.code !== NOT_FOUND) throw error;
        return ask('assertQueue');
      });
    } catch (error) {
      throw refusalOf(error) ?? error;
    }
  }

  /** The same, once for each connection. */
  ensureQueueOnce(queue: string): Promise<void> {
    return shared(this.queues, queue, () => this.ensureQueue(queue));
  }

  async close(): Promise<void> {
    this.closed = true;
    const model = await this.connections.get(null)?.catch(ignore);
    if (model) await closeQuietly(model);
  }
}
