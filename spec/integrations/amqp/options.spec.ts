import { amqpBroker } from 'typeorm-flowchart/amqp';
import { operation } from 'typeorm-flowchart/operations';

// Nothing here connects.
const broker = amqpBroker({ connection: 'amqp://127.0.0.1' });

test.each([undefined, '', 'localhost', 'http://localhost', 'amqp://ann:secret@', {}])(
  'the address %p is refused',
  (connection) =>
    expect(() => amqpBroker({ connection } as never)).toThrow(
      /^amqpBroker needs a "connection" such as [^ ]+$/,
    ),
);

test.each([
  [{}, 'Name a queue or an exchange'],
  [{ queue: 'a', exchange: 'b' }, 'Keep one way'],
  [{ queue: '' }, '1 to 255 bytes'],
  [{ queue: 'é'.repeat(128) }, '1 to 255 bytes'],
  [{ queue: 'a', routingkey: 'b' }, 'routingKey'],
  [{ queue: 'a', body: {} }, '"body" must be a function'],
  [{ queue: 'a', replyTo: 'b' }, '"replyTo" is not one of its options'],
])('publish(%j) is refused when it is declared', (options, message) =>
  expect(() => broker.publish(options as never)).toThrow(message),
);

test('a request needs a queue for its reply, and a durable run', async () => {
  expect(() => broker.request({ queue: 'a' } as never)).toThrow('"replyTo" is missing');
  const ask = operation('ask').step(broker.request({ queue: 'a', replyTo: 'b', body: () => 1 }));
  await expect(ask.call()).rejects.toThrow('flow.runs.launch');
});

test('a step with no body, or whose queue turns out to be no name, says so', async () => {
  const call = (options: object) => operation('tell').step(broker.publish(options)).call();
  await expect(call({ queue: 'a' })).rejects.toThrow('needs a "body"');
  await expect(call({ queue: () => undefined, body: () => 1 })).rejects.toThrow(
    'The "queue" of "publish" must be text',
  );
});

test.each([
  [{}, '"queue" is missing'],
  [{ queue: 'a', deadLetterQueue: 'a' }, 'is the queue itself'],
  [{ queue: 'a', concurrency: 0 }, 'from 1 to 1000'],
  [{ queue: 'a' }, 'Expected a flow'],
])('receive(%j) is refused', (options, message) =>
  expect(broker.receive({} as never, options as never)).rejects.toThrow(message),
);
