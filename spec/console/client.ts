import type { FlowConsole } from 'typeorm-flowchart/console';
import { bannerOf } from './pages';

export const ORIGIN = 'http://console.test';

/** Asks a console at /flow with no server, as the user that the cookie names. */
export function clientOf({ fetch }: FlowConsole, user = '') {
  async function send(path: string, { headers, ...init }: RequestInit = {}) {
    const all = { cookie: `user=${user}`, ...(headers as object) };
    const response = await fetch(new Request(`${ORIGIN}/flow${path}`, { ...init, headers: all }));
    const text = await response.text();
    const isJson = response.headers.get('content-type')?.includes('json');
    return {
      status: response.status,
      headers: response.headers,
      text,
      body: isJson && text && JSON.parse(text),
    };
  }
  return {
    send,
    post: (path: string, body: unknown = {}, headers = {}) =>
      send(path, {
        method: 'POST',
        body: typeof body === 'string' ? body : JSON.stringify(body),
        headers: { 'content-type': 'application/json', ...headers },
      }),
    submit: (
      path: string,
      form: Record<string, string> | [string, string][] = {},
      headers: object = { origin: ORIGIN },
    ) => send(path, { method: 'POST', body: new URLSearchParams(form), headers: { ...headers } }),
  };
}

export type Client = ReturnType<typeof clientOf>;

/** Posts a form, and gives the page that the browser would end on. */
export async function post(
  who: Client,
  path: string,
  form: Record<string, string> | [string, string][] = {},
) {
  let answer = await who.submit(path, form);
  let address = '';
  while (answer.status === 303) {
    address = answer.headers.get('location')!.replace(/^\/flow|#.*/g, '');
    answer = await who.send(address);
  }
  return { ...answer, address, banner: bannerOf(answer.text) };
}
