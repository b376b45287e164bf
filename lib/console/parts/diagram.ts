import type { DiagramOptions, DiagramSubject } from '../../diagram/options';
import { toSvg } from '../../diagram/to-svg';
import { InvalidArgument } from '../../errors';
import { Html, html } from './html';

export async function diagram(subject: object, options?: DiagramOptions): Promise<Html> {
  try {
    // It can take the focus, so that a keyboard can scroll one that is wider than the screen.
    return html`<div class="diagram" tabindex="0">
      ${new Html(await toSvg(subject as DiagramSubject, options))}
    </div>`;
  } catch (error) {
    if (!(error instanceof InvalidArgument)) throw error;
    return html`<p class="padded muted">There is no diagram. ${error.message}</p>`;
  }
}
