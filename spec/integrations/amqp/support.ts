import { randomUUID } from 'node:crypto';
import { setTimeout } from 'node:timers/promises';
import { type ChannelModel, type ConfirmChannel, connect, type GetMessage, type Options } from 'amqplib';
import { type AmqpBroker, amqpBroker } from 'typeorm-flowchart/amqp';
import { AMQP_URL } from '../../support/servers';
import { startProxy } from './proxy';

export async function until<T>(look: () => T | Promise<T>) {
  const deadline = Date.now() + 50_000;
  while (Date.now() < deadline) {
    const found = await look();
    if (found) return found as Exclude<T, false | null | undefined>;
    await setTimeout(10);
  }
  throw new Error(`This never came true: ${String(look)}`);
}

/** For each test: a broker behind a proxy, queues of its own, and the other application's side of the wire. */
export function useRabbit() {
  let connection: ChannelModel;
  const names: string[] = [];
  const rabbit = {
    channel: {} as ConfirmChannel,
    proxy: {} as Awaited<ReturnType<typeof startProxy>>,
    broker: {} as AmqpBroker,
    /** The name of a queue or exchange that is deleted after the test. */
    name() {
      names.push(`flowchart-spec-${randomUUID()}`);
      return names.at(-1) as string;
    },
    queue: async (options?: Options.AssertQueue) =>
      (await rabbit.channel.assertQueue(rabbit.name(), options)).queue,
    take: (queue: string) => until(() => rabbit.channel.get(queue, { noAck: true })),
    count: async (queue: string) => (await rabbit.channel.checkQueue(queue)).messageCount,
    async send(queue: string, body: unknown, options?: Options.Publish) {
      rabbit.channel.sendToQueue(
        queue,
        Buffer.isBuffer(body) ? body : Buffer.from(JSON.stringify(body)),
        options,
      );
      await rabbit.channel.waitForConfirms();
    },
    answer: ({ properties: { replyTo, correlationId } }: GetMessage, body: unknown, type?: string) =>
      rabbit.send(replyTo, body, { correlationId, type }),
  };

  beforeAll(async () => (connection = await connect(AMQP_URL, { noDelay: true })));
  afterAll(() => connection.close());
  beforeEach(async () => {
    rabbit.channel = (await connection.createConfirmChannel()).on('error', () => undefined);
    rabbit.proxy = await startProxy(AMQP_URL);
    rabbit.broker = amqpBroker({ connection: rabbit.proxy.url });
  });
  afterEach(async () => {
    await rabbit.broker.close();
    rabbit.proxy.close();
    const channel = await connection.createChannel();
    for (const name of names.splice(0)) {
      await channel.deleteQueue(name);
      await channel.deleteQueue(`${name}.dead`);
      await channel.deleteExchange(name);
    }
  });
  return rabbit;
}
