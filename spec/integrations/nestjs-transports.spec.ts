import 'reflect-metadata';
import { once } from 'node:events';
import type { AddressInfo, Server } from 'node:net';
import { Controller, Logger, Module, UseFilters } from '@nestjs/common';
import { APP_FILTER, NestFactory } from '@nestjs/core';
import { ExecutionContextHost } from '@nestjs/core/helpers/execution-context-host';
import { ClientProxyFactory, EventPattern, MessagePattern, Transport } from '@nestjs/microservices';
import { WsAdapter } from '@nestjs/platform-ws';
import { SubscribeMessage, WebSocketGateway } from '@nestjs/websockets';
import { firstValueFrom, throwError } from 'rxjs';
import { InvalidInput, NotConnected } from 'typeorm-flowchart';
import { FlowchartExceptionFilter } from 'typeorm-flowchart/nestjs';
import { WebSocket } from 'ws';

const problems = [{ path: 'to', message: 'is missing' }];
const invalid = () => new InvalidInput('send', problems);
const FIELDS = { statusCode: 422, code: 'INVALID_INPUT', problems };
const PAYLOAD = { status: 'error', message: 'The input of send is invalid. to: is missing', ...FIELDS };

@Controller()
class Handlers {
  @MessagePattern('throws') throws() {
    throw invalid();
  }
  @MessagePattern('rejects') rejects() {
    return Promise.reject(invalid());
  }
  @MessagePattern('streams') streams() {
    return throwError(invalid);
  }
  @MessagePattern('setup') setup() {
    throw new NotConnected('Secret detail.');
  }
  @EventPattern('event') event() {
    throw invalid();
  }
}

@WebSocketGateway()
@UseFilters(FlowchartExceptionFilter)
class Gateway {
  @SubscribeMessage('send') send() {
    throw invalid();
  }
}

describe('in a microservice', () => {
  @Module({
    controllers: [Handlers],
    providers: [{ provide: APP_FILTER, useClass: FlowchartExceptionFilter }],
  })
  class ServiceModule {}

  async function start() {
    const options = { host: '127.0.0.1', port: 0 };
    const app = await NestFactory.createMicroservice(ServiceModule, {
      transport: Transport.TCP,
      options,
      logger: false,
    });
    await app.listen();
    const { port } = app.unwrap<Server>().address() as AddressInfo;
    return {
      app,
      client: ClientProxyFactory.create({ transport: Transport.TCP, options: { ...options, port } }),
    };
  }

  let service: Awaited<ReturnType<typeof start>>;
  beforeAll(async () => (service = await start()));
  afterAll(() => Promise.all([service.client.close(), service.app.close()]));
  const ask = (pattern: string) => firstValueFrom(service.client.send(pattern, {}));

  it.each(['throws', 'rejects', 'streams'])(
    'the caller of a handler that %s gets an error reply',
    (pattern) => expect(ask(pattern)).rejects.toEqual(PAYLOAD),
  );

  it("the caller learns nothing of the application's own fault", () =>
    expect(ask('setup')).rejects.toEqual({ status: 'error', message: 'Internal server error' }));

  it('the error of an event, which has no caller, is logged', async () => {
    const warn = jest.spyOn(Logger.prototype, 'warn');
    const logged = new Promise((resolve) => warn.mockImplementation(resolve));
    service.client.emit('event', {});
    expect(await logged).toBe(`INVALID_INPUT: ${PAYLOAD.message}`);
    warn.mockRestore();
  });
});

it('the client of a gateway gets an "exception" event', async () => {
  @Module({ providers: [Gateway] })
  class GatewayModule {}
  const app = await NestFactory.create(GatewayModule, { logger: false });
  await app.useWebSocketAdapter(new WsAdapter(app)).listen(0, '127.0.0.1');
  try {
    const socket = new WebSocket(await app.getUrl());
    await once(socket, 'open');
    socket.send(JSON.stringify({ event: 'send' }));
    const [reply] = await once(socket, 'message');
    socket.close();
    expect(JSON.parse(String(reply))).toEqual({ event: 'exception', data: PAYLOAD });
  } finally {
    await app.close();
  }
});

// `npm run check:package` has real GraphQL and Socket.IO servers.
it.each([
  ['graphql', FIELDS],
  ['another', undefined],
])('in %s context the same error goes on, with the extensions %j', (type, extensions) => {
  const host = new ExecutionContextHost([]);
  host.setType(type);
  const error = invalid();
  expect(() => new FlowchartExceptionFilter().catch(error, host)).toThrow(error);
  expect(Reflect.get(error, 'extensions')).toEqual(extensions);
});
