import type { IncomingMessage, ServerResponse } from 'node:http';
import type { ObjectLiteral } from 'typeorm';
import type { Flow } from '../runtime/flow';
import { pathBelow } from './http/incoming-request';
import { nodeHandler } from './http/node-handler';
import type { ConsoleOptions } from './options';
import { routes } from './routes';
import { Router } from './routing/router';
import { ConsoleApp } from './console-app';

/** The console, for either kind of server. */
export interface FlowConsole {
  /** For Express, Nest and `node:http`. */
  readonly handler: (request: IncomingMessage, response: ServerResponse) => void;
  /** For servers that speak the Web's `Request` and `Response`. `raw` is passed on to `authenticate`. */
  readonly fetch: (request: Request, raw?: unknown) => Promise<Response>;
}

/**
 * Web pages and a JSON API over a flow's work, records, runs and jobs.
 *
 * @example
 * const ui = createConsole(flow, {
 *   basePath: '/flow',
 *   authenticate: (request) => userOfSession(request.headers.get('cookie')),
 *   describe: (it) => (it instanceof Ticket ? it.subject : it.name),
 * });
 * app.use('/flow', ui.handler);
 */
export function createConsole<User = ObjectLiteral>(flow: Flow, options: ConsoleOptions<User>): FlowConsole {
  const app = new ConsoleApp(flow, options);
  const router = new Router(app, routes);
  const base = app.basePath ?? '';
  return {
    handler: nodeHandler((incoming) => router.answer(incoming), app.basePath),
    fetch: async (request, raw = request) =>
      await router.answer({
        request,
        raw,
        base,
        path: pathBelow(base, new URL(request.url).pathname),
        body: () => request.body ?? [],
      }),
  };
}
