import { IncomingMessage, type RequestListener } from 'node:http';
import express from 'express';
import { InvalidArgument } from 'typeorm-flowchart';
import { createConsole } from 'typeorm-flowchart/console';
import { APPROVAL } from './claims';
import { listen } from './listen';
import { ORIGIN, useOffice } from './office';

const office = useOffice();
const { people } = office;
const options = { authorize: () => true, bodyLimit: 2000 };
const parsers = () => [express.json(), express.urlencoded({ extended: true })];

const serve = async (listener: RequestListener) => ({ origin: await listen(listener), fetch });

const MOUNTS = {
  'node:http': () => serve(office.ui(options).handler),
  'Express, before a body parser': () =>
    serve(express().use('/flow', office.ui(options).handler).use(parsers())),
  'Express, after a body parser': () =>
    serve(express().use(parsers()).use('/flow', office.ui(options).handler)),
  'Express, after a raw parser and with no basePath': () =>
    serve(
      express()
        .use(express.raw({ type: '*/*' }))
        .use('/flow', office.ui({ ...options, basePath: undefined }).handler),
    ),
  fetch: () =>
    Promise.resolve({ origin: ORIGIN, fetch: office.ui({ ...options, basePath: '/flow/' }).fetch }),
};

describe.each(Object.entries(MOUNTS))('in %s', (_, mount) => {
  let host: { origin: string; fetch: (request: Request) => Promise<Response> };
  beforeAll(async () => void (host = await mount()));

  const send = (path: string, { headers, ...init }: RequestInit = {}) =>
    host.fetch(
      new Request(host.origin + path, {
        redirect: 'manual',
        ...init,
        headers: { cookie: 'user=ann', ...headers },
      }),
    );
  const post = (path: string, body?: RequestInit['body']) =>
    send(path, { method: 'POST', body, duplex: 'half', headers: { 'content-type': 'application/json' } });

  test('the base path shows the inbox, and links stay under it', async () => {
    const { path } = await office.claim();
    for (const address of ['/flow', '/flow/']) {
      const page = await (await send(address)).text();
      expect(page).toContain(`href="/flow${path}"`);
      expect(page.match(/(href|src|action)="(?!\/flow\/|#)/g)).toBeNull();
    }
    expect((await send('/flowers')).status).toBe(404);
    const head = await send('/flow/assets/console.css', { method: 'HEAD' });
    expect([head.status, await head.text()]).toEqual([200, '']);
  });

  test('takes JSON, and posts with no body', async () => {
    const { id, path, workId } = await office.claim();
    expect((await send(`/flow/api/work/${workId}/claim`, { method: 'POST' })).status).toBe(200);
    expect((await post(`/flow/api/work/${workId}/release`)).status).toBe(200);
    const answer = await post(
      `/flow/api${path}/actions/approve`,
      JSON.stringify({ input: APPROVAL, note: 'é✓' }),
    );
    expect(await answer.json()).toMatchObject({ id, state: 'approved' });
    expect((await office.db.flow.history(await office.load(id))).at(-1)).toMatchObject({ note: 'é✓' });
  });

  test('takes a form', async () => {
    const { id, path } = await office.claim();
    const body = new URLSearchParams({
      back: path,
      'input.reason': 'a&b=c',
      'input.method': 'cash',
      'input.days': '3',
    });
    const answer = await send(`/flow${path}/actions/approve`, {
      method: 'POST',
      body,
      headers: { origin: host.origin },
    });
    expect(answer.headers.get('location')).toBe(`/flow${path}?done=act`);
    const [, move] = await office.db.flow.history(await office.load(id));
    expect(move?.input).toEqual({ reason: 'a&b=c', method: 'cash', days: 3 });
  });

  test('refuses a body past the limit, with or without its length, and one nested too deep', async () => {
    const { id, path } = await office.claim();
    const address = `/flow/api${path}/actions/archive`;
    const text = JSON.stringify({ note: 'x'.repeat(50_000) });
    for (const body of [text, new Blob([text]).stream()]) {
      const answer = await post(address, body);
      expect(await answer.json()).toMatchObject({
        status: 413,
        detail: expect.stringContaining('2000 bytes'),
      });
    }
    const deep = await post(address, `{"input":${'['.repeat(900)}${']'.repeat(900)}}`);
    expect(await deep.json()).toMatchObject({ status: 400, detail: expect.stringContaining('nested') });
    expect((await office.load(id)).currentState).toBe('review');
  });
});

test("authenticate gets a real Request with the whole address, and the host's own", async () => {
  const globals = [globalThis.Request, globalThis.Response];
  const authenticate = jest.fn((_request: Request, _raw: unknown) => people.ann);
  const { origin } = await serve(express().use('/flow', office.ui({ authenticate }).handler));
  await fetch(`${origin}/flow/api/work?limit=1`);
  const [request, raw] = authenticate.mock.calls[0]!;
  expect(new Request(request).url).toBe(`${origin}/flow/api/work?limit=1`);
  expect(raw).toBeInstanceOf(IncomingMessage);
  expect([globalThis.Request, globalThis.Response]).toEqual(globals);
});

test('behind a proxy that takes a prefix off, links keep it', async () => {
  const { origin } = await serve(express().use('/flow', office.ui({ basePath: '/outer/flow' }).handler));
  const page = await fetch(`${origin}/flow`, { headers: { cookie: 'user=ann' } });
  expect(await page.text()).toContain('href="/outer/flow/assets/console.css');
});

test.each([
  [undefined, 'authenticate'],
  [{}, 'authenticate'],
  [{ authenticate() {}, authorize: true }, 'authorize'],
  [{ authenticate() {}, basePath: 'flow' }, 'basePath'],
  [{ authenticate() {}, basePath: '//elsewhere.test' }, 'basePath'],
  [{ authenticate() {}, origins: ['example.com'] }, 'origins'],
  [{ authenticate() {}, bodyLimit: '1mb' }, 'bodyLimit'],
  [{ authenticate() {}, zone: 'Mars/Olympus' }, 'zone'],
  [{ authenticate() {}, locale: 'de_DE' }, 'locale'],
  [{ authenticate() {}, messages: { Inbox: 5 } }, 'messages'],
  [{ authenticate() {}, search: ['title'] }, 'search'],
  [{ authenticate() {}, search: { Clerk: ['name'] } }, 'search'],
  [{ authenticate() {}, search: { Claim: ['titel'] } }, 'search'],
])('the options %j are refused for their %s', (given, name) => {
  const create = () => createConsole(office.db.flow, given as never);
  expect(create).toThrow(InvalidArgument);
  expect(create).toThrow(`"${name}"`);
});
