import { once } from 'node:events';
import { type AddressInfo, connect, createServer, type Socket } from 'node:net';

export interface Address {
  host: string;
  port: number;
}

/** A loopback port in front of a database. Closing and opening it is, to a client, a restart of the server. */
export async function relayTo({ host, port }: Address) {
  const sockets = new Set<Socket>();
  const server = createServer({ noDelay: true }, (client) => {
    const upstream = connect({ host, port, noDelay: true });
    for (const socket of [client, upstream]) sockets.add(socket.on('error', () => undefined));
    client.pipe(upstream).pipe(client);
  });
  const address = { host: '127.0.0.1', port: 0 };
  const open = async () => {
    await once(server.listen(address), 'listening');
    address.port = (server.address() as AddressInfo).port;
  };
  const close = async () => {
    const closed = once(server.close(), 'close');
    for (const socket of sockets) socket.destroy();
    await closed;
  };
  await open();
  return { address, open, close };
}
