import { execFileSync } from 'node:child_process';
import Ajv from 'ajv/dist/2020';
import addFormats from 'ajv-formats';
import { routes } from '../../lib/console/routes';
import { APPROVAL, DEFINITION, HIDDEN, MARKUP } from './claims';
import { ORIGIN, useOffice } from './office';

const office = useOffice();
const { db, people, client } = office;

type Params = Record<string, string | number>;
type Row = [
  route: string,
  permission: string,
  /** Whether Ann, who holds or may claim what `prepare` makes, is let in without `authorize`. */
  byDefault: boolean,
  prepare?: () => Promise<Params> | Params,
  body?: (() => object) | object,
];

const offered = async () => ({ id: (await office.claim()).workId });
const held = async () => ({ id: (await office.claim(people.ann)).workId });
const record = async () => ({ class: 'Claim', id: (await office.claim(people.ann)).id, action: 'approve' });
const stranded = async () => ({ class: 'Claim', id: (await office.stranded()).id, delegate: 'check' });
const run = (status?: 'paused' | 'failed') => async () => ({ id: await office.run(status) });
const job = async () => ({ id: (await office.failedJob()).id });
const toBob = () => ({ to: people.bob.id, note: MARKUP });

/** A change has two routes: its form's, and the same under /api. */
const both = (path: string, ...rest: Row extends [unknown, ...infer Rest] ? Rest : never): Row[] => [
  [`POST ${path}`, ...rest],
  [`POST /api${path}`, ...rest],
];

const TABLE: Row[] = [
  ['GET /', 'work.read', true, held],
  ['GET /work', 'work.list', false],
  ['GET /work/:id', 'work.read', true, held],
  ['GET /board', 'record.list', false],
  ['GET /check', 'check.read', false],
  ['GET /api/check', 'check.read', false],
  ['GET /records/:class', 'record.list', false, record],
  ['GET /records/:class/:id', 'record.read', true, record],
  ['GET /sla', 'report.read', false, job],
  ['GET /sla.csv', 'report.read', false, job],
  ['GET /runs', 'run.read', false, run('failed')],
  ['GET /runs/:id', 'run.read', false, run('failed')],
  ['GET /definitions', 'definition.read', false],
  ['GET /definitions/:name', 'definition.read', false, () => ({ name: 'reminder' })],
  ['GET /jobs', 'job.read', false, job],
  ['GET /jobs/:id', 'job.read', false, job],
  ['GET /api/work/new', 'work.read', true, held, { since: '2026-01-01' }],
  ['GET /api/work', 'work.read', true, held],
  ['GET /api/work/all', 'work.list', false],
  ['GET /api/work/:id', 'work.read', true, offered],
  ['GET /api/work/:id/candidates', 'work.reassign', true, held],
  ['GET /api/records', 'record.list', false],
  ['GET /api/records/:class', 'record.list', false, record],
  ['GET /api/records/:class/:id', 'record.read', true, record],
  ['GET /api/sla', 'report.read', false, job],
  ['GET /api/runs', 'run.read', false, run('failed')],
  ['GET /api/runs/:id', 'run.read', false, run()],
  ['GET /api/runs/:id/history', 'run.read', false, run('failed')],
  ['GET /api/operations', 'definition.read', false],
  ['GET /api/definitions', 'definition.read', false],
  ['GET /api/definitions/:name', 'definition.read', false, () => ({ name: 'reminder' })],
  ['GET /api/jobs', 'job.read', false, job],
  ['GET /api/jobs/:id', 'job.read', false, job],
  ['GET /api/openapi.json', 'anyUser', true],
  ['GET /assets/console.css', 'anyone', true],
  ['GET /assets/console.js', 'anyone', true],
  ['GET /assets/icon.svg', 'anyone', true],
  ...both('/work/next', 'work.claim', true, offered),
  ...both('/work/:id/claim', 'work.claim', true, offered),
  ...both('/work/:id/release', 'work.release', true, held),
  ...both('/work/:id/reassign', 'work.reassign', true, held, toBob),
  ...both('/work/:id/lend', 'work.lend', true, held, toBob),
  ...both('/work/:id/complete', 'work.complete', true, held),
  ...both('/work/:id/update', 'work.update', false, held, { changes: { priority: 3 }, note: MARKUP }),
  ...both('/records/:class/:id/actions/:action', 'record.act', true, record, { input: APPROVAL }),
  ...both('/records/:class/:id/tasks/:delegate', 'work.open', false, stranded, toBob),
  ...both('/runs', 'run.launch', false, undefined, { operation: 'payout', input: { payee: MARKUP } }),
  ...both('/runs/:id/signal', 'run.signal', false, run(), { name: 'cleared', payload: { reference: 'R-1' } }),
  ...both('/runs/:id/pause', 'run.control', false, run()),
  ...both('/runs/:id/resume', 'run.control', false, run('paused')),
  ...both('/runs/:id/cancel', 'run.control', false, run()),
  ...both('/runs/:id/retry', 'run.control', false, run('failed')),
  ...both('/definitions', 'definition.write', false, undefined, { source: DEFINITION }),
  ...both('/jobs/:id/retry', 'job.control', false, job),
  ...both('/jobs/:id/cancel', 'job.control', false, job),
];

/** These ask for their permission item by item. */
const BATCHES = (['claim', 'release', 'reassign'] as const).flatMap((verb) =>
  both(`/work/${verb}`, `work.${verb}`, true, verb === 'claim' ? offered : held),
);

/** On PostgreSQL a write may be inside a WITH. */
const WRITE = /(^|\()\s*(insert|update|delete)\b/i;

let document: any;
const ajv = addFormats(new Ajv({ strict: false }));

/** The document leaves room for later members. Here a member that it does not list is a fault. */
function closed(schema: any): any {
  if (typeof schema !== 'object' || schema === null) return schema;
  if (Array.isArray(schema)) return schema.map(closed);
  const copy = Object.fromEntries(Object.entries(schema).map(([key, value]) => [key, closed(value)]));
  return schema.required && schema.properties ? { ...copy, additionalProperties: false } : copy;
}

/** With its references resolved. The validator runs apart, as jest cannot load its ES modules. */
function validated(given: object) {
  const program = `require('@apidevtools/swagger-parser')
    .validate(JSON.parse(fs.readFileSync(0, 'utf8')), { resolve: { external: false } })
    .then((document) => console.log(JSON.stringify(document)))`;
  const options = {
    input: JSON.stringify(given),
    encoding: 'utf8',
    stdio: 'pipe',
    maxBuffer: 2 ** 24,
  } as const;
  return JSON.parse(execFileSync(process.execPath, ['-e', program], options));
}

beforeAll(async () => {
  document = validated((await client('ann').send('/api/openapi.json')).body);
});

function expectSafe({ text, headers }) {
  expect(text).not.toContain(HIDDEN);
  expect(text).not.toMatch(/birthplace|diagnosis/);
  // A download is no page, and holds users' text as it is.
  if (!headers.get('content-disposition')?.startsWith('attachment')) expect(text).not.toContain('<x-evil');
  expect(headers.get('content-security-policy')).toContain("default-src 'none'");
}

function expectDocumented(route: string, { status, headers, body }) {
  const [method, path] = route.split(' ') as [string, string];
  const { responses } = document.paths[path.replace(/:(\w+)/g, '{$1}')][method.toLowerCase()];
  ajv.validate(closed(responses[status].content[headers.get('content-type')].schema), body);
  expect(ajv.errors).toBeNull();
}

function asForm(body: object): Record<string, string> {
  return Object.fromEntries(
    Object.entries(body).flatMap(([name, value]) =>
      typeof value === 'object'
        ? Object.entries(value).map(([field, text]) => [`input.${field}`, text])
        : [[name, String(value)]],
    ),
  );
}

/** Makes what the route needs, and gives the way to ask it, which also checks every answer. */
async function asker([route, , , prepare, given = {}]: Row) {
  const params = (await prepare?.()) ?? {};
  const [method, pattern] = route.split(' ') as [string, string];
  const path = pattern.replace(/:(\w+)/g, (_, name) => String(params[name]));
  const body = typeof given === 'function' ? given() : given;
  const isApi = path.startsWith('/api/');
  return async (who: ReturnType<typeof client>, headers?: object) => {
    let answer!: Awaited<ReturnType<typeof who.send>>;
    const queries = await db.queriesOf(async () => {
      if (method === 'GET') answer = await who.send(`${path}?${String(new URLSearchParams(asForm(body)))}`);
      else answer = await (isApi ? who.post(path, body, headers) : who.submit(path, asForm(body), headers));
    });
    expectSafe(answer);
    if (isApi) expectDocumented(route, answer);
    return { status: answer.status, wrote: queries.some((sql) => WRITE.test(sql)) };
  };
}

test('the table has a row for every route', () => {
  const served = routes.map(({ method, path }) => `${method} ${path}`);
  expect([...TABLE, ...BATCHES].map(([route]) => route).sort()).toEqual(served.sort());
});

test('the OpenAPI document has every route under /api', () => {
  const documented = Object.entries<object>(document.paths).flatMap(([path, item]) =>
    Object.keys(item).map((method) => `${method.toUpperCase()} ${path.replace(/\{(\w+)\}/g, ':$1')}`),
  );
  expect(documented.sort()).toEqual(
    [...TABLE, ...BATCHES].flatMap(([route]) => (route.includes(' /api/') ? route : [])).sort(),
  );
  expect(document.servers).toEqual([{ url: '/flow' }]);
});

test.each(TABLE.map((row) => [row[0], row[1], row] as const))(
  '%s needs %s',
  async (route, permission, row) => {
    const granted = /^POST (?!\/api)/.test(route) ? 303 : 200;
    const isOpen = permission.startsWith('any');
    const denied = (status: number) => ({ status, wrote: false });
    const ask = await asker(row);

    expect(await ask(client('nobody'))).toEqual(denied(permission === 'anyone' ? 200 : 401));
    const withoutIt = client('ann', { authorize: (_user, asked) => asked !== permission });
    expect(await ask(withoutIt)).toEqual(denied(isOpen ? 200 : 403));
    if (route.startsWith('POST')) {
      expect(await ask(office.admin(), { origin: 'https://elsewhere.test' })).toEqual(denied(403));
    }
    const isOwnInbox = /^GET \/(api\/work)?$|\/(next|new)$/.test(route);
    expect(await ask(client('cy'))).toEqual(denied(isOpen || isOwnInbox ? granted : 403));

    // Claiming the next item also reads the inbox.
    const needed = route.endsWith('/next') ? [permission, 'work.read'] : [permission];
    const withOnlyIt = client('ann', { authorize: (_user, asked) => needed.includes(asked) });
    expect(await ask(withOnlyIt)).toEqual({ status: granted, wrote: route.startsWith('POST') });

    const again = route.startsWith('GET') ? ask : await asker(row);
    expect((await again(client('ann'))).status).toBe(row[2] ? granted : 403);
    // With every permission, pages show all that they can.
    if (route.startsWith('GET')) expect((await ask(office.admin())).status).toBe(200);
  },
);

test.each(BATCHES)('%s needs %s for each item', async (route, permission, _byDefault, prepare) => {
  const { id } = await prepare!();
  const path = route.split(' ')[1]!;
  async function changes(who: ReturnType<typeof client>, origin = ORIGIN) {
    const before = await db.flow.work.get(String(id));
    const answer = path.startsWith('/api')
      ? await who.post(path, { items: [id], ...toBob() }, { origin })
      : await who.submit(path, asForm({ items: id, ...toBob() }), { origin });
    expectSafe(answer);
    if (path.startsWith('/api')) expectDocumented(route, answer);
    return (await db.flow.work.get(String(id)))!.trace.length > before!.trace.length;
  }
  expect([
    await changes(client('nobody')),
    await changes(client('cy')),
    await changes(office.admin(), 'https://elsewhere.test'),
    await changes(client('ann', { authorize: (_user, asked) => asked !== permission })),
    await changes(client('ann', { authorize: (_user, asked) => asked === permission })),
  ]).toEqual([false, false, false, false, true]);
});

test('markup stays text on a timeline, in a diagram and in a form that comes back', async () => {
  const escaped = '&lt;x-evil onload=&quot;1&quot;&gt;&amp;amp;';
  const { claimId } = await office.failedJob();
  const page = await office.admin().send(`/records/Claim/${claimId}`);
  expectSafe(page);
  for (const start of ['<h1>Claim ', 'Ann ', 'Fine ', 'Mine ', 'Covered ', 'In review ']) {
    expect(page.text).toContain(`${start}&quot;&#39;&gt;&lt;/textarea&gt;&lt;/title&gt;${escaped}`);
  }
  expect(/<svg[^]*<\/svg>/.exec(page.text)?.[0]).toContain('&lt;x-evil');
  const detail = await office.admin().send(`/api/records/Claim/${claimId}`);
  expectSafe(detail);
  expectDocumented('GET /api/records/:class/:id', detail);

  const { path } = await office.claim();
  const target = `${path}/actions/approve`;
  const back = `${path}?x=${encodeURIComponent(MARKUP)}`;
  const again = await office
    .admin()
    .submit(target, { form: target, back, 'input.reason': MARKUP, note: MARKUP });
  expect(again.status).toBe(422);
  expectSafe(again);
  expect(again.text).toContain(`${escaped}</textarea>`);
  expectSafe(await office.admin().send(`/records/Claim/${encodeURIComponent(MARKUP)}`));
  expectSafe(await office.admin().send(`/work?group=${encodeURIComponent(MARKUP)}`));
});
