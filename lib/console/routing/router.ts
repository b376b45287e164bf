import { TrieRouter } from 'hono/router/trie-router';
import { NotFound } from '../../errors';
import type { HttpProblem } from '../../integrations/http-problem';
import type { IncomingRequest } from '../http/incoming-request';
import { checkOrigin } from '../http/cross-site';
import { malformed, outdated, Refusal, toProblem } from '../http/problem';
import { checkValue, isForm, isJson, readForm, readJson } from '../http/read-body';
import { pageResponse, problemResponse, redirect } from '../http/responses';
import type { ConsoleSubject } from '../options';
import { errorPage, signInPage } from '../pages/error-page';
import { noticeOf } from '../parts/notices';
import { typedEntries } from '../parts/typed-text';
import type { ConsoleApp } from '../console-app';
import { RequestContext } from '../request-context';
import { answerOnce } from './answer-once';
import { listPathOf, returnPathOf, withQuery } from './return-path';
import type { RawInput, Route } from './route';

interface Match {
  readonly route: Route;
  readonly params: RawInput['params'];
}

function decodeParams(params: RawInput['params']): RawInput['params'] {
  try {
    return Object.fromEntries(Object.entries(params).map(([name, part]) => [name, decodeURIComponent(part)]));
  } catch {
    throw malformed('The address has a malformed percent escape.');
  }
}

function subjectOf(found: ConsoleSubject): ConsoleSubject {
  const { byDefault, type, record, action, delegate, work, run, operation, job } = found;
  return { byDefault, type, record, action, delegate, work, run, operation, job };
}

const missingTokenError = (): Refusal =>
  new Refusal(
    'CROSS_SITE',
    'Nothing shows where this was posted from. Load the form again, or use the API with Content-Type: application/json.',
  );

/** Takes each request through the same gates, in one order: origin, user, body, repeat, permission, and then the route. */
export class Router {
  private readonly paths = new TrieRouter<Route>();

  constructor(
    private readonly app: ConsoleApp,
    routes: readonly Route[],
  ) {
    for (const route of routes) this.paths.add('ALL', route.path, route);
  }

  async answer(incoming: IncomingRequest): Promise<Response> {
    const context = new RequestContext(this.app, incoming);
    const response = await this.dispatch(context).catch((error: unknown) => this.fail(context, error));
    return incoming.request.method === 'HEAD' ? new Response(null, response) : response;
  }

  private async dispatch(context: RequestContext): Promise<Response> {
    const { request, raw, path } = context.incoming;
    const { options, bodyLimit } = this.app;
    const match = this.match(request.method === 'HEAD' ? 'GET' : request.method, path);
    const { route } = match;
    const isOriginChecked = route.method === 'GET' || checkOrigin(request, options.origins ?? []);
    if (route.guard.permission !== 'anyone') {
      context.signIn((await options.authenticate(request, raw)) || undefined);
      if (context.user === undefined) return await this.askToSignIn(context, route);
    }
    if (route.method === 'GET') return await this.read(context, match, path + new URL(request.url).search);
    if (!isOriginChecked && !(route.api ? isJson(request) : isForm(request))) throw missingTokenError();
    if (route.api) {
      const body = await readJson(context.incoming, bodyLimit);
      return await answerOnce(context, body, () => this.enter(context, match, body));
    }

    const form = await readForm(context.incoming, bodyLimit);
    if (!isOriginChecked && !this.app.tokens.matches(context.identity, form.get('token')))
      throw missingTokenError();
    try {
      return await answerOnce(context, form, () =>
        this.enter(context, match, Object.fromEntries(form), form),
      );
    } catch (error) {
      context.rejectedForm = { form, problem: await this.explain(context, match, form, this.problem(error)) };
      return await this.showRejectedForm(context, returnPathOf(form), context.rejectedForm.problem);
    }
  }

  /** Leading to the sign-in would lose what was typed, so a form with text in it comes back to be sent again. */
  private async askToSignIn(context: RequestContext, route: Route): Promise<Response> {
    const refusal = new Refusal('UNAUTHENTICATED', 'You are not signed in.');
    if (route.method === 'GET' || route.api) throw refusal;
    const form = await readForm(context.incoming, this.app.bodyLimit).catch(() => undefined);
    if (!form || typedEntries(context, form).length === 0) throw refusal;
    context.rejectedForm = { form, problem: this.problem(refusal) };
    return pageResponse(await signInPage(context, form), 401);
  }

  /** Losing a task loses the permissions that came with it, and "not allowed" would hide that cause. */
  private async explain(
    context: RequestContext,
    { route, params }: Match,
    form: URLSearchParams,
    problem: HttpProblem,
  ): Promise<HttpProblem> {
    if (![403, 409].includes(problem.status) || problem.code === 'REQUEST_IN_PROGRESS') return problem;
    const given = { params: decodeParams(params), values: Object.fromEntries(form), form };
    const change = await route.guard
      .whatChanged?.(context, given)
      .catch((error: unknown) => void this.problem(error));
    return outdated(problem, change);
  }

  private matches(path: string | undefined): Match[] {
    if (path === undefined) return [];
    const [found] = this.paths.match('ALL', path.replace(/(?<=.)\/$/, '')) as [[Route, RawInput['params']][]];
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

  private read(context: RequestContext, match: Match, here: string): Promise<Response> {
    const { searchParams } = new URL(`http://host${here}`);
    checkValue([...searchParams], 'The query');
    context.here = here;
    return this.enter(context, match, Object.fromEntries(searchParams));
  }

  private async enter(
    context: RequestContext,
    { route, params }: Match,
    values: RawInput['values'],
    form = new URLSearchParams(),
  ): Promise<Response> {
    const given = { params: decodeParams(params), values, form };
    checkValue(given.params, 'The address');
    const { permission, find } = route.guard;
    const found = await find(context, given);
    if (permission !== 'anyone' && permission !== 'anyUser')
      await context.require(permission, subjectOf(found));
    return await route.respond(context, found, given);
  }

  /** On the page that the form was on. Whoever lost a claim may no longer see that page, and gets the inbox. */
  private async showRejectedForm(
    context: RequestContext,
    back: string,
    problem: HttpProblem,
  ): Promise<Response> {
    for (const here of new Set([back, listPathOf(back) ?? '/', '/'])) {
      try {
        const match = this.match('GET', here.split('?')[0]);
        const isPage = !match.route.api && match.route.guard.permission !== 'anyone';
        if (isPage) return await this.read(context, match, here);
      } catch (error) {
        this.problem(error);
      }
    }
    return pageResponse(await errorPage(context, problem), problem.status);
  }

  private problem(error: unknown): HttpProblem {
    return toProblem(error, (cause) => this.app.store.report(cause));
  }

  private async fail(context: RequestContext, error: unknown): Promise<Response> {
    const problem = this.problem(error);
    const { path = '' } = context.incoming;
    const { loginUrl } = this.app.options;
    const isApi = /^\/api(\/|$)/.test(path);
    if (!isApi && problem.status === 401 && loginUrl) return redirect(loginUrl);
    // Finishing a task may end the right to see its record.
    const notice = noticeOf(context);
    if (!isApi && notice && problem.status === 403 && path !== '/') {
      return redirect(context.href(withQuery(listPathOf(context.here) ?? '/', { done: notice })));
    }
    const response = isApi
      ? problemResponse(problem)
      : pageResponse(await errorPage(context, problem), problem.status);
    if (problem.status === 405) response.headers.set('allow', this.methods(path));
    return response;
  }
}
