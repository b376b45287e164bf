import type { IncomingMessage, ServerResponse } from 'node:http';
import { getRequestListener } from '@hono/node-server';
import { type IncomingRequest, pathBelow } from './incoming-request';
import { malformed, toProblem } from './problem';
import { checkValue, isForm } from './read-body';
import { problemResponse } from './responses';

/** What Express and its like add. */
interface HostRequest extends IncomingMessage {
  readonly originalUrl?: string;
  readonly baseUrl?: string;
  readonly body?: unknown;
}

/** The text of a body that the host's parser has taken from the stream. */
function restoreBody({ body, headers }: HostRequest, form: boolean): Uint8Array {
  if (body instanceof Uint8Array) return body;
  if (typeof body === 'string') return Buffer.from(body);
  if (body === undefined) {
    if (headers['content-length'] === '0') return Buffer.alloc(0);
    throw new Error('Middleware read the body of a request and left no "body". Mount the console before it.');
  }
  checkValue(body);
  if (!form) return Buffer.from(JSON.stringify(body));
  const pairs = Object.entries(body ?? {}).flatMap(([name, values]: [string, unknown]) =>
    [values]
      .flat()
      .flatMap((value): [string, string][] => (typeof value === 'string' ? [[name, value]] : [])),
  );
  return Buffer.from(new URLSearchParams(pairs).toString());
}

function toIncomingRequest(
  seen: Request,
  nodeRequest: HostRequest,
  basePath: string | undefined,
): IncomingRequest {
  // Express takes its mount path off `url`.
  const mounted = new URL(seen.url);
  const { originalUrl, baseUrl = '' } = nodeRequest;
  const url = originalUrl?.startsWith('/') ? new URL(mounted.origin + originalUrl) : mounted;
  const base = basePath ?? baseUrl;
  const { method, headers } = seen;
  // A real Request cannot have the method TRACE.
  const request = method === 'TRACE' ? seen : new Request(url, { method, headers: [...headers] });
  return {
    request,
    raw: nodeRequest,
    base,
    path: pathBelow(base, url.pathname) ?? (baseUrl ? mounted.pathname : undefined),
    body: () =>
      nodeRequest.readableDidRead
        ? [restoreBody(nodeRequest, isForm(request))]
        : // Destroying the stream at the limit would close the socket before the 413 is sent.
          (nodeRequest.iterator({ destroyOnReturn: false }) as AsyncIterable<Uint8Array>),
  };
}

/** Serves the console to `node:http`, and to the frameworks that pass its objects on. */
export function nodeHandler(
  answer: (incoming: IncomingRequest) => Promise<Response>,
  basePath: string | undefined,
): (request: IncomingMessage, response: ServerResponse) => void {
  const listener = getRequestListener(
    (seen, { incoming }) => answer(toIncomingRequest(seen, incoming as HostRequest, basePath)),
    {
      overrideGlobalObjects: false,
      errorHandler: () =>
        problemResponse(toProblem(malformed('The address or a header of the request is malformed.'), String)),
    },
  );
  return (request, response) => void listener(request, response);
}
