import { malformed } from '../http/problem';
import type { RequestContext } from '../request-context';

export const KEY_LIMIT = 255;

/** Gives a repeat of a post the answer of the first. A post with no key is answered every time. */
export async function answerOnce(
  { app, identity, incoming }: RequestContext,
  body: URLSearchParams | object,
  answer: () => Promise<Response>,
): Promise<Response> {
  const isForm = body instanceof URLSearchParams;
  const key = isForm ? body.get('once') : incoming.request.headers.get('idempotency-key');
  if (key === null) return await answer();
  if (key === '' || key.length > KEY_LIMIT) {
    throw malformed(`An Idempotency-Key must have 1 to ${KEY_LIMIT} characters. Use a random UUID.`);
  }
  const content = `${incoming.path} ${isForm ? String(body) : JSON.stringify(body)}`;
  // All the forms of a page have one key, so their content tells them apart.
  const request = { sender: identity, key: isForm ? `${key} ${content}` : key, content };
  const { text, ...init } = await app.requests.once(request, async () => {
    const response = await answer();
    return { status: response.status, headers: [...response.headers], text: await response.text() };
  });
  return new Response(text || null, init);
}
