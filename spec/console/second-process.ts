/* A worker and a console in a process of their own, on the database whose options are the first argument. */
import 'reflect-metadata';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { DataSource } from 'typeorm';
import { connectFlowchart, flowchartEntities } from 'typeorm-flowchart';
import { createConsole } from 'typeorm-flowchart/console';
import { Claim, Clerk, outside, payout } from './claims';

async function main({ options, now, userId }) {
  outside.isDown = false;
  const dataSource = new DataSource({ ...options, entities: [Claim, Clerk, ...flowchartEntities] });
  const flow = await connectFlowchart(dataSource, { operations: [payout], clock: () => new Date(now) });
  const user = await dataSource.manager.findOneByOrFail(Clerk, { id: userId });
  flow.startWorker({ pollInterval: 50 });
  const server = createServer(
    createConsole(flow, { basePath: '/flow', authenticate: () => user, authorize: () => true }).handler,
  );
  server.listen(0, '127.0.0.1', () =>
    console.log(`http://127.0.0.1:${(server.address() as AddressInfo).port}`),
  );
  // It must not outlive a spec that was killed.
  process.stdin.resume().on('end', () => process.exit());
}

void main(JSON.parse(process.argv[2]!));
