import { createHash } from 'node:crypto';
import { respond } from '../http/responses';
import { needs, type Route } from '../routing/route';
import { CHART_STYLES } from './chart-styles';
import { FORM_STYLES } from './form-styles';
import { PAGE_STYLES } from './page-styles';
import { SCRIPT } from './script';

const ICON =
  '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 24 24"><rect width="24" height="24" rx="6" fill="#3b5bdb"/>' +
  '<path d="M8 9v7.5h6" fill="none" stroke="#fff" stroke-width="1.5"/>' +
  '<rect x="4.5" y="5" width="7" height="5" rx="1.5" fill="#fff"/><circle cx="16" cy="16.5" r="3" fill="#fff"/></svg>';

/** Texts in the code, and not files beside it, so that they survive a bundler. */
const ASSETS = {
  'console.css': ['text/css; charset=utf-8', PAGE_STYLES + FORM_STYLES + CHART_STYLES],
  'console.js': ['text/javascript; charset=utf-8', SCRIPT],
  'icon.svg': ['image/svg+xml', ICON],
} as const;

const VERSION = createHash('sha256').update(JSON.stringify(ASSETS)).digest('hex').slice(0, 10);

export const assetPath = (name: keyof typeof ASSETS): string => `/assets/${name}?${VERSION}`;

/** Open to anyone, since the page that asks for a sign-in needs them too. */
export const assetRoutes: readonly Route[] = Object.entries(ASSETS).map(([name, [type, body]]) => ({
  method: 'GET',
  path: `/assets/${name}`,
  guard: needs('anyone'),
  respond: () => respond(type, body, 200, { 'cache-control': 'public, max-age=31536000, immutable' }),
}));
