/** A request, as either way of mounting hands it to the router. */
export interface IncomingRequest {
  readonly request: Request;
  /** The host's own request. */
  readonly raw: unknown;
  /** What the console's links begin with. */
  readonly base: string;
  /** The path below the base, still encoded; undefined if the request is outside it. */
  readonly path: string | undefined;
  /** Called once the sender is known, or for a form whose sender's sign-in has expired. */
  body(): AsyncIterable<Uint8Array> | Iterable<Uint8Array>;
}

export function pathBelow(base: string, pathname: string): string | undefined {
  if (pathname !== base && !pathname.startsWith(`${base}/`)) return undefined;
  return pathname.slice(base.length) || '/';
}
