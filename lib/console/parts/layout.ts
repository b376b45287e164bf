import { assetPath } from '../assets/asset-routes';
import type { ConsolePermission } from '../options';
import { withoutNotice } from '../routing/return-path';
import type { RequestContext } from '../request-context';
import { attributes, type Content, fill, html } from './html';
import { banner } from './notices';

const SECTIONS = {
  Inbox: ['/', 'work.read'],
  Board: ['/board', 'record.list'],
  SLA: ['/sla', 'report.read'],
  Runs: ['/runs', 'run.read'],
  Jobs: ['/jobs', 'job.read'],
} as const satisfies Record<string, readonly [string, ConsolePermission]>;

export interface Page {
  readonly title: string;
  readonly section?: keyof typeof SECTIONS;
  /** Above the title: where the page belongs. */
  readonly above?: Content;
  /** After the title, such as a state. */
  readonly badges?: Content;
  /** At the far end of the title's row. */
  readonly tools?: Content;
  readonly body: Content;
  /** An error leaves the address as it was asked for. */
  readonly isError?: boolean;
  /** Its figures depend on the reader's zone, so it loads again once the server has learnt that. */
  readonly needsZone?: boolean;
}

async function navigation(context: RequestContext, { section }: Page): Promise<Content> {
  if (context.user === undefined) return null;
  const links = [];
  for (const [name, [path, permission]] of Object.entries(SECTIONS)) {
    if (!(await context.can(permission, { byDefault: name === 'Inbox' }))) continue;
    const marks = attributes({ 'aria-current': name === section && 'page' });
    links.push(html`<a href="${context.href(path)}" ${marks}>${context.t(name)}</a>`);
  }
  const user = await context.describer.actor(context.user);
  return html`<nav aria-label="${context.t('Sections')}">${links}</nav>
    <span class="user">${user?.title}</span>`;
}

/** The script shows the link when work comes. It floats, so that nothing moves under the user's hands. */
function newWork(context: RequestContext): Content {
  if (!context.person) return null;
  const address = context.href('/api/work/new', { since: context.now.toISOString() });
  return html`<div class="new-work" aria-live="polite" data-poll="${address}">
    <a class="button primary" href="${context.href('/', { order: 'newest' })}" hidden
      >${context.t('New work has come')}</a
    >
  </div>`;
}

export async function layout(context: RequestContext, page: Page): Promise<string> {
  const { app, zone, t } = context;
  // An `authorize` that throws must not cost the page that says so.
  const links = await navigation(context, page).catch((error: unknown) => void app.store.report(error));
  return html`<!doctype html>
    <html
      lang="${context.language.locale}"
      ${attributes({ 'data-needs-zone': page.needsZone })}
      data-base="${context.incoming.base}"
      data-zone="${zone}"
      data-here="${page.isError ? '' : context.href(withoutNotice(context.here))}"
    >
      <head>
        <meta charset="utf-8" />
        <meta name="viewport" content="width=device-width, initial-scale=1" />
        <title>${page.title} · ${app.title}</title>
        <link rel="icon" href="${context.href(assetPath('icon.svg'))}" />
        <link rel="stylesheet" href="${context.href(assetPath('console.css'))}" />
        <script defer src="${context.href(assetPath('console.js'))}"></script>
      </head>
      <body>
        <header class="top">
          <a class="skip" href="#main">${t('Skip to the content')}</a>
          <a class="brand" href="${context.href('/')}">
            <img src="${context.href(assetPath('icon.svg'))}" alt="" width="22" height="22" />${app.title}
          </a>
          ${links}
        </header>
        <main id="main">
          ${await banner(context)}${!page.isError && newWork(context)}
          <div class="heading">
            <div>
              ${page.above && html`<p class="above">${page.above}</p>`}
              <div class="title">
                <h1>${page.title}</h1>
                ${page.badges}
              </div>
            </div>
            <div class="buttons">${page.tools}</div>
          </div>
          ${page.body}
        </main>
        <footer>
          ${fill(t('Times are in {zone}.'), { zone: html`<span data-zone-name>${zone}</span>` })}
        </footer>
      </body>
    </html>`.markup;
}
