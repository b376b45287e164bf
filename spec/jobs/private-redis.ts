import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { type AddressInfo, createServer } from 'node:net';
import { Redis } from 'ioredis';

/** A Redis of one's own, to flush and to kill. It needs `redis-server` on the PATH. */
export async function privateRedis() {
  const probe = createServer().listen(0, '127.0.0.1');
  await once(probe, 'listening');
  const { port } = probe.address() as AddressInfo;
  await once(probe.close(), 'close');
  const url = `redis://127.0.0.1:${port}`;
  let server: ChildProcess | undefined;

  const redis = {
    url,
    start: () =>
      new Promise<void>((resolve, reject) => {
        server = spawn('redis-server', ['--bind', '127.0.0.1', '--port', String(port), '--save', '']);
        server.on('error', reject).on('exit', () => reject(new Error('redis-server did not start.')));
        server.stdout?.on('data', (text) => String(text).includes('Ready to accept') && resolve());
      }),
    async kill() {
      const running = server;
      server = undefined;
      if (running?.kill('SIGKILL')) await once(running, 'exit');
    },
    /** Resolves how many keys it dropped. */
    async flush() {
      const client = new Redis(url);
      const [size] = await Promise.all([client.dbsize(), client.flushall()]).finally(() =>
        client.disconnect(),
      );
      return size;
    },
  };
  await redis.start();
  return redis;
}
