import type { DiagramOptions, DiagramSubject } from '../../diagram/options';
import { toSvg } from '../../diagram/to-svg';
import { InvalidArgument } from '../../errors';
import type { RequestContext } from '../request-context';
import { Html, html } from './html';

/** In pixels. A wider diagram scrolls, as its text would shrink past reading. */
const WIDEST_SHRUNK = 1400;

export async function diagram(
  { t }: RequestContext,
  subject: object,
  options?: DiagramOptions,
): Promise<Html> {
  try {
    const svg = await toSvg(subject as DiagramSubject, options);
    const fit = Number(/ width="([\d.]+)/.exec(svg)?.[1]) > WIDEST_SHRUNK ? 'whole' : 'shrunk';
    // It can take the focus, so that a keyboard can scroll one that is wider than the screen.
    return html`<div class="diagram ${fit}" tabindex="0">${new Html(svg)}</div>`;
  } catch (error) {
    if (!(error instanceof InvalidArgument)) throw error;
    return html`<p class="padded muted">${t('There is no diagram.')} ${error.message}</p>`;
  }
}
