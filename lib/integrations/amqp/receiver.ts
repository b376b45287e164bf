import { setMaxListeners } from 'node:events';
import type { Channel, Message } from 'amqplib';
import { FlowchartError, NotConnected, TransactionConflict } from '../../errors';
import type { Flow } from '../../runtime/flow';
import { messageOf } from '../../operations/failure';
import { storeOf } from '../../runtime/store-of';
import { backOff } from './backoff';
import { closeQuietly } from './close-quietly';
import { deadLetter } from './dead-letter';
import type { LazyConnection } from './lazy-connection';
import { handleDelivery } from './handle-delivery';
import type { ReceiveOptions } from './types';

/** How often a message may fail, while the database answers, before it is dead-lettered. */
const ATTEMPTS = 3;

type ResolvedReceiveOptions = Required<Pick<ReceiveOptions, 'deadLetterQueue' | 'concurrency'>> &
  ReceiveOptions;

/** One consumer on one channel. When either ends, the broker gives its unacknowledged messages out again. */
interface Subscription {
  readonly channel: Channel;
  readonly over: AbortController;
}

const ignore = (): void => undefined;

export class Receiver {
  private readonly stopping = new AbortController();
  private readonly underWay = new Set<Promise<void>>();
  private readonly report: (error: unknown) => void;
  private current: Subscription | undefined;
  private stopped: Promise<void> | undefined;

  constructor(
    private readonly flow: Flow,
    private readonly lazyConnection: LazyConnection,
    private readonly options: ResolvedReceiveOptions,
  ) {
    const store = storeOf(flow);
    this.report = (error): void => store.report(error);
  }

  /** Rejects if the first try fails, as that is more often a wrong setting than an outage. */
  async subscribe(): Promise<void> {
    const { queue, deadLetterQueue, concurrency } = this.options;
    await this.lazyConnection.ensureQueue(queue);
    if (deadLetterQueue !== false) await this.lazyConnection.ensureQueue(deadLetterQueue);
    const channel = await (await this.lazyConnection.connection()).createChannel();
    const subscription = (this.current = { channel, over: new AbortController() });
    const { over } = subscription;
    setMaxListeners(0, over.signal);
    channel.on('error', this.report).on('close', () => over.abort());
    await channel.prefetch(concurrency);
    // A null delivery means that the queue was deleted, or that its node went down.
    await channel.consume(queue, (delivery) => (delivery ? this.take(subscription, delivery) : over.abort()));
    if (over.signal.aborted) void this.recover(channel);
    else over.signal.addEventListener('abort', () => void this.recover(channel));
  }

  stop(): Promise<void> {
    return (this.stopped ??= this.finish());
  }

  private async finish(): Promise<void> {
    this.stopping.abort();
    this.current?.over.abort();
    await Promise.all(this.underWay);
    // Closing the channel first sends the last acknowledgements, which the connection's close would overtake.
    if (this.current) await closeQuietly(this.current.channel);
    await this.lazyConnection.close();
  }

  private async recover(lost: Channel): Promise<void> {
    const { signal } = this.stopping;
    const stopped = (): boolean => signal.aborted;
    if (stopped()) return;
    this.report(new Error(`The AMQP receiver of "${this.options.queue}" was cut off, and is reconnecting.`));
    await Promise.all(this.underWay);
    await closeQuietly(lost);
    for (let tries = 0; !stopped(); tries++) {
      await backOff(tries, signal);
      try {
        if (!stopped()) await this.subscribe();
        return;
      } catch (error) {
        if (!stopped()) this.report(error);
      }
    }
  }

  private take(subscription: Subscription, delivery: Message): void {
    if (this.stopping.signal.aborted) return;
    const handling: Promise<void> = this.settle(subscription, delivery).finally(() =>
      this.underWay.delete(handling),
    );
    this.underWay.add(handling);
  }

  /** Tries until the delivery is acknowledged or rejected, or is no longer ours. It never rejects. */
  private async settle({ channel, over }: Subscription, delivery: Message): Promise<void> {
    const tally = { failures: 0 };
    for (let tries = 0; !over.signal.aborted; tries++) {
      try {
        const verdict = await this.handle(delivery, tally);
        return this.answer(channel, delivery, verdict);
      } catch (error) {
        this.report(error);
        await backOff(tries, over.signal);
      }
    }
  }

  private answer(channel: Channel, delivery: Message, verdict: 'ack' | 'reject'): void {
    try {
      channel[verdict](delivery, false);
    } catch {
      // The channel is gone, so the message comes again, as a repeat.
    }
  }

  /** Rejects when the delivery is to be tried again. */
  private async handle(delivery: Message, tally: { failures: number }): Promise<'ack' | 'reject'> {
    try {
      await handleDelivery(this.flow.runs, delivery, this.options);
      return 'ack';
    } catch (error) {
      if (!(await this.blamesMessage(error, tally))) throw error;
      const { queue, deadLetterQueue } = this.options;
      const reason = messageOf(error);
      if (deadLetterQueue !== false) await deadLetter(this.lazyConnection, deadLetterQueue, delivery, reason);
      this.report(new Error(`A message of "${queue}" was dead-lettered. ${reason}`, { cause: error }));
      return deadLetterQueue === false ? 'reject' : 'ack';
    }
  }

  private async blamesMessage(error: unknown, tally: { failures: number }): Promise<boolean> {
    if (error instanceof TransactionConflict || error instanceof NotConnected) return false;
    if (error instanceof FlowchartError) return true;
    const answers = await this.flow.dataSource.query('SELECT 1').then(Boolean, ignore);
    return answers === true && ++tally.failures >= ATTEMPTS;
  }
}
