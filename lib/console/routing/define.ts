import { jsonSchemaOf } from '../forms/json-schema-of';
import { readInput } from '../forms/read-input';
import { reviveDates } from '../forms/revive-dates';
import type { Schema } from '../../flowchart/schema';
import { jsonResponse, pageResponse, redirect } from '../http/responses';
import type { ConsoleSubject } from '../options';
import { layout, type Page } from '../parts/layout';
import type { Notice } from '../parts/notices';
import { knownZone, type Visit } from '../visit';
import { backOf, withNotice } from './back';
import { type Parameters, readParameters, type Values } from './parameters';
import type { Documentation, Guard, Route } from './route';

interface Handling<Found extends ConsoleSubject, P extends Parameters, Result> {
  readonly path: string;
  readonly guard: Guard<Found>;
  readonly parameters?: P;
  run(this: void, visit: Visit, found: Found, values: Values<P>): Promise<Result> | Result;
}

interface Verb<Found extends ConsoleSubject, P extends Parameters, Result>
  extends Handling<Found, P, Result>, Omit<Documentation, 'parameters'> {
  /** The member of the body that a schema of the application's checks, and that a form makes of its controls. */
  readonly structured?: {
    readonly name: keyof P & string;
    schema(visit: Visit, found: Found, values: Values<P>): Promise<Schema | undefined> | Schema | undefined;
  };
  /** What to tell whoever posted the form, and where, if not on the page that it was on. */
  outcome(this: void, result: Result): { readonly notice: Notice; readonly path?: string };
}

export function page<Found extends ConsoleSubject, P extends Parameters>({
  path,
  guard,
  parameters = {} as P,
  run,
}: Handling<Found, P, Page>): Route {
  return {
    method: 'GET',
    path,
    guard,
    async respond(visit, found, { values }) {
      const content = await run(visit, found as Found, readParameters(parameters, values));
      return pageResponse(await layout(visit, content), visit.setback?.problem.status);
    },
  };
}

/** A GET of the JSON API. */
export function resource<Found extends ConsoleSubject, P extends Parameters>(
  given: Handling<Found, P, unknown> & Omit<Documentation, 'parameters'>,
): Route {
  const { path, guard, parameters = {} as P, run } = given;
  return {
    method: 'GET',
    path: `/api${path}`,
    guard,
    api: given,
    respond: async (visit, found, { values }) =>
      jsonResponse(await run(visit, found as Found, readParameters(parameters, values))),
  };
}

/** A change, as a POST of the JSON API and as the target of a form, so that the two cannot drift apart. */
export function verb<Found extends ConsoleSubject, P extends Parameters, Result>(
  given: Verb<Found, P, Result>,
): Route[] {
  const { path, guard, parameters = {} as P, structured, run, outcome } = given;

  async function perform(visit: Visit, found: Found, sent: object, form?: URLSearchParams): Promise<Result> {
    const read = (values: object): Values<P> => readParameters(parameters, values as Record<string, unknown>);
    if (!structured) return await run(visit, found, read(sent));
    const { name } = structured;
    const values = read(form ? { ...sent, [name]: undefined } : sent);
    const schema = await structured.schema(visit, found, values);
    const shape = schema ? jsonSchemaOf(schema) : {};
    const value = form ? readInput(shape, form, knownZone(form.get('zone')) ?? visit.zone) : values[name];
    return await run(visit, found, read({ ...sent, [name]: reviveDates(value, shape) }));
  }

  return [
    {
      method: 'POST',
      path: `/api${path}`,
      guard,
      api: given,
      respond: async (visit, found, { values }) => jsonResponse(await perform(visit, found as Found, values)),
    },
    {
      method: 'POST',
      path,
      guard,
      async respond(visit, found, { values, form }) {
        const { notice, path: next = backOf(form) } = outcome(
          await perform(visit, found as Found, values, form),
        );
        return redirect(visit.href(withNotice(next, notice)));
      },
    },
  ];
}
