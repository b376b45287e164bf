import { once } from 'node:events';
import { type AddressInfo, connect, createServer, type Socket } from 'node:net';

/** A TCP proxy on the loopback, in front of the broker, whose connections a spec can cut. */
export async function startProxy(target: string) {
  const { hostname, port, protocol } = new URL(target);
  const sockets = new Set<Socket>();
  const server = createServer((client) => {
    if (proxy.refusing) {
      proxy.refused++;
      return void client.destroy();
    }
    const broker = connect(Number(port || (protocol === 'amqps:' ? 5671 : 5672)), hostname);
    for (const [socket, other] of [
      [client, broker],
      [broker, client],
    ] as const) {
      sockets.add(socket.setNoDelay());
      socket
        .on('error', () => undefined)
        .on('close', () => {
          sockets.delete(socket);
          other.destroy();
        });
    }
    client.on('data', (bytes) => {
      if (proxy.cutOn === undefined || !bytes.includes(proxy.cutOn)) return void broker.write(bytes);
      proxy.cutOn = undefined;
      proxy.cut();
    });
    broker.pipe(client);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');

  const proxy = {
    url: Object.assign(new URL(target), { host: `127.0.0.1:${(server.address() as AddressInfo).port}` }).href,
    refusing: false,
    refused: 0,
    /** Cuts once, in place of passing on the bytes that hold this text. */
    cutOn: undefined as string | undefined,
    cut: () => sockets.forEach((socket) => socket.destroy()),
    open: () => sockets.size / 2,
    close() {
      proxy.cut();
      server.close();
    },
  };
  return proxy;
}
