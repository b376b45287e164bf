import type { Flow } from 'typeorm-flowchart';
import { amqpBroker } from 'typeorm-flowchart/amqp';
import { loadOperation, operation } from 'typeorm-flowchart/operations';
import { z } from 'zod';

const broker = amqpBroker({ connection: 'amqp://localhost' });
const Quote = z.object({ price: z.number() });

export const ask = operation<{ sku: string }>('ask')
  .step('tell', broker.publish({ queue: ({ data }) => data.sku, body: ({ data }) => data.sku.length }))
  .step('quote', broker.request({ queue: 'q', replyTo: 'r', body: ({ data }) => data.sku, reply: Quote }))
  .step(
    broker.request({
      queue: 'q',
      replyTo: 'r',
      body: ({ data }) => data.price,
      reply: Quote,
      into: 'second',
    }),
  )
  .step('raw', broker.request({ queue: 'q', replyTo: 'r', body: () => null, into: 'raw' }), { timeout: '1h' })
  .step('read', ({ data }) => {
    const sum: number = data.price + data.second.price;
    // @ts-expect-error A reply with no schema is unknown.
    void data.raw.price;
    return { sum };
  })
  // @ts-expect-error No earlier step makes it.
  .step('wrong', broker.publish({ queue: 'q', body: ({ data }) => data.parcel }));

loadOperation('', { participants: { tell: broker.publish({ queue: 'q' }) } });

export async function receive(flow: Flow): Promise<void> {
  await broker.receive(flow, { queue: 'r', route: ({ body }) => ({ launch: ask, input: body }) });
  // @ts-expect-error A signal needs its run.
  await broker.receive(flow, { queue: 'r', route: () => ({ signal: 'paid' }) });
}
