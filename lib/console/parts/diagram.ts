import type { DiagramOptions, DiagramSubject } from '../../diagram/options';
import { toSvg } from '../../diagram/to-svg';
import { InvalidArgument } from '../../errors';
import type { RequestContext } from '../request-context';
import { Html, html } from './html';

/** In pixels. A wider diagram scrolls, as its text would shrink past reading. */
const WIDEST_SHRUNK = 1400;

const isTooWide = (svg: string): boolean => Number(/ width="([\d.]+)/.exec(svg)?.[1]) > WIDEST_SHRUNK;

export async function diagram(
  { t }: RequestContext,
  subject: object,
  options?: DiagramOptions,
): Promise<Html> {
  try {
    const draw = (more?: DiagramOptions): Promise<string> =>
      toSvg(subject as DiagramSubject, { ...options, ...more });
    let svg = await draw();
    // A long chart would have its current state off the screen, and drawn downwards it may fit.
    const upright = options?.chart !== undefined && isTooWide(svg) && (await draw({ direction: 'down' }));
    if (upright && !isTooWide(upright)) svg = upright;
    const fit = isTooWide(svg) ? 'whole' : 'shrunk';
    // It can take the focus, so that a keyboard can scroll one that is wider than the screen.
    return html`<div class="diagram ${fit}" tabindex="0">${new Html(svg)}</div>`;
  } catch (error) {
    if (!(error instanceof InvalidArgument)) throw error;
    return html`<p class="padded muted">${t('There is no diagram.')} ${error.message}</p>`;
  }
}
