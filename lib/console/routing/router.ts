import { TrieRouter } from 'hono/router/trie-router';
import { NotFound } from '../../errors';
import type { HttpProblem } from '../../integrations/http-problem';
import type { Arrival } from '../http/arrival';
import { checkOrigin } from '../http/cross-site';
import { malformed, Refusal, toProblem } from '../http/problem';
import { checkValue, isForm, isJson, readForm, readJson } from '../http/read-body';
import { pageResponse, problemResponse, redirect } from '../http/responses';
import type { ConsoleSubject } from '../options';
import { errorPage } from '../pages/error-page';
import { noticeOf } from '../parts/notices';
import type { Site } from '../site';
import { Visit } from '../visit';
import { backOf, withNotice } from './back';
import type { Given, Route } from './route';

interface Match {
  readonly route: Route;
  readonly params: Given['params'];
}

function decodeParams(params: Given['params']): Given['params'] {
  try {
    return Object.fromEntries(Object.entries(params).map(([name, part]) => [name, decodeURIComponent(part)]));
  } catch {
    throw malformed('The address has a malformed percent escape.');
  }
}

function subjectOf(found: ConsoleSubject): ConsoleSubject {
  const { byDefault, type, record, action, work, run, operation, job } = found;
  return { byDefault, type, record, action, work, run, operation, job };
}

const unvouched = (): Refusal =>
  new Refusal(
    'CROSS_SITE',
    'Nothing shows where this was posted from. Load the form again, or use the API with Content-Type: application/json.',
  );

/** Takes each request through the same gates, in one order: origin, user, body, permission, and only then the route. */
export class Router {
  private readonly paths = new TrieRouter<Route>();

  constructor(
    private readonly site: Site,
    routes: readonly Route[],
  ) {
    for (const route of routes) this.paths.add('ALL', route.path, route);
  }

  async answer(arrival: Arrival): Promise<Response> {
    const visit = new Visit(this.site, arrival);
    const response = await this.dispatch(visit).catch((error: unknown) => this.fail(visit, error));
    return arrival.request.method === 'HEAD' ? new Response(null, response) : response;
  }

  private async dispatch(visit: Visit): Promise<Response> {
    const { request, raw, path } = visit.arrival;
    const { options, bodyLimit } = this.site;
    const match = this.match(request.method === 'HEAD' ? 'GET' : request.method, path);
    const { route } = match;
    const isVouched = route.method === 'GET' || checkOrigin(request, options.origins ?? []);
    if (route.guard.permission !== 'anyone') {
      visit.user = (await options.authenticate(request, raw)) || undefined;
      if (visit.user === undefined) throw new Refusal('UNAUTHENTICATED', 'You are not signed in.');
    }
    if (route.method === 'GET') return await this.read(visit, match, path + new URL(request.url).search);
    if (!isVouched && !(route.api ? isJson(request) : isForm(request))) throw unvouched();
    if (route.api) return await this.enter(visit, match, await readJson(visit.arrival, bodyLimit));

    const form = await readForm(visit.arrival, bodyLimit);
    if (!isVouched && !this.site.tokens.matches(visit.identity, form.get('token'))) throw unvouched();
    try {
      return await this.enter(visit, match, Object.fromEntries(form), form);
    } catch (error) {
      visit.setback = { form, problem: this.problem(error) };
      return await this.showSetback(visit, backOf(form), visit.setback.problem);
    }
  }

  private matches(path: string | undefined): Match[] {
    if (path === undefined) return [];
    const [found] = this.paths.match('ALL', path.replace(/(?<=.)\/$/, '')) as [[Route, Given['params']][]];
    return found.map(([route, params]) => ({ route, params }));
  }

  private match(method: string, path: string | undefined): Match {
    const matches = this.matches(path);
    if (matches.length === 0) throw new NotFound('The console has nothing at this address.');
    const match = matches.find(({ route }) => route.method === method);
    if (match) return match;
    throw new Refusal('METHOD_NOT_ALLOWED', `This address takes ${this.methods(path)}, not ${method}.`);
  }

  private methods(path: string | undefined): string {
    return [...new Set(this.matches(path).map(({ route }) => route.method))].join(', ');
  }

  private read(visit: Visit, match: Match, here: string): Promise<Response> {
    const { searchParams } = new URL(`http://host${here}`);
    checkValue([...searchParams], 'The query');
    visit.here = here;
    return this.enter(visit, match, Object.fromEntries(searchParams));
  }

  private async enter(
    visit: Visit,
    { route, params }: Match,
    values: Given['values'],
    form = new URLSearchParams(),
  ): Promise<Response> {
    const given = { params: decodeParams(params), values, form };
    checkValue(given.params, 'The address');
    const { permission, find } = route.guard;
    const found = await find(visit, given);
    if (permission !== 'anyone' && permission !== 'anyUser')
      await visit.require(permission, subjectOf(found));
    return await route.respond(visit, found, given);
  }

  /** On the page that the form was on. Whoever lost a claim may no longer see that page, and gets the inbox. */
  private async showSetback(visit: Visit, back: string, problem: HttpProblem): Promise<Response> {
    for (const here of new Set([back, '/'])) {
      try {
        const match = this.match('GET', here.split('?')[0]);
        const isPage = !match.route.api && match.route.guard.permission !== 'anyone';
        if (isPage) return await this.read(visit, match, here);
      } catch (error) {
        this.problem(error);
      }
    }
    return pageResponse(await errorPage(visit, problem), problem.status);
  }

  private problem(error: unknown): HttpProblem {
    return toProblem(error, (cause) => this.site.store.report(cause));
  }

  private async fail(visit: Visit, error: unknown): Promise<Response> {
    const problem = this.problem(error);
    const { path = '' } = visit.arrival;
    const { loginUrl } = this.site.options;
    const isApi = /^\/api(\/|$)/.test(path);
    if (!isApi && problem.status === 401 && loginUrl) return redirect(loginUrl);
    // Finishing a task may end the right to see its record.
    const notice = noticeOf(visit);
    if (!isApi && notice && problem.status === 403 && path !== '/') {
      return redirect(visit.href(withNotice('/', notice)));
    }
    const response = isApi
      ? problemResponse(problem)
      : pageResponse(await errorPage(visit, problem), problem.status);
    if (problem.status === 405) response.headers.set('allow', this.methods(path));
    return response;
  }
}
