import type { ChannelModel } from 'amqplib';
import { Outlet } from './outlet';

const MAX_CHANNELS = 100;

/**
 * Lends the channels of one connection, each to one caller at a time. The broker refuses a message by closing its
 * channel, without saying which message it was, and drops the confirms of any others that were on it.
 */
export class ChannelPool {
  private readonly idle: Outlet[] = [];
  private readonly waiting: (() => void)[] = [];
  private vacancies: number;

  constructor(readonly model: ChannelModel) {
    // One of the channels that the broker allows is left for a receiver's consumer.
    const { channelMax } = model.connection as { channelMax?: number };
    this.vacancies = Math.max(1, Math.min(MAX_CHANNELS, (channelMax || Infinity) - 1));
  }

  async use(work: (outlet: Outlet) => Promise<unknown>): Promise<void> {
    if (this.vacancies > 0) this.vacancies--;
    else await new Promise<void>((resolve) => this.waiting.push(resolve));
    try {
      const outlet = this.takeIdle() ?? new Outlet(await this.model.createConfirmChannel());
      await work(outlet).finally(() => this.idle.push(outlet));
    } finally {
      const next = this.waiting.shift();
      if (next) next();
      else this.vacancies++;
    }
  }

  private takeIdle(): Outlet | undefined {
    while (this.idle.at(-1)?.closed) this.idle.pop();
    return this.idle.pop();
  }
}
