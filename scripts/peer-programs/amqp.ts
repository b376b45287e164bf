import assert from 'node:assert/strict';
import { randomUUID } from 'node:crypto';
import { connect } from 'amqplib';
import { amqpBroker, type PublishOptions } from 'typeorm-flowchart/amqp';
import { operation } from 'typeorm-flowchart/operations';
import { runWithFlow, until } from './orders.js';

const connection = process.env.AMQP_URL ?? 'amqp://guest:guest@localhost:5672';

runWithFlow(async (flow) => {
  const broker = amqpBroker({ connection, socketOptions: { noDelay: true } });
  const model = await connect(connection);
  const channel = await model.createChannel();
  const [queue, replyTo] = [`flowchart-check-${randomUUID()}`, `flowchart-check-${randomUUID()}`];
  const take = async () => (await channel.get(queue, { noAck: true })) || assert.fail('The queue is empty.');
  const publish = (options: PublishOptions) =>
    operation('tell')
      .step(broker.publish({ body: () => 'hello', ...options }))
      .call();
  await channel.assertQueue(queue);
  try {
    const results = await Promise.all([
      publish({ queue, headers: { CC: 7 } }),
      publish({ queue: replyTo }),
      publish({ queue, headers: { at: new Date(0) } }),
    ]);
    assert.deepEqual(
      results.map(({ error }) => error?.code),
      ['publish_failed', 'unroutable', undefined],
    );
    assert.equal((await take()).properties.headers?.at, '1970-01-01T00:00:00.000Z');

    const quote = operation('quote').step(
      broker.request({ queue, replyTo, body: () => 'How much?', into: 'price' }),
    );
    const { id } = await flow.runs.launch(quote);
    await flow.jobs.runDue();
    channel.sendToQueue(replyTo, Buffer.from('12'), {
      correlationId: (await take()).properties.correlationId,
    });
    await broker.receive(flow, { queue: replyTo, deadLetterQueue: false });
    await until(async () => {
      await flow.jobs.runDue();
      return (await flow.runs.get(id))?.status === 'completed';
    });
  } finally {
    await broker.close();
    for (const name of [queue, replyTo]) await channel.deleteQueue(name);
    await model.close();
  }
});
