import assert from 'node:assert/strict';
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { type AddressInfo, connect, createServer, type Socket } from 'node:net';
import { Redis } from 'ioredis';
import { bullmqQueue, type BullmqQueueOptions } from 'typeorm-flowchart/bullmq';
import { paidOrder, runWithFlow, shipped, until } from './orders.js';

const REDIS_URL = process.env.REDIS_URL ?? 'redis://localhost:6379';

/** Another address for Redis, which can be taken away. */
async function startProxy() {
  const { hostname, port } = new URL(REDIS_URL);
  const sockets: Socket[] = [];
  const server = createServer((client) => {
    const redis = connect(Number(port || 6379), hostname);
    sockets.push(...[client, redis].map((socket) => socket.on('error', () => undefined)));
    client.pipe(redis).pipe(client);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const host = `127.0.0.1:${(server.address() as AddressInfo).port}`;
  return {
    url: Object.assign(new URL(REDIS_URL), { host }).href,
    close() {
      assert.notEqual(sockets.length, 0, 'The address was ignored.');
      server.close();
      for (const socket of sockets) socket.destroy();
    },
  };
}

runWithFlow(async (flow) => {
  const prefix = `flowchart-check-${randomUUID()}`;
  async function work(connection: BullmqQueueOptions['connection']) {
    const worker = flow.startWorker({ pollInterval: 20, queue: bullmqQueue({ connection, prefix }) });
    await worker.pause();
    const { id } = await paidOrder();
    worker.resume();
    await until(() => shipped.includes(id));
    return worker;
  }

  const client = new Redis(REDIS_URL, { maxRetriesPerRequest: null });
  // BullMQ 5 has the types of its own ioredis, which another version does not match.
  await (await work(client as never)).stop();

  const proxy = await startProxy();
  const worker = await work({ url: proxy.url });
  proxy.close();
  await worker.stop();

  assert.deepEqual(shipped, [1, 2]);
  await client.del(await client.keys(`${prefix}:*`));
  await client.quit();
});
