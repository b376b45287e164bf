import type { ChannelModel } from 'amqplib';
import { PublishChannel } from './publish-channel';

const MAX_CHANNELS = 100;

/**
 * Lends the channels of one connection, each to one caller at a time. The broker refuses a message by closing its
 * channel, without saying which message it was, and drops the confirms of any others that were on it.
 */
export class ChannelPool {
  private readonly idle: PublishChannel[] = [];
  private readonly waiting: (() => void)[] = [];
  private freeSlots: number;

  constructor(readonly model: ChannelModel) {
    // One of the channels that the broker allows is left for a receiver's consumer.
    const { channelMax } = model.connection as { channelMax?: number };
    this.freeSlots = Math.max(1, Math.min(MAX_CHANNELS, (channelMax || Infinity) - 1));
  }

  async use(work: (publishChannel: PublishChannel) => Promise<unknown>): Promise<void> {
    if (this.freeSlots > 0) this.freeSlots--;
    else await new Promise<void>((resolve) => this.waiting.push(resolve));
    try {
      const publishChannel = this.takeIdle() ?? new PublishChannel(await this.model.createConfirmChannel());
      await work(publishChannel).finally(() => this.idle.push(publishChannel));
    } finally {
      const next = this.waiting.shift();
      if (next) next();
      else this.freeSlots++;
    }
  }

  private takeIdle(): PublishChannel | undefined {
    while (this.idle.at(-1)?.closed) this.idle.pop();
    return this.idle.pop();
  }
}
