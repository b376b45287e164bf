import type { HttpProblem } from '../../integrations/http-problem';
import { empty, link } from '../parts/blocks';
import { html } from '../parts/html';
import { layout } from '../parts/layout';
import type { RequestContext } from '../request-context';

const TITLES: Readonly<Record<number, string>> = {
  401: 'Sign in first',
  403: 'Not allowed',
  404: 'Not found',
  500: 'Something went wrong',
};

export function errorPage(context: RequestContext, { status, detail }: HttpProblem): Promise<string> {
  const advice =
    status === 401
      ? 'Sign in to the application, and then load this page again.'
      : link(context, 'Go to the inbox', '/');
  context.rejectedForm = undefined;
  context.here = '/';
  const body = html`<div class="card">${empty(detail, advice)}</div>`;
  return layout(context, { title: TITLES[status] ?? 'That did not work', body, isError: true });
}
