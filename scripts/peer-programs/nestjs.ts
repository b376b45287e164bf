import 'reflect-metadata';
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { type AddressInfo, createServer } from 'node:net';
import { ApolloDriver } from '@nestjs/apollo';
import { Controller, Get, Module, UseFilters } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { GraphQLModule, Query, Resolver } from '@nestjs/graphql';
import { ClientProxyFactory, MessagePattern, Transport } from '@nestjs/microservices';
import { TypeOrmModule } from '@nestjs/typeorm';
import { SubscribeMessage, WebSocketGateway } from '@nestjs/websockets';
import { firstValueFrom } from 'rxjs';
import { io } from 'socket.io-client';
import { type Flow, NotFound } from 'typeorm-flowchart';
import { FlowchartExceptionFilter, FlowchartModule, getFlowToken } from 'typeorm-flowchart/nestjs';
import { DATABASE, paidOrder, runProgram, shipped, until } from './orders.js';

const PAYLOAD = { status: 'error', message: 'No such order.', statusCode: 404, code: 'NOT_FOUND' };

function fail(): never {
  throw new NotFound(PAYLOAD.message);
}

@Controller()
class OrderController {
  @Get('order') overHttp() {
    fail();
  }
  @MessagePattern('order') overTcp() {
    fail();
  }
}

@Resolver()
class OrderResolver {
  @Query(() => String) order() {
    fail();
  }
}

@WebSocketGateway()
@UseFilters(FlowchartExceptionFilter)
class OrderGateway {
  @SubscribeMessage('order') order() {
    fail();
  }
}

@Module({
  imports: [
    TypeOrmModule.forRoot(DATABASE),
    FlowchartModule.forRoot({ worker: { pollInterval: 20 } }),
    GraphQLModule.forRoot({ driver: ApolloDriver, autoSchemaFile: true }),
  ],
  controllers: [OrderController],
  providers: [OrderResolver, OrderGateway],
})
class AppModule {}

async function freePort(): Promise<number> {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  await once(server.close(), 'close');
  return port;
}

runProgram(async () => {
  const app = await NestFactory.create(AppModule, { logger: ['error'], abortOnError: false });
  const tcp = { transport: Transport.TCP, options: { host: '127.0.0.1', port: await freePort() } } as const;
  app.connectMicroservice(tcp, { inheritAppConfig: true });
  await app.listen(0, '127.0.0.1');
  await app.startAllMicroservices();
  const url = await app.getUrl();

  const { id } = await paidOrder();
  await until(() => shipped.includes(id));

  const response = await fetch(`${url}/order`);
  assert.deepEqual([response.status, (await response.json()).code], [404, 'NOT_FOUND']);

  const client = ClientProxyFactory.create(tcp);
  assert.deepEqual(await firstValueFrom(client.send('order', {})).catch((error) => error), PAYLOAD);
  await client.close();

  const socket = io(url, { transports: ['websocket'] }).emit('order');
  assert.deepEqual(await new Promise((resolve) => socket.on('exception', resolve)), PAYLOAD);
  socket.close();

  const answer = await fetch(`${url}/graphql`, {
    method: 'POST',
    headers: { 'content-type': 'application/json' },
    body: JSON.stringify({ query: '{ order }' }),
  });
  const [{ message, extensions }] = (await answer.json()).errors;
  assert.deepEqual([message, extensions.code, extensions.statusCode], [PAYLOAD.message, 'NOT_FOUND', 404]);

  const { dataSource } = app.get<Flow>(getFlowToken());
  await app.close();
  assert.equal(dataSource.isInitialized, false);
});
