import { jsonSchemaOf } from '../forms/json-schema-of';
import { readInput } from '../forms/read-input';
import { reviveDates } from '../forms/revive-dates';
import type { Schema } from '../../flowchart/schema';
import { jsonResponse, pageResponse, redirect } from '../http/responses';
import type { ConsoleSubject } from '../options';
import { layout, type Page } from '../parts/layout';
import type { Outcome } from '../parts/notices';
import { knownZone, type RequestContext } from '../request-context';
import { returnPathOf, withQuery } from './return-path';
import { type Parameters, readParameters, type Values } from './parameters';
import type { Documentation, Guard, Route } from './route';

interface RouteDefinition<Found extends ConsoleSubject, P extends Parameters, Result> {
  readonly path: string;
  readonly guard: Guard<Found>;
  readonly parameters?: P;
  run(this: void, context: RequestContext, found: Found, values: Values<P>): Promise<Result> | Result;
}

export interface FormPost<Found> {
  readonly context: RequestContext;
  /** What the guard found, before the change. */
  readonly found: Found;
  /** The page that the form was on. */
  readonly back: string;
}

interface Verb<Found extends ConsoleSubject, P extends Parameters, Result>
  extends RouteDefinition<Found, P, Result>, Omit<Documentation, 'parameters'> {
  /** The member of the body that a form makes of its controls. Without `schema`, its parameter gives their shape. */
  readonly structured?: {
    readonly name: keyof P & string;
    schema?(
      context: RequestContext,
      found: Found,
      values: Values<P>,
    ): Promise<Schema | undefined> | Schema | undefined;
  };
  /** What to tell whoever posted the form, and where, if not on the page that it was on. */
  outcome(this: void, result: Result, post: FormPost<Found>): Outcome | Promise<Outcome>;
}

export function page<Found extends ConsoleSubject, P extends Parameters>({
  path,
  guard,
  parameters = {} as P,
  run,
}: RouteDefinition<Found, P, Page>): Route {
  return {
    method: 'GET',
    path,
    guard,
    async respond(context, found, { values }) {
      const content = await run(context, found as Found, readParameters(parameters, values));
      return pageResponse(await layout(context, content), context.rejectedForm?.problem.status);
    },
  };
}

/** A GET of the JSON API. */
export function resource<Found extends ConsoleSubject, P extends Parameters>(
  given: RouteDefinition<Found, P, unknown> & Omit<Documentation, 'parameters'>,
): Route {
  const { path, guard, parameters = {} as P, run } = given;
  return {
    method: 'GET',
    path: `/api${path}`,
    guard,
    api: given,
    respond: async (context, found, { values }) =>
      jsonResponse(await run(context, found as Found, readParameters(parameters, values))),
  };
}

/** A change, as a POST of the JSON API and as the target of a form, so that the two cannot drift apart. */
export function verb<Found extends ConsoleSubject, P extends Parameters, Result>(
  given: Verb<Found, P, Result>,
): Route[] {
  const { path, guard, parameters = {} as P, structured, run, outcome } = given;

  async function perform(
    context: RequestContext,
    found: Found,
    sent: object,
    form?: URLSearchParams,
  ): Promise<Result> {
    const read = (values: object): Values<P> => readParameters(parameters, values as Record<string, unknown>);
    if (!structured) return await run(context, found, read(sent));
    const { name } = structured;
    const values = read(form ? { ...sent, [name]: undefined } : sent);
    const schema = await structured.schema?.(context, found, values);
    const own = parameters[name]?.schema;
    const shape = schema ? jsonSchemaOf(schema) : own?.properties ? own : {};
    const zone = knownZone(form?.get('zone')) ?? context.zone;
    const value = form ? readInput(shape, form, zone, context.language.decimalSign) : values[name];
    return await run(context, found, read({ ...sent, [name]: reviveDates(value, shape) }));
  }

  return [
    {
      method: 'POST',
      path: `/api${path}`,
      guard,
      api: given,
      respond: async (context, found, { values }) =>
        jsonResponse(await perform(context, found as Found, values)),
    },
    {
      method: 'POST',
      path,
      guard,
      async respond(context, found, { values, form }) {
        const lists = Object.keys(parameters).filter((name) => parameters[name]?.schema.type === 'array');
        const sent = { ...values, ...Object.fromEntries(lists.map((name) => [name, form.getAll(name)])) };
        const result = await perform(context, found as Found, sent, form);
        const back = returnPathOf(form);
        const {
          notice,
          path: next,
          results,
        } = await outcome(result, { context, found: found as Found, back });
        // The notice and the results travel as keys, so that no link can put words on a page.
        const kept = results && (await context.app.requests.keep(context.identity, results));
        const place = next === undefined && form.get('place');
        const address = context.href(withQuery(next ?? back, { done: notice, results: kept }));
        return redirect(place ? `${address}#${encodeURIComponent(place)}` : address);
      },
    },
  ];
}
