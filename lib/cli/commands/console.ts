import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import type { Command } from 'commander';
import type * as Console from '../../console';
import type { Flow } from '../../runtime/flow';
import { storeOf } from '../../runtime/store-of';
import { findPerson } from '../application/records';
import { useFlow } from '../application/use-flow';
import { CommandFailure, failure } from '../command-failure';
import { globalsOf, tenantOption, wholeNumber } from '../options';
import { printJson, printLine } from '../output/print';
import { stopSignal } from '../stop-signal';
import { TokenGate } from '../token-gate';

const LOOPBACK = '127.0.0.1';

/** The console confines a user who has the tenant's column. */
function operatorOf(flow: Flow, tenant: string | undefined): object {
  const { tenancy } = storeOf(flow);
  if (tenant === undefined) return { name: 'operator' };
  return { name: 'operator', [String(tenancy.name)]: tenancy.read({ tenant }) };
}

export function addConsole(program: Command): void {
  program
    .command('console')
    .description('serve the web console on this machine only, with every right')
    .option('-p, --port <number>', 'default: a free one', wholeNumber(0, 65_535))
    .option('--as <person>', 'act as this person, and see their inbox: User:7')
    .addOption(tenantOption('show and change only what this tenant has').conflicts('as'))
    .action(({ port = 0, as, tenant }: { port?: number; as?: string; tenant?: string }, command: Command) =>
      useFlow(command, async (flow, { exports }) => {
        const user = (await findPerson(flow, as)) ?? operatorOf(flow, tenant);
        const { createConsole } = module.require('../../console') as typeof Console;
        const own =
          typeof exports.describe === 'function' ? (exports.describe as (it: object) => string) : undefined;
        const { handler } = createConsole(flow, {
          authenticate: () => user,
          authorize: () => true,
          describe: (it) => (it === user && as === undefined ? 'operator' : own?.(it)),
        });
        const gate = new TokenGate();
        const server = createServer((request, response) => {
          if (gate.admits(request, response)) handler(request, response);
        });
        await once(server.listen(port, LOOPBACK), 'listening').catch((error: NodeJS.ErrnoException) => {
          if (error.code !== 'EADDRINUSE') throw failure(`Cannot listen on port ${port}`, error);
          throw new CommandFailure(`Port ${port} is in use. Choose another, or leave out --port.`);
        });
        const stopped = stopSignal();
        const url = `http://${LOOPBACK}:${(server.address() as AddressInfo).port}/?token=${gate.token}`;
        if (globalsOf(command).json) printJson({ url }, 0);
        else printLine(`The console is at ${url} (the address works once).`);
        await stopped;
        server.close().closeAllConnections();
      }),
    );
}
