// The console over a made-up helpdesk and its purchasing, or over an incident log: npm run demo -- [FILE]
import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { resolve } from 'node:path';
import { Command, InvalidArgumentError } from 'commander';
import { createConsole, type FlowConsole } from 'typeorm-flowchart/console';
import { adviceFor } from '../incidents/advice-for';
import type { LogOptions } from '../incidents/read-log';
import { stageHelpdesk } from './demo-helpdesk';
import { stageIncidents } from './demo-incidents';
import type { Stage } from './demo-stage';

function mount({ flow, title, user, describe, search }: Stage, basePath?: string): FlowConsole['handler'] {
  return createConsole(flow, {
    ...{ basePath, title, describe, search },
    // Only this machine can connect. The name keeps out a site that points its own at this address.
    authenticate: ({ url }) => (['127.0.0.1', 'localhost'].includes(new URL(url).hostname) ? user : null),
    authorize: () => true,
  }).handler;
}

async function serve(stage: Stage, port: number): Promise<void> {
  const { flow, others = [] } = stage;
  const main = mount(stage);
  const mounted = new Map(
    others.map((other) => [other.basePath, mount({ ...stage, ...other }, other.basePath)]),
  );
  const server = createServer((request, response) => {
    const [folder = ''] = /^\/\w*/.exec(request.url ?? '') ?? [];
    (mounted.get(folder) ?? main)(request, response);
  }).listen(port, '127.0.0.1');
  try {
    await once(server, 'listening');
    const origin = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
    console.log(`The console is at ${origin}/`);
    for (const { title, basePath } of others) console.log(`${title} is at ${origin}${basePath}/`);
    console.log('Nothing is stored. Press Ctrl-C to stop.');
    await Promise.race([once(process, 'SIGINT'), once(process, 'SIGTERM')]);
  } finally {
    server.close().closeAllConnections();
    await flow.close();
    await flow.dataSource.destroy();
  }
}

function readPort(text: string): number {
  if (/^\d{1,5}$/.test(text) && Number(text) <= 65_535) return Number(text);
  throw new InvalidArgumentError('It must be a number up to 65535.');
}

void new Command('demo')
  .description('Starts the console on this machine, over SQLite and with a worker.')
  .argument('[file]', 'an incident log to show (default: a made-up helpdesk)')
  .option('--port <number>', 'the port (default: a free one)', readPort)
  .option('--encoding <name>', 'the encoding of a file that is neither UTF-8 nor UTF-16')
  .option('--month-first', 'read 2/3/2016 as February 3')
  .action(async (file: string | undefined, { port = 0, ...options }: LogOptions & { port?: number }) => {
    try {
      // npm runs scripts in the project's folder, and keeps the caller's in INIT_CWD.
      const path = file && resolve(process.env.INIT_CWD ?? '.', file);
      await serve(path ? await stageIncidents(path, options) : await stageHelpdesk(), port);
    } catch (error) {
      const isPortsFault = (error as NodeJS.ErrnoException).syscall === 'listen';
      const advice = isPortsFault ? 'it is taken or closed to you. Leave --port out.' : adviceFor(error);
      if (advice === undefined) throw error;
      console.error(`${isPortsFault ? `Port ${port}` : file}: ${advice}`);
      process.exitCode = 1;
    }
  })
  .parseAsync();
