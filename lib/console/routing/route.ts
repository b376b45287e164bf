import type { JsonSchema } from '../json-schema';
import type { ConsolePermission, ConsoleSubject } from '../options';
import type { RequestContext } from '../request-context';
import type { Parameters } from './parameters';

/** What a request holds, unchecked. */
export interface RawInput {
  /** The parts of the path. */
  readonly params: Readonly<Record<string, string>>;
  /** The query of a GET, or the body of a POST. */
  readonly values: Readonly<Record<string, unknown>>;
  /** The controls of a form; empty for any other request. */
  readonly form: URLSearchParams;
}

/** Who may use a route. */
export interface Guard<Found extends ConsoleSubject = ConsoleSubject> {
  readonly permission: ConsolePermission | 'anyone' | 'anyUser';
  /** Loads what the request is about. `authorize` sees only the members of `ConsoleSubject`. */
  find(this: void, context: RequestContext, given: RawInput): Found | Promise<Found>;
  /** For a form that was refused: what has changed since its page was loaded, if that is the reason. */
  whatChanged?(this: void, context: RequestContext, given: RawInput): Promise<string | undefined>;
}

/** What OpenAPI says of a route. */
export interface Documentation {
  readonly id: string;
  readonly summary: string;
  readonly parameters?: Parameters;
  readonly answer: JsonSchema;
}

/** One row of the table from which routing, authorisation and the OpenAPI document are all made. */
export interface Route {
  readonly method: 'GET' | 'POST';
  readonly path: string;
  readonly guard: Guard;
  /** Present on the routes of the JSON API. */
  readonly api?: Documentation;
  /** Runs only once the guard has passed, with what it found. */
  respond(context: RequestContext, found: ConsoleSubject, given: RawInput): Response | Promise<Response>;
}

/** For a route that is about nothing in particular, and closed without `authorize`. */
export function needs(permission: Guard['permission']): Guard {
  return { permission, find: () => ({ byDefault: false }) };
}
