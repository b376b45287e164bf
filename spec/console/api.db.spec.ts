import {
  ChildEntity,
  Column,
  Entity,
  PrimaryColumn,
  PrimaryGeneratedColumn,
  TableInheritance,
} from 'typeorm';
import { Flowchart, withFlow, Workchart } from 'typeorm-flowchart';
import { START } from '../support/database';
import { APPROVAL, Claim, Clerk, outside } from './claims';
import { useOffice } from './office';

enum Stock {
  Empty,
  Full,
}

@Entity()
@Flowchart({ chart: 'audit', stateColumn: 'audit', actions: { count: { from: 'due', to: 'counted' } } })
@Flowchart({ actions: { fill: { from: Stock.Empty, to: Stock.Full } } })
class Shelf extends withFlow(withFlow({ states: Stock, actions: ['fill'] }), {
  chart: 'audit',
  states: ['due', 'counted'],
  actions: ['count'],
}) {
  @PrimaryColumn() aisle!: string;
  @PrimaryColumn() place!: number;
  @Column({ default: 0 }) processStatus!: number;
  @Column({ default: 'due' }) audit!: string;
}

@Entity()
@TableInheritance({ column: { type: 'varchar', name: 'kind' } })
@Workchart({ eager: false })
class Letter extends withFlow({ delegates: ['answer'], owners: { clerk: () => Clerk } }) {
  @PrimaryGeneratedColumn('uuid') id!: string;
}

@ChildEntity()
class Complaint extends Letter {}

const office = useOffice([Shelf, Letter, Complaint]);
const { db, people, client, admin } = office;
const HOUR = 3_600_000;

test('the SLA report has outcomes, load and the time in each state', async () => {
  const [quick, slow] = [
    await office.claim(people.ann),
    await office.claim(people.bob),
    await office.claim(),
  ];
  db.advance('2h');
  await client('ann').post(`/api/work/${quick.workId}/complete`, { action: 'approve', input: APPROVAL });
  db.advance('4h');
  await client('bob').post(`/api${slow.path}/actions/approve`, { input: APPROVAL });
  await admin().post(`/api${quick.path}/actions/archive`);

  expect((await admin().send('/api/sla')).body).toMatchObject({
    ...{ completed: 2, met: 1, missed: 1 },
    owners: [{ owner: null, open: 1, late: 1 }],
    groups: [{ group: 'claims', open: 1, late: 1 }],
    stays: [
      { class: 'Claim', state: 'review', count: 2, mean: 4 * HOUR },
      { class: 'Claim', state: 'approved', count: 1, mean: 4 * HOUR },
    ],
  });
  const early = await admin().send(`/api/sla?to=${new Date(START.getTime() + 3 * HOUR).toISOString()}`);
  expect(early.body).toMatchObject({ met: 1, missed: 0, stays: [{ count: 1, mean: 2 * HOUR }] });
  expect((await admin().send('/sla')).text).toContain('<strong>50%</strong>');
  expect((await admin().send('/api/sla?from=0001-01-01')).status).toBe(200);
  expect((await client('ann').send('/')).text).toContain('2 h overdue');
});

test('of two claims at once one wins, and the other is told', async () => {
  const { workId } = await office.claim();
  const answers = await Promise.all(
    ['ann', 'bob'].map((user) => client(user).post(`/api/work/${workId}/claim`)),
  );
  expect(answers.map(({ status, body }) => body.code ?? status).sort()).toEqual([200, 'WORK_TAKEN']);
});

test('an action that cannot fire says why', async () => {
  const { path, workId } = await office.claim(people.ann);
  const fire = async (action: string, body = {}) =>
    (await admin().post(`/api${path}/actions/${action}`, body)).body;
  const refusal = { status: 422, reasons: [{ message: expect.stringContaining('Too small') }] };
  expect(await fire('deny')).toMatchObject(refusal);
  expect((await admin().post(`/api/work/${workId}/complete`, { action: 'deny' })).body).toMatchObject(
    refusal,
  );
  expect(await fire('approve', { input: { ...APPROVAL, days: 0 } })).toMatchObject({
    status: 422,
    problems: [{ path: 'days' }],
  });
  expect(await fire('shred')).toMatchObject({ status: 404, code: 'INVALID_ACTION' });
  expect(await fire('approve', { input: APPROVAL })).toMatchObject({ state: 'approved' });
  expect(await fire('approve', { input: APPROVAL })).toMatchObject({
    status: 409,
    code: 'INVALID_TRANSITION',
  });
  expect(await fire('archive', { from: 'review' })).toMatchObject({ status: 409, code: 'STALE_STATE' });
});

test('a lent item comes back, and the timeline tells it all', async () => {
  const { path, workId } = await office.claim(people.ann);
  const lend = (to: unknown) => client('ann').post(`/api/work/${workId}/lend`, { to });
  expect((await lend(999_999_999_999)).body).toMatchObject({ status: 422, code: 'INVALID_WORK_OWNER' });
  expect((await lend(`Clerk:${people.bob.id}`)).body.lender.id).toBe(people.ann.id);
  expect((await client('bob').post(`/api/work/${workId}/complete`)).body.owner.id).toBe(people.ann.id);
  db.advance('1h');
  await client('ann').post(`/api/work/${workId}/complete`, {
    action: 'approve',
    input: APPROVAL,
    note: 'Paid',
  });
  const { timeline } = (await admin().send(`/api${path}`)).body;
  expect(timeline.map(({ kind }) => kind).join(' ')).toBe(
    'move opened assigned assigned assigned move completed',
  );
  expect(timeline.slice(-2)).toMatchObject([
    { to: 'approved', input: APPROVAL, note: 'Paid' },
    { note: null },
  ]);
});

test('composite keys, numeric states and named charts', async () => {
  for (const place of [1, 2, 10]) await office.save(Shelf, { aisle: 'a/b %é?', place });
  const ann = admin({ describe: undefined });
  const first = (await ann.send('/api/records/Shelf?state=0&limit=2')).body;
  const second = (await ann.send(`/api/records/Shelf?state=0&limit=2&after=${first.next}`)).body;
  expect([first.items.length, second.items.length, second.next]).toEqual([2, 1, null]);

  const path = `/records/Shelf/${encodeURIComponent(second.items[0].id)}`;
  await ann.post(`/api${path}/actions/count`);
  const { body } = await ann.post(`/api${path}/actions/fill`, { from: 0 });
  expect(body).toMatchObject({ state: 1, states: [{ state: 1 }, { chart: 'audit', state: 'counted' }] });
  expect((await ann.send('/records/Shelf?chart=audit&state=counted')).text).toContain(`href="/flow${path}"`);
  expect((await ann.send(path)).text).toContain('Path: audit');
});

test('a subclass with only work, which is not loaded eagerly', async () => {
  const letter = await office.save(Complaint, {});
  await letter.answerAndSave(people.cy, people.bob);
  const { body } = await client('cy').send(`/api/records/Letter/${letter.id}`);
  expect(body).toMatchObject({ class: 'Complaint', state: null, timeline: [{}, { by: { title: 'Bob' } }] });
  for (const path of [
    '/',
    '/board',
    '/records/Letter',
    `/records/Complaint/${letter.id}`,
    `/work/${body.work[0].id}`,
  ]) {
    expect([path, (await admin().send(path)).status]).toEqual([path, 200]);
  }
});

test('a state that the chart has lost, a deleted owner and a removed record', async () => {
  const gone = await office.save(Clerk, { name: 'Gone' });
  const { id, path, workId } = await office.claim(gone);
  await db.dataSource.manager.delete(Clerk, gone.id);
  await db.dataSource.manager.update(Claim, id, { processStatus: 'limbo' });
  expect((await admin().send('/board')).text).toContain('limbo (not in the chart)');
  expect((await admin().send(path)).text).toContain(`Clerk ${gone.id}`);
  expect((await admin().post(`/api${path}/actions/archive`)).body).toMatchObject({
    status: 409,
    detail: expect.stringContaining('"limbo"'),
  });

  await db.dataSource.manager.update(Claim, id, { processStatus: 'review' });
  await db.dataSource.manager.softRemove(await office.load(id));
  expect((await admin().send(path)).status).toBe(404);
  expect((await admin().send(`/work/${workId}`)).text).toContain('This task is cancelled');
});

test('a run goes from its launch, past a failure and a person, to its end', async () => {
  const ann = admin();
  const launch = async (input: object) => (await ann.post('/api/runs', { operation: 'payout', input })).body;
  expect(await launch({ payee: '' })).toMatchObject({ status: 422, problems: [{ path: 'payee' }] });
  const path = `/api/runs/${(await launch({ payee: 'Eve' })).id}`;
  await ann.post(`${path}/signal`, { name: 'cleared', payload: { reference: 'R-1' } });
  await db.flow.jobs.runDue();
  expect((await ann.send(path)).body).toMatchObject({ status: 'failed', error: { step: 'pay' } });

  outside.isDown = false;
  await ann.post(`${path}/retry`, { data: { payee: 'Eva' } });
  await db.flow.jobs.runDue();
  const [item] = (await client('bob').send('/api/work?delegate=countersign')).body.items;
  await client('bob').post(`/api/work/${item.id}/claim`);
  const [closed, open] = [await client('bob').send(`/work/${item.id}`), await ann.send(`/work/${item.id}`)];
  expect(closed.text).toContain('name="input.signed"');
  expect([closed, open].map(({ text }) => text.includes('<dd>Eva</dd>'))).toEqual([false, true]);
  expect((await client('bob').submit(`/work/${item.id}/complete`, { 'input.signed': 'on' })).status).toBe(
    303,
  );
  await db.flow.jobs.runDue();
  expect((await ann.send(path)).body).toMatchObject({
    status: 'completed',
    data: { payee: 'Eva', signed: true },
  });
  expect((await ann.post(`${path}/pause`)).status).toBe(409);

  const first = (await ann.send(`${path}/history?limit=1`)).body;
  expect(first.items).toMatchObject([{ step: 'reserve', changes: { reserved: true } }]);
  expect((await ann.send(`${path}/history?after=${first.next}`)).body.items[0].step).toBe('cleared');
});

test('a faulty definition is refused with its lines', async () => {
  const { body } = await admin().post('/api/definitions', { source: 'name: x\nsteps:\n  - command: [ls]\n' });
  expect(body).toMatchObject({ status: 422, problems: [{ line: 3 }] });
});

test('a malformed id or cursor gets a 4xx that names it', async () => {
  const ann = admin();
  const encode = (text: string) => Buffer.from(text).toString('base64url');
  const ids = [
    'nope',
    '1.5',
    '-1',
    '9'.repeat(12),
    '9'.repeat(400),
    'x'.repeat(5000),
    "1'%20OR%201",
    '%F0%9F%92%A5',
    '%5B1%5D',
  ];
  const cursors = ['nope', '!', 'x'.repeat(5000), encode('\0'), encode('[null]'), encode('{}')];
  const lists = [
    'work',
    'work/all',
    'records/Claim',
    'records/Shelf',
    'records/Letter',
    'runs',
    'jobs',
    'definitions',
  ];
  const cases = [
    ...['work', 'records/Claim', 'records/Shelf', 'records/Letter', 'runs', 'jobs', 'definitions'].flatMap(
      (list) => [
        ...ids.map((id) => [`${list}/${id}`, /404 No /] as const),
        [`${list}/%00`, /400 .*U\+0000/] as const,
        [`${list}/%E0%A4%A`, /400 .*percent escape/] as const,
      ],
    ),
    ...[...lists, `runs/${await office.run()}/history`].flatMap((list) => [
      ...cursors.map((cursor) => [`${list}?after=${cursor}`, /400 .*(after|cursor)/] as const),
      ...['0', '201', '1.5', 'many'].map(
        (limit) => [`${list}?limit=${limit}`, /400 "limit" must be/] as const,
      ),
    ]),
    ['records/Clerk/1', /404 No charted class/] as const,
    ['records/Claim?state=lost', /400 Claim has no state/] as const,
    ['records/Claim?chart=lost', /400 Claim has no chart/] as const,
    ['jobs?status=lost', /400 "status" must be/] as const,
    ['sla?from=yesterday', /400 "from" must be/] as const,
  ];
  const wrong = [];
  for (const [path, expected] of cases) {
    const { status, body } = await ann.send(`/api/${path}`);
    const answer = `${status} ${body.detail}`;
    if (!expected.test(answer)) wrong.push(`${path.slice(0, 60)}: ${answer.slice(0, 150)}`);
  }
  expect(wrong).toEqual([]);
  expect(
    (await ann.send(`/api/records/Claim?after=${encode(`claim:${'9'.repeat(12)}`)}`)).status,
  ).toBeLessThan(500);
  expect(db.errors).toEqual([]);
});

test('no odd value in a body or a query gets a 500', async () => {
  const ann = admin();
  const odd = ['\ud800', '💥', 'x'.repeat(300), 1e308, [[]], { toString: 1, constructor: 1, $: 'entity' }];
  const run = await office.run();
  const wrong = [];
  for (const value of odd) {
    const [first, second] = [await office.claim(people.ann), await office.claim(people.ann)];
    const posts: [string, object][] = [
      [`${first.path}/actions/approve`, { input: { reason: value, method: value, days: value } }],
      [`${first.path}/actions/archive`, { input: { value } }],
      [`/work/${second.workId}/reassign`, { to: value }],
      [`/work/${second.workId}/complete`, { action: value }],
      [`/work/${second.workId}/complete`, { action: 'approve', input: APPROVAL, note: value }],
      ['/work/next', { group: value, delegate: value }],
      ['/runs', { operation: value }],
      ['/runs', { operation: 'payout', key: value, input: { payee: 'Eve', claim: value } }],
      [`/runs/${run}/signal`, { name: value, payload: value }],
      ['/definitions', { source: JSON.stringify({ name: value, steps: [{ sleep: value }] }) }],
    ];
    for (const [path, body] of posts) {
      if ((await ann.post(`/api${path}`, body)).status >= 500) wrong.push(`${path} ${JSON.stringify(body)}`);
    }
    if (typeof value !== 'string') continue;
    const query = new URLSearchParams(['key', 'operation', 'kind', 'name'].map((name) => [name, value]));
    for (const list of ['runs', 'jobs', 'definitions']) {
      if ((await ann.send(`/api/${list}?${String(query)}`)).status >= 500) wrong.push(`${list} ${value}`);
    }
  }
  for (const range of ['from=0000-01-01&to=9999-12-31', 'to=0000-01-01', 'from=2026-01-01&to=2026-01-01']) {
    if ((await ann.send(`/api/sla?${range}`)).status >= 500) wrong.push(range);
  }
  expect([wrong, db.errors]).toEqual([[], []]);
});

test('an item whose record was deleted past the chart still has its pages', async () => {
  const { id, workId } = await office.claim(people.ann);
  await db.dataSource.manager.delete(Claim, id);
  for (const path of ['/', `/work/${workId}`]) expect((await client('ann').send(path)).status).toBe(200);
  expect((await client('ann').post(`/api/work/${workId}/complete`)).body.code).toBe('WORK_NOT_OPEN');
  expect(db.errors).toEqual([]);
});

test('no page makes more queries as rows are added', async () => {
  const { id: jobId, claimId } = await office.failedJob();
  const { workId } = await office.claim(people.ann);
  const pages = [
    '/',
    '/work',
    `/work/${workId}`,
    '/board',
    '/records/Claim',
    `/records/Claim/${claimId}`,
    '/sla',
  ];
  pages.push(
    '/runs',
    `/runs/${await office.run('failed')}`,
    '/definitions',
    '/definitions/reminder',
    '/jobs',
    '/jobs?status=completed',
    `/jobs/${jobId}`,
    '/?q=claim&limit=2',
    '/?status=completed',
    '/sla.csv',
  );
  const ann = admin({ search: { Claim: ['title'] } });
  const counts = async () => {
    const all: Record<string, number> = {};
    for (const path of pages) {
      all[path] = (await db.queriesOf(async () => expect((await ann.send(path)).status).toBe(200))).length;
    }
    return all;
  };
  const before = await counts();
  for (let round = 0; round < 3; round++) {
    await office.claim(await office.save(Clerk, { name: `Clerk ${round}` }));
    await office.failedJob();
    await office.run();
  }
  expect(await counts()).toEqual(before);
});
