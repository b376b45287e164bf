import { amqpBroker, type PublishOptions } from 'typeorm-flowchart/amqp';
import { loadOperation, operation } from 'typeorm-flowchart/operations';
import { matchers } from 'typeorm-flowchart/testing';
import { until, useRabbit } from './support';

expect.extend(matchers);

const rabbit = useRabbit();

const publish = (options: PublishOptions, broker = rabbit.broker) =>
  operation('tell')
    .step(broker.publish({ body: () => 'hello', ...options }))
    .call();

test('a step ends once its message is in the queue, as persistent JSON', async () => {
  const queue = await rabbit.queue();
  const body = () => ({ text: 'naïve "ok"', big: 2n ** 63n, at: new Date(0) });
  expect(await publish({ queue, body, type: 'greeting', headers: () => ({ tenant: 7 }) })).toSucceed();
  expect(await rabbit.count(queue)).toBe(1);
  const { content, properties } = await rabbit.take(queue);
  expect(JSON.parse(String(content))).toEqual({
    text: 'naïve "ok"',
    big: '9223372036854775808',
    at: '1970-01-01T00:00:00.000Z',
  });
  expect(properties).toMatchObject({
    contentType: 'application/json',
    deliveryMode: 2,
    type: 'greeting',
    headers: { tenant: 7 },
    messageId: expect.any(String),
    correlationId: undefined,
  });
});

test('bytes go as they are, through an exchange', async () => {
  const [exchange, queue] = [rabbit.name(), await rabbit.queue()];
  await rabbit.channel.assertExchange(exchange, 'topic');
  await rabbit.channel.bindQueue(queue, exchange, 'orders.*');
  expect(
    await publish({ exchange, routingKey: () => 'orders.paid', body: () => Uint8Array.of(0, 255) }),
  ).toSucceed();
  expect([...(await rabbit.take(queue)).content]).toEqual([0, 255]);
  expect(await publish({ exchange, routingKey: 'other' })).toFailWith('unroutable');
  expect(await publish({ exchange, routingKey: 'other', mandatory: false })).toSucceed();
});

test('a participant of a YAML definition sends its parameters', async () => {
  const queue = await rabbit.queue();
  const text = "name: tell\nsteps:\n  - participant: announce\n    with: { order: '${id}' }";
  await loadOperation(text, { participants: { announce: rabbit.broker.publish({ queue }) } }).callOrThrow({
    id: 17,
  });
  expect(String((await rabbit.take(queue)).content)).toBe('{"order":17}');
});

test('what the broker does not take fails its own step, and no other', async () => {
  const queue = await rabbit.queue();
  const full = await rabbit.queue({ maxLength: 0, arguments: { 'x-overflow': 'reject-publish' } });
  const results = await Promise.all([
    publish({ queue }),
    publish({ queue: rabbit.name() }),
    publish({ exchange: rabbit.name() }),
    publish({ queue: full }),
    publish({ queue, headers: { wrong: Symbol('no AMQP type') } }),
    publish({ queue }),
  ]);
  expect(results.map(({ error }) => error && `${error.code}: ${error.message}`)).toEqual([
    undefined,
    expect.stringMatching(/^unroutable: There is no queue/),
    expect.stringMatching(/^publish_failed: The broker refused.*no exchange/),
    expect.stringMatching(/^publish_failed: The broker did not take/),
    expect.stringMatching(/^publish_failed: The message cannot be encoded/),
    undefined,
  ]);
  expect(await rabbit.count(queue)).toBe(2);
});

test.each([
  ['as many channels as it likes', ''],
  ['three channels', '?channelMax=3'],
])('a message that closes its channel fails alone and repeats no other, with %s', async (_, query) => {
  const queue = await rabbit.queue();
  const broker = amqpBroker({ connection: rabbit.proxy.url + query, reconnectFor: '1ms' });
  const isBad = (index: number) => index % 50 === 20;
  const indexes = [...Array(150).keys()];
  // RabbitMQ takes only a list for CC.
  const results = await Promise.all(
    indexes.map((index) => publish({ queue, headers: isBad(index) ? { CC: 7 } : {} }, broker)),
  ).finally(() => broker.close());
  expect(results.map(({ error }) => error?.message)).toEqual(
    indexes.map((index) => (isBad(index) ? expect.stringMatching(/^The broker refused.*CC/) : undefined)),
  );
  expect(await rabbit.count(queue)).toBe(147);
});

test('dates and bigints in headers arrive as text, at any depth', async () => {
  const queue = await rabbit.queue();
  const [at, text] = [new Date(1), '1970-01-01T00:00:00.001Z'];
  const stamp = { '!': 'timestamp', value: 17 };
  const headers = {
    at,
    deep: { list: [at, 2n ** 64n] },
    url: new URL('a:b'),
    bytes: Uint8Array.of(7),
    stamp,
    none: {},
  };
  for (const given of [headers, () => headers]) {
    expect(await publish({ queue, headers: given })).toSucceed();
    expect((await rabbit.take(queue)).properties.headers).toEqual({
      at: text,
      deep: { list: [text, '18446744073709551616'] },
      url: 'a:b',
      bytes: Buffer.of(7),
      stamp,
      none: {},
    });
  }
});

const loop: unknown[] = [];
loop.push(loop);

test.each([
  ['"tags" is of type Set', { tags: new Set(['a']) }],
  ['"deep.0" is of type Map', { deep: [new Map([['a', 1]])] }],
  ['"at" is an invalid Date', { at: new Date(NaN) }],
  ['"loop.0" contains itself', { loop }],
])('a step fails, and sends nothing, when the header %s', async (cause, headers) => {
  const queue = await rabbit.queue();
  const { error } = await publish({ queue, headers: () => headers });
  expect(error).toMatchObject({ code: 'publish_failed', message: expect.stringContaining(cause) });
  expect(await rabbit.count(queue)).toBe(0);
});

test('a message whose connection drops before the confirm is sent again', async () => {
  const queue = await rabbit.queue();
  rabbit.proxy.cutOn = 'hello';
  expect(await publish({ queue })).toSucceed();
  expect(rabbit.proxy.cutOn).toBeUndefined();
  expect(await rabbit.count(queue)).toBe(1);
});

test('a step waits out an outage, for as long as it may', async () => {
  const queue = await rabbit.queue();
  rabbit.proxy.refusing = true;
  const hasty = amqpBroker({ connection: rabbit.proxy.url, reconnectFor: '50ms' });
  const { error } = await publish({ queue }, hasty).finally(() => hasty.close());
  expect(error).toMatchObject({
    code: 'publish_failed',
    message: expect.stringContaining('cannot be reached'),
  });

  rabbit.proxy.refused = 0;
  const patient = publish({ queue });
  await until(() => rabbit.proxy.refused > 1);
  rabbit.proxy.refusing = false;
  expect(await patient).toSucceed();
  expect(await rabbit.count(queue)).toBe(1);
});

test('close disconnects, and later steps fail', async () => {
  const queue = await rabbit.queue();
  await publish({ queue });
  await rabbit.broker.close();
  await until(() => rabbit.proxy.open() === 0);
  expect(await publish({ queue })).toFailWith('publish_failed');
});
