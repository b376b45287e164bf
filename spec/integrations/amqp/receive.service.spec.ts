import { randomUUID } from 'node:crypto';
import type { AmqpInstruction, ReceiveOptions } from 'typeorm-flowchart/amqp';
import { operation } from 'typeorm-flowchart/operations';
import { matchers } from 'typeorm-flowchart/testing';
import { z } from 'zod';
import { useDatabase } from '../../support/database';
import { administer } from '../../support/servers';
import { until, useRabbit } from './support';

expect.extend(matchers);

const order = operation('order', { input: z.object({ sku: z.string() }) })
  .waitFor('paid')
  .waitFor('paid');

const db = useDatabase([], { flow: { operations: [order] } });
const rabbit = useRabbit();

const reported = () => db.errors.map((error) => (error as Error).message);
const runsOf = async (sku: string) =>
  (await db.flow.runs.list({ operation: 'order' })).items.filter(({ data }) => data.sku === sku);

/** A receiver whose messages are instructions. */
async function listen(options: Partial<ReceiveOptions> = {}) {
  const { queue = rabbit.name() } = options;
  const route = options.route ?? (({ body }) => body as AmqpInstruction);
  const markers = new Set<string | undefined>();
  const receiver = await rabbit.broker.receive(db.flow, {
    ...options,
    queue,
    route: (message) => (message.type === 'marker' ? (markers.add(message.messageId), null) : route(message)),
  });
  /** Messages are taken one by one, so those ahead of a marker are done with when it arrives. */
  async function drained() {
    const messageId = randomUUID();
    await rabbit.send(queue, null, { type: 'marker', messageId });
    await until(() => markers.has(messageId));
    await db.flow.jobs.runDue();
  }
  return { queue, dead: `${queue}.dead`, receiver, drained };
}

/** A run that asks for a price twice, waiting for its first reply. */
async function ask(replyTo: string) {
  const queue = await rabbit.queue();
  const request = { queue, replyTo, body: () => 'How much?', reply: z.object({ price: z.number() }) };
  const quote = operation(queue)
    .step('first', rabbit.broker.request(request))
    .step('second', rabbit.broker.request({ ...request, into: 'second' }));
  const { id } = await db.flow.runs.launch(quote);
  await db.flow.jobs.runDue();
  return {
    run: () => db.flow.runs.get(id),
    request: await rabbit.take(queue),
    next: () => rabbit.take(queue),
  };
}

describe('replies', () => {
  test('a reply resumes its run, and its duplicates answer no later step', async () => {
    const { queue, dead, drained, receiver } = await listen();
    const { run, request, next } = await ask(queue);
    expect(await run()).toMatchObject({ status: 'waiting', position: [{ step: 'first' }] });
    for (const price of [1, 2]) await rabbit.answer(request, { price });
    await drained();
    await rabbit.answer(request, { price: 3 });
    await drained();
    expect(await run()).toMatchObject({ status: 'waiting', position: [{ step: 'second' }] });

    const second = await next();
    for (const price of [4, 5]) await rabbit.answer(second, { price });
    await drained();
    expect(await run()).toSucceed({ price: 1, second: { price: 4 } });
    await receiver.stop();
    expect([await rabbit.count(queue), await rabbit.count(dead), reported()]).toEqual([0, 0, []]);
  });

  test('a reply that comes before any receiver has started is kept', async () => {
    const queue = rabbit.name();
    const { run, request } = await ask(queue);
    await rabbit.answer(request, Buffer.from('\ufeff{"price": 9}\r\n', 'utf16le'));
    await (await listen({ queue })).drained();
    expect(await run()).toMatchObject({ data: { price: 9 } });
  });

  test.each([
    [
      { code: 'no_stock', message: 'Sold out', details: { left: 0 } },
      { code: 'no_stock', message: 'Sold out', details: { left: 0 } },
    ],
    ['Out to lunch', { code: 'error_reply', message: 'Out to lunch' }],
    [null, { code: 'error_reply' }],
  ])('the error reply %j fails its step', async (body, error) => {
    const { queue, drained } = await listen();
    const { run, request } = await ask(queue);
    await rabbit.answer(request, body, 'error');
    await drained();
    expect(await run()).toMatchObject({ status: 'failed', error: { ...error, step: 'first' } });
  });

  test('a reply that breaks its schema fails its step, and one that is not JSON leaves it waiting', async () => {
    const { queue, dead, drained } = await listen();
    const { run, request } = await ask(queue);
    await rabbit.answer(request, Buffer.from('<price/>'));
    await drained();
    expect([(await run())?.status, await rabbit.count(dead)]).toEqual(['waiting', 1]);
    await rabbit.answer(request, { price: 'a lot' });
    await drained();
    expect(await run()).toFailWith('invalid_input', [{ path: 'price', message: expect.any(String) }]);
  });

  test('a reply to a run that has ended is dropped, and a signal to it is dead-lettered', async () => {
    const { queue, dead, drained } = await listen();
    const { run, request } = await ask(queue);
    const { id } = await db.flow.runs.kill((await run())?.id as string);
    await rabbit.answer(request, { price: 1 });
    await rabbit.send(queue, { run: id, signal: 'paid' });
    await drained();
    expect(await rabbit.count(dead)).toBe(1);
    expect(String((await rabbit.take(dead)).content)).toContain('paid');
  });

  test("another application's request goes to the route", async () => {
    const route = jest.fn(() => null);
    const { queue, drained } = await listen({ route });
    const { request } = await ask(rabbit.name());
    await rabbit.send(queue, {}, request.properties);
    await drained();
    expect(route).toHaveBeenCalledTimes(1);
  });
});

describe('routed messages', () => {
  test('they launch, signal and fail runs, once each', async () => {
    const { queue, dead, drained } = await listen();
    const twice = async (body: object) => {
      const messageId = randomUUID();
      await rabbit.send(queue, body, { messageId });
      await rabbit.send(queue, body, { messageId });
      await drained();
    };
    await twice({ launch: 'order', input: { sku: 'lamp' } });
    const run = (await runsOf('lamp'))[0]?.id;
    await twice({ run, signal: 'paid', payload: { part: 1 } });
    expect(await runsOf('lamp')).toMatchObject([{ status: 'waiting', data: { part: 1 } }]);
    await twice({ run, fail: { code: 'fraud' } });
    expect((await runsOf('lamp'))[0]).toFailWith('fraud');
    expect(await rabbit.count(dead)).toBe(0);
  });

  test.each([
    ['broken JSON', Buffer.from('{"launch":'), 'not JSON'],
    ['bytes that are not UTF-8', Buffer.from('"café"', 'latin1'), 'not JSON in UTF-8'],
    ['a body past the limit', Buffer.alloc(2 ** 20 + 1, ' '), 'the limit is 1048576'],
    [
      'endless nesting',
      Buffer.from(`{"run":"a","signal":"b","payload":${'['.repeat(1e5)}${']'.repeat(1e5)}}`),
      'deep',
    ],
    ['no instruction', { hello: 1 }, '"route" must give'],
    ['an unknown operation', { launch: 'odrer' }, 'odrer'],
    ['a wrong input', { launch: 'order', input: { sku: 5 } }, 'sku'],
    ['an unknown run', { run: 'nobody', signal: 'paid' }, 'nobody'],
    ['a key that is no text', { launch: 'order', input: { sku: 'a' }, key: {} }, 'key'],
  ])('a message with %s is dead-lettered whole, and the next is read', async (_what, body, reason) => {
    const { queue, dead, drained } = await listen();
    await rabbit.send(queue, body, { messageId: 'm1', expiration: 600_000, headers: { tenant: 7 } });
    await drained();
    const { content, properties } = await rabbit.take(dead);
    expect(content.equals(Buffer.isBuffer(body) ? body : Buffer.from(JSON.stringify(body)))).toBe(true);
    expect(properties).toMatchObject({
      messageId: 'm1',
      expiration: undefined,
      headers: {
        tenant: 7,
        'x-flowchart-error': expect.stringContaining(reason),
        'x-flowchart-routing-key': queue,
      },
    });
    expect(reported()).toEqual([expect.stringContaining('was dead-lettered')]);
  });

  test('a route that keeps throwing is tried three times', async () => {
    const route = jest.fn(() => JSON.parse('{'));
    const { queue, dead, drained } = await listen({ route });
    await rabbit.send(queue, {});
    await drained();
    expect([route.mock.calls.length, await rabbit.count(dead)]).toEqual([3, 1]);
  });

  test("with no route only replies are read, and a queue's own dead-lettering can be used", async () => {
    const dead = await rabbit.queue();
    const queue = await rabbit.queue({ deadLetterExchange: '', deadLetterRoutingKey: dead });
    await rabbit.broker.receive(db.flow, { queue, deadLetterQueue: false });
    await rabbit.send(queue, { launch: 'order', input: { sku: 'unasked' } });
    expect((await rabbit.take(dead)).properties.headers).toMatchObject({
      'x-first-death-reason': 'rejected',
    });
    expect(await runsOf('unasked')).toEqual([]);
  });
});

describe('outages', () => {
  test('a dropped connection recovers, with the replies that came meanwhile', async () => {
    const { queue, drained } = await listen();
    const { run, request, next } = await ask(queue);
    rabbit.proxy.refusing = true;
    rabbit.proxy.cut();
    await rabbit.answer(request, { price: 1 });
    await until(() => rabbit.proxy.refused > 1);
    rabbit.proxy.refusing = false;
    await drained();
    await rabbit.answer(await next(), { price: 2 });
    await drained();
    expect(await run()).toSucceed({ price: 1, second: { price: 2 } });
    expect(reported()[0]).toContain('is reconnecting');
  });

  test('a message whose acknowledgement is lost comes again, and launches nothing more', async () => {
    const route = jest.fn(({ body }) => ({ launch: order, input: body }));
    route.mockImplementationOnce(({ body }) => (rabbit.proxy.cut(), { launch: order, input: body }));
    const { queue, drained } = await listen({ route });
    await rabbit.send(queue, { sku: 'once' }, { messageId: randomUUID() });
    await until(() => route.mock.calls.length === 2);
    await drained();
    expect(await runsOf('once')).toHaveLength(1);
  });

  test('while the database is away a message is neither acknowledged nor dead-lettered', async () => {
    const { database } = db.options;
    const allow = (yes: boolean) =>
      administer('postgres', `ALTER DATABASE ${String(database)} ALLOW_CONNECTIONS ${yes}`);
    const { queue, dead, receiver } = await listen();
    await allow(false);
    try {
      await administer(
        'postgres',
        'SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE datname = $1',
        [database],
      );
      await rabbit.send(queue, { launch: 'order', input: { sku: 'patient' } });
      await until(() => db.errors.length > 4);
      await receiver.stop();
      await until(async () => (await rabbit.count(queue)) === 1);
    } finally {
      await allow(true);
    }
    await (await listen({ queue })).drained();
    expect([(await runsOf('patient')).length, await rabbit.count(dead)]).toEqual([1, 0]);
  });

  test('a queue that is deleted is declared again', async () => {
    const { queue } = await listen();
    await rabbit.channel.deleteQueue(queue);
    await until(async () => {
      await rabbit.send(queue, { launch: 'order', input: { sku: 'again' }, key: 'again' });
      return (await runsOf('again')).length > 0;
    });
    expect(reported()).toEqual([expect.stringContaining('is reconnecting')]);
  });

  test('stop finishes the message under way, and leaves the rest', async () => {
    const queue = await rabbit.queue();
    let finish: ((instruction: AmqpInstruction) => void) | undefined;
    const { receiver } = await listen({ queue, route: () => new Promise((resolve) => (finish = resolve)) });
    for (const body of ['first', 'second']) await rabbit.send(queue, body);
    await until(() => finish);
    const stopped = receiver.stop();
    finish?.({ launch: order, input: { sku: 'last' } });
    await stopped;
    expect(await runsOf('last')).toHaveLength(1);
    expect(String((await rabbit.take(queue)).content)).toBe('"second"');
    await until(() => rabbit.proxy.open() === 0);
  });

  test('a receiver that cannot start says so', async () => {
    rabbit.proxy.refusing = true;
    await expect(listen()).rejects.toThrow(/Socket closed|ECONNRESET|EPIPE/);
  });
});

test('a request declares its replyTo queue again after that was deleted', async () => {
  const replyTo = rabbit.name();
  await ask(replyTo);
  await rabbit.channel.deleteQueue(replyTo);
  const { request } = await ask(replyTo);
  await rabbit.answer(request, { price: 12 });
  expect(await rabbit.count(replyTo)).toBe(1);
});
