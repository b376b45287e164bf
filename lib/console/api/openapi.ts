import { KEY_LIMIT } from '../routing/answer-once';
import type { Documentation, Route } from '../routing/route';
import type { RequestContext } from '../request-context';
import { ref, SCHEMAS } from './schemas';

const PROBLEMS = {
  400: 'A parameter, the body or a cursor is malformed.',
  401: 'Nobody is signed in.',
  403: 'The user lacks the permission, or the post came from another site.',
  404: 'There is no such thing.',
  409: 'Someone else came first, or the state does not allow it.',
  413: 'The body is too large.',
  415: 'The body is not JSON.',
  422: 'The input breaks its schema, conditions refuse, or the Idempotency-Key was used for another request.',
  500: 'The application failed.',
};

const IDEMPOTENCY_KEY = {
  name: 'Idempotency-Key',
  in: 'header',
  description: 'For 24 hours, a repeat of a request that succeeded gets its answer and changes nothing.',
  schema: { type: 'string', minLength: 1, maxLength: KEY_LIMIT },
};

function operationOf(
  { method, path, guard }: Route,
  { id, summary, parameters = {}, answer }: Documentation,
): object {
  const members = Object.entries(parameters);
  const required = members.filter(([, parameter]) => parameter.required).map(([name]) => name);
  const properties = Object.fromEntries(members.map(([name, { schema }]) => [name, schema]));
  const inPath = [...path.matchAll(/:(\w+)/g)].map(([, name]) => {
    return { name, in: 'path', required: true, schema: { type: 'string' } };
  });
  const inQuery = members.map(([name, { schema, required }]) => ({ name, in: 'query', schema, required }));
  const statuses = method === 'GET' ? [400, 401, 403, 404, 500] : Object.keys(PROBLEMS);
  return {
    operationId: id,
    summary,
    description: guard.permission === 'anyUser' ? undefined : `Needs the permission \`${guard.permission}\`.`,
    tags: [path.split('/')[2]],
    parameters: method === 'GET' ? [...inPath, ...inQuery] : [...inPath, IDEMPOTENCY_KEY],
    requestBody:
      method === 'GET'
        ? undefined
        : {
            required: required.length > 0,
            content: { 'application/json': { schema: { type: 'object', properties, required } } },
          },
    responses: {
      200: { description: 'Done.', content: { 'application/json': { schema: answer } } },
      ...Object.fromEntries(statuses.map((status) => [status, { $ref: `#/components/responses/${status}` }])),
    },
  };
}

/** The OpenAPI document of the routes that the JSON API has. */
export function openApiDocument(context: RequestContext, routes: readonly Route[]): object {
  const paths: Record<string, Record<string, object>> = {};
  for (const route of routes) {
    if (!route.api) continue;
    const item = (paths[route.path.replace(/:(\w+)/g, '{$1}')] ??= {});
    item[route.method.toLowerCase()] = operationOf(route, route.api);
  }
  const content = { 'application/problem+json': { schema: ref('Problem') } };
  const responses = Object.entries(PROBLEMS).map(([status, description]) => [
    status,
    { description, content },
  ]);
  return {
    openapi: '3.1.0',
    info: {
      title: `${context.app.title} API`,
      version: '1',
      description: 'Work, records, runs and jobs. The application decides how a request signs in.',
    },
    servers: [{ url: context.incoming.base || '/' }],
    paths,
    components: { schemas: SCHEMAS, responses: Object.fromEntries(responses) as object },
  };
}
