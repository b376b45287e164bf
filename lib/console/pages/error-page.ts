import type { HttpProblem } from '../../integrations/http-problem';
import { empty, link } from '../parts/blocks';
import { html } from '../parts/html';
import { layout } from '../parts/layout';
import type { Visit } from '../visit';

const TITLES: Readonly<Record<number, string>> = {
  401: 'Sign in first',
  403: 'Not allowed',
  404: 'Not found',
  500: 'Something went wrong',
};

export function errorPage(visit: Visit, { status, detail }: HttpProblem): Promise<string> {
  const advice =
    status === 401
      ? 'Sign in to the application, and then load this page again.'
      : link(visit, 'Go to the inbox', '/');
  visit.setback = undefined;
  visit.here = '/';
  const body = html`<div class="card">${empty(detail, advice)}</div>`;
  return layout(visit, { title: TITLES[status] ?? 'That did not work', body, isError: true });
}
