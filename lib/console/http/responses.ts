import type { HttpProblem } from '../../integrations/http-problem';

const POLICY = [
  "default-src 'none'",
  "style-src 'self'",
  "script-src 'self'",
  "img-src 'self'",
  "connect-src 'self'",
  "form-action 'self'",
  "base-uri 'none'",
  "frame-ancestors 'none'",
].join('; ');

const HEADERS = {
  'content-security-policy': POLICY,
  'x-content-type-options': 'nosniff',
  // Under `no-referrer` a browser would post our own forms with `Origin: null`.
  'referrer-policy': 'same-origin',
  'cache-control': 'no-store',
};

export function respond(
  type: string,
  body: string,
  status = 200,
  headers: Record<string, string> = {},
): Response {
  return new Response(body, { status, headers: { ...HEADERS, 'content-type': type, ...headers } });
}

/** Keeps markup out of the text, for whoever puts it in a page unparsed. */
const toJson = (value: unknown): string => JSON.stringify(value).replaceAll('<', '\\u003c');

export function jsonResponse(value: unknown): Response {
  return respond('application/json', toJson(value));
}

export function problemResponse(problem: HttpProblem): Response {
  return respond('application/problem+json', toJson({ type: 'about:blank', ...problem }), problem.status);
}

export function pageResponse(markup: string, status = 200): Response {
  return respond('text/html; charset=utf-8', markup, status);
}

export function redirect(location: string): Response {
  return new Response(null, { status: 303, headers: { ...HEADERS, location } });
}
