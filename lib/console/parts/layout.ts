import { assetPath } from '../assets/asset-routes';
import type { ConsolePermission } from '../options';
import { withNotice } from '../routing/back';
import type { Visit } from '../visit';
import { attributes, type Content, html } from './html';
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
}

async function navigation(visit: Visit, { section }: Page): Promise<Content> {
  if (visit.user === undefined) return null;
  const links = [];
  for (const [name, [path, permission]] of Object.entries(SECTIONS)) {
    if (!(await visit.can(permission, { byDefault: name === 'Inbox' }))) continue;
    const marks = attributes({ 'aria-current': name === section && 'page' });
    links.push(html`<a href="${visit.href(path)}" ${marks}>${name}</a>`);
  }
  const user = await visit.describer.actor(visit.user);
  return html`<nav aria-label="Sections">${links}</nav>
    <span class="user">${user?.title}</span>`;
}

export async function layout(visit: Visit, page: Page): Promise<string> {
  const { site, zone } = visit;
  // An `authorize` that throws must not cost the page that says so.
  const links = await navigation(visit, page).catch((error: unknown) => void site.store.report(error));
  return html`<!doctype html>
    <html
      lang="en"
      data-base="${visit.arrival.base}"
      data-zone="${zone}"
      data-here="${page.isError ? '' : visit.href(withNotice(visit.here, undefined))}"
    >
      <head>
        <meta charset="utf-8" />
        <meta name="viewport" content="width=device-width, initial-scale=1" />
        <title>${page.title} · ${site.title}</title>
        <link rel="icon" href="${visit.href(assetPath('icon.svg'))}" />
        <link rel="stylesheet" href="${visit.href(assetPath('console.css'))}" />
        <script defer src="${visit.href(assetPath('console.js'))}"></script>
      </head>
      <body>
        <header class="top">
          <a class="skip" href="#main">Skip to the content</a>
          <a class="brand" href="${visit.href('/')}">
            <img src="${visit.href(assetPath('icon.svg'))}" alt="" width="22" height="22" />${site.title}
          </a>
          ${links}
        </header>
        <main id="main">
          ${banner(visit)}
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
        <footer>Times are in <span data-zone-name>${zone}</span>.</footer>
      </body>
    </html>`.markup;
}
