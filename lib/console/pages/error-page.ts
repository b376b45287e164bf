import type { HttpProblem } from '../../integrations/http-problem';
import { card, empty, link } from '../parts/blocks';
import { labelled } from '../parts/controls';
import { hiddenInputs } from '../parts/form';
import { html } from '../parts/html';
import { layout } from '../parts/layout';
import { controlLabel, isSecretControl, typedControls, typedEntries } from '../parts/typed-text';
import type { RequestContext } from '../request-context';

const TITLES: Readonly<Record<number, string>> = {
  401: 'Sign in first',
  403: 'Not allowed',
  404: 'Not found',
  500: 'Something went wrong',
};

export function errorPage(context: RequestContext, { status, detail }: HttpProblem): Promise<string> {
  const { t } = context;
  const advice =
    status === 401
      ? t('Sign in to the application, and then load this page again.')
      : link(context, t('Go to the inbox'), '/');
  context.here = '/';
  const body = html`<div class="card">${empty(t(detail), advice)}</div>`;
  return layout(context, { title: t(TITLES[status] ?? 'That did not work'), body, isError: true });
}

/** Holds a form that was posted after the sign-in had expired, until the user has signed in again. */
export function signInPage(context: RequestContext, sent: URLSearchParams): Promise<string> {
  const { t, app, incoming, rejectedForm } = context;
  if (rejectedForm) rejectedForm.labels = new Map();
  const typed = new Set(typedEntries(context, sent).map(([name]) => name));
  const secrets = [...sent.keys()].filter((name) => isSecretControl(context, name));
  const rest = new URLSearchParams([...sent].filter(([name]) => !typed.has(name) && !secrets.includes(name)));
  const passwords = secrets.map((name) => {
    const id = context.newId();
    const input = html`<input id="${id}" name="${name}" type="password" autocomplete="off" />`;
    return labelled(id, controlLabel(context, name), input);
  });
  const form = html`<form method="post" action="${context.href(incoming.path ?? '/')}" class="filled">
    <p>${t('Sign in again in another tab, and then send this from here.')}</p>
    ${hiddenInputs(rest)}${typedControls(context, sent)}${passwords}
    <div class="buttons">
      <a class="button" target="_blank" href="${app.options.loginUrl ?? context.href('/')}"
        >${t('Sign in')}</a
      >
      <button class="primary">${t('Send again')}</button>
    </div>
  </form>`;
  return layout(context, { title: t('Sign in first'), body: card(t('What you typed'), form), isError: true });
}
