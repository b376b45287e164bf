import { IsBoolean, IsEmail, Min } from 'class-validator';
import { Column, Entity, PrimaryGeneratedColumn } from 'typeorm';
import { Flowchart, withFlow, Workchart } from 'typeorm-flowchart';
import { createConsole } from 'typeorm-flowchart/console';
import { operation } from 'typeorm-flowchart/operations';
import { APPROVAL, Claim, Clerk, HIDDEN } from './claims';
import { ORIGIN, useOffice } from './office';

/** Its settings and rules go by columns that `describe` leaves out. */
@Entity()
@Flowchart({ actions: { refer: { from: 'seen', to: 'referred' } } })
@Workchart({
  delegates: {
    treat: { during: 'referred', group: (visit) => visit.ward, priority: (visit) => visit.urgency as never },
  },
})
class Checkup extends withFlow({
  states: ['seen', 'referred'],
  actions: ['refer'],
  delegates: ['treat'],
  owners: { clerk: () => Clerk },
}) {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ default: 'seen' }) processStatus!: string;
  @Column('varchar') ward = HIDDEN;
  @Column('varchar', { nullable: true }) urgency: string | null = null;
  @Column('varchar') @IsEmail({}, { message: '$value is no address' }) contact = 'pat@example.com';
  @Column('int') @Min(10) age = 30;
}

class Verdict {
  @IsBoolean() approved!: boolean;
}

const refund = operation('refund')
  .assign('glance', { group: 'claims' })
  .assign('judge', { group: 'claims', input: Verdict })
  .assign('remark', { group: 'claims', into: 'remarks' });

const office = useOffice([Checkup], [refund]);
const { db, people, client, admin } = office;
const stateOf = async (id: number) => (await office.load(id)).currentState;

describe('without authorize', () => {
  test("only the actions of a task that is the user's can be fired", async () => {
    const { id, path, workId } = await office.claim();
    const approve = (user: string) =>
      client(user).post(`/api${path}/actions/approve`, { input: APPROVAL, by: people.bob.id });
    expect((await approve('ann')).status).toBe(403);
    expect((await client('ann').post(`/api/work/${workId}/complete`)).status).toBe(403);
    await client('ann').post(`/api/work/${workId}/claim`);
    expect((await approve('bob')).status).toBe(403);
    expect((await client('bob').send(`/api${path}`)).status).toBe(403);
    expect((await client('ann').post(`/api${path}/actions/archive`)).status).toBe(403);
    expect((await client('ann').post(`/api/work/${workId}/complete`, { action: 'archive' })).status).toBe(
      403,
    );
    expect(await stateOf(id)).toBe('review');

    expect((await approve('ann')).status).toBe(200);
    expect((await db.flow.history(await office.load(id))).at(-1)?.by).toEqual(people.ann);
  });

  test('finishing a task leads to the inbox, as its record is then closed to the user', async () => {
    const { path } = await office.claim(people.ann);
    const form = { back: path, 'input.reason': 'Fine', 'input.method': 'cash' };
    await client('ann').submit(`${path}/actions/approve`, form);
    expect((await client('ann').send(`${path}?done=act`)).headers.get('location')).toBe('/flow/?done=act');
  });

  test("a person's step changes only those fields of its run that it asks for", async () => {
    const { id } = await db.flow.runs.launch(refund, { amount: 5, approved: false });
    async function answer(delegate: string, input: object, user = client('ann')) {
      await db.flow.jobs.runDue();
      const [item] = (await db.flow.work.list({ delegate })).items;
      await user.post(`/api/work/${item.id}/claim`);
      return (await user.post(`/api/work/${item.id}/complete`, { input })).status;
    }
    expect(await answer('glance', { amount: 5000 })).toBe(403);
    expect(await answer('glance', { seen: true })).toBe(200);
    expect(await answer('judge', { approved: true, amount: 5000 })).toBe(403);
    expect(await answer('judge', { approved: true, seen: false }, admin())).toBe(200);
    expect(await answer('remark', { amount: 7 })).toBe(200);
    await db.flow.jobs.runDue();
    expect((await db.flow.runs.get(id))?.data).toEqual({
      amount: 5,
      approved: true,
      seen: false,
      remarks: { amount: 7 },
    });
  });

  test('an item is handed on once by someone who posts twice', async () => {
    const { workId } = await office.claim(people.ann);
    const answers = await Promise.all(
      [people.bob, people.cy].map(({ id }) => client('ann').post(`/api/work/${workId}/reassign`, { to: id })),
    );
    expect(answers.filter(({ status }) => status === 200)).toHaveLength(1);
    expect((await db.flow.work.get(workId))?.trace).toHaveLength(2);
  });

  test('or any other option, a task is claimed and done at the root', async () => {
    const { path, workId } = await office.claim();
    const ui = createConsole(db.flow, { authenticate: () => people.ann });
    const status = async (to: string, init?: RequestInit) =>
      (await ui.fetch(new Request(ORIGIN + to, init))).status;
    const post = { method: 'POST', headers: { 'content-type': 'application/json' } };
    expect([
      await status('/'),
      await status('/api/work'),
      await status(`/api/work/${workId}/claim`, { method: 'POST' }),
      await status(`/api${path}`),
      await status(`/api${path}/actions/approve`, post),
      await status(`/api${path}/actions/approve`, { ...post, body: JSON.stringify({ input: APPROVAL }) }),
      await status('/api/runs'),
    ]).toEqual([200, 200, 200, 200, 422, 200, 403]);
  });

  test('the header offers only the inbox', async () => {
    expect((await client('ann').send('/')).text).not.toMatch(/\/flow\/(board|sla|runs|jobs)/);
  });
});

describe('authorize', () => {
  test('hides rows of lists, and keeps them from "claim next"', async () => {
    await db.flow.bulk(Claim, 'archive');
    const [barred, free] = [await office.claim(undefined, { amount: 9000 }), await office.claim()];
    const ann = client('ann', { authorize: (_user, _permission, { record }) => record?.amount !== 9000 });
    for (const path of ['/api/work', '/api/work/all']) {
      expect((await ann.send(path)).body.items.map(({ id }) => id)).toEqual([free.workId]);
    }
    expect((await ann.send('/api/records/Claim?state=review')).body.items).toMatchObject([{ id: free.id }]);
    expect((await ann.send(`/records/Claim?id=${barred.id}`)).text).toContain('No record has this id');
    expect((await ann.post('/api/work/next')).body.item.id).toBe(free.workId);
    expect((await ann.post('/api/work/next')).body).toEqual({ item: null });
  });

  test('is asked about an action that completes a task', async () => {
    const { id, workId } = await office.claim(people.ann);
    const ann = client('ann', { authorize: (_user, _permission, { action }) => action !== 'approve' });
    expect(
      (await ann.post(`/api/work/${workId}/complete`, { action: 'approve', input: APPROVAL })).status,
    ).toBe(403);
    expect(await stateOf(id)).toBe('review');
  });

  test('can add to the default', async () => {
    const [own, other] = [await office.claim(people.ann), await office.claim(people.bob)];
    const ann = client('ann', {
      authorize: (_user, permission, { byDefault }) => byDefault || permission === 'job.read',
    });
    const statuses = [];
    for (const path of [own.path, other.path, '/jobs', '/runs']) statuses.push((await ann.send(path)).status);
    expect(statuses).toEqual([200, 403, 200, 403]);
  });
});

describe('a post', () => {
  test.each([
    [{ origin: 'null' }, 403],
    [{ origin: `${ORIGIN}:8080` }, 403],
    [{ origin: `${ORIGIN}.elsewhere.test` }, 403],
    [{ 'sec-fetch-site': 'cross-site' }, 403],
    [{ origin: ORIGIN, 'sec-fetch-site': 'same-site' }, 403],
    [{ 'content-type': 'text/plain' }, 403],
    [{ 'content-type': 'application/x-www-form-urlencoded' }, 403],
    [{ origin: ORIGIN, 'content-type': 'text/plain' }, 415],
    [{}, 200],
    [{ origin: 'https://public.test', 'sec-fetch-site': 'same-origin' }, 200],
    [{ origin: 'https://friend.test', 'sec-fetch-site': 'cross-site' }, 200],
  ])('to the API with %j gets %d', async (headers, status) => {
    const { id, path } = await office.claim();
    const answer = await admin({ origins: ['https://friend.test'] }).post(
      `/api${path}/actions/archive`,
      {},
      headers,
    );
    expect([answer.status, await stateOf(id)]).toEqual([status, status === 200 ? 'archived' : 'review']);
  });

  test("of a form with no origin needs the user's own token, which does not excuse a foreign origin", async () => {
    const { id, path } = await office.claim();
    const ann = admin();
    const tokenOf = async (user: string) =>
      /name="token" value="(.+?)"/.exec(
        (await ann.send(path, { headers: { cookie: `user=${user}` } })).text,
      )![1]!;
    const submit = async (token: string, headers = {}) =>
      (await ann.submit(`${path}/actions/archive`, { token }, headers)).status;
    expect([await submit(''), await submit(await tokenOf('bob'))]).toEqual([403, 403]);
    expect(await submit(await tokenOf('ann'), { origin: 'https://elsewhere.test' })).toBe(403);
    expect(await stateOf(id)).toBe('review');
    expect(await submit(await tokenOf('ann'))).toBe(303);
  });

  test.each([
    '//elsewhere.test',
    'https://elsewhere.test',
    '/\\elsewhere.test',
    '/.//elsewhere.test',
    '/\t/x',
  ])('does not lead back to %j', async (back) => {
    const answer = await client('cy').submit('/work/next', { back });
    expect(answer.headers.get('location')).toBe('/flow/?done=idle');
  });
});

test.each([
  ['{"note":', 400, 'not JSON'],
  ['[]', 400, 'JSON object'],
  ['null', 400, 'JSON object'],
  ['{"note":5}', 400, '"note" must be text'],
  ['{"note":"a\\u0000"}', 400, 'U+0000'],
  ['{"input":{"__proto__":{"x":1}}}', 400, '__proto__'],
  [JSON.stringify({ note: 'x'.repeat(16_001) }), 400, '16000 characters'],
  [JSON.stringify({ note: 'x'.repeat(300_000) }), 413, '262144 bytes'],
])('a bad body (%#) names its cause', async (body, status, cause) => {
  const { id, path } = await office.claim();
  const answer = await admin().post(`/api${path}/actions/archive`, body);
  expect(answer.headers.get('content-type')).toBe('application/problem+json');
  expect([answer.status, answer.body.detail]).toEqual([status, expect.stringContaining(cause)]);
  expect(await stateOf(id)).toBe('review');
});

test('a body is UTF-8, with or without a byte order mark', async () => {
  const send = (...bytes: number[]) =>
    client('cy').send('/api/work/next', { method: 'POST', body: new Uint8Array(bytes) });
  expect((await send(0xef, 0xbb, 0xbf, 0x7b, 0x7d)).status).toBe(200);
  expect((await send(0x7b, 0xff, 0x7d)).body.detail).toBe('The body is not UTF-8.');
});

test.each(['//work', '//elsewhere.test/', '/work//', '/api', '/assets/../../etc'])(
  '%s is no page',
  async (path) => {
    expect((await admin().send(path)).status).toBe(404);
  },
);

test('a wrong method names the right one', async () => {
  const answer = await admin().send('/api/runs', { method: 'DELETE' });
  expect([answer.status, answer.headers.get('allow')]).toEqual([405, 'GET, POST']);
});

test("the application's own errors go to onError, and not to the reader", async () => {
  const { path } = await office.claim();
  const fail = () => Promise.reject(new Error(HIDDEN));
  const answers = [
    await admin().post(`/api${path}/actions/explode`, { note: 'Now' }),
    await admin().submit(`${path}/actions/explode`, { note: 'Now', back: path }),
    await admin({ authenticate: fail }).send('/'),
    await admin({ authorize: fail }).send('/'),
  ];
  for (const { status, text } of answers) expect([status, text.includes(HIDDEN)]).toEqual([500, false]);
  expect(db.errors.slice(0, 4).map(String)).toEqual(Array(4).fill(expect.stringContaining(HIDDEN)));
});

describe('an error tells nothing of a hidden column', () => {
  const refer = async (fields: Partial<Checkup>) => {
    const { id } = await office.save(Checkup, fields);
    return await admin().post(`/api/records/Checkup/${id}/actions/refer`);
  };

  test('that breaks a rule', async () => {
    const { body, text } = await refer({ contact: HIDDEN, age: 1 });
    expect(text).not.toContain(HIDDEN);
    expect(body).toMatchObject({
      status: 422,
      problems: [
        { path: 'contact', message: 'contact is not valid' },
        { path: 'age', message: 'age must not be less than 10' },
      ],
    });
  });

  test("that a setting chokes on, which is the application's fault", async () => {
    const { status, text } = await refer({ urgency: HIDDEN });
    expect([status, text.includes(HIDDEN)]).toEqual([500, false]);
    expect(db.errors.map(String)).toEqual([expect.stringContaining('priority of Checkup.treat')]);
  });

  test('that names the group of an item out of reach', async () => {
    const entity = await office.save(Checkup, { processStatus: 'referred' });
    const [item] = (await db.flow.work.list({ entity })).items;
    const { body, text } = await client('ann').post(`/api/work/${item.id}/claim`);
    expect([body.code, text.includes(HIDDEN)]).toEqual(['WORK_FORBIDDEN', false]);
    await db.dataSource.manager.remove(entity);
  });
});

test('with no describe, or one that throws, an entity is its class and id', async () => {
  const { id, path } = await office.claim(people.ann);
  for (const describe of [undefined, () => Promise.reject(new Error('No title'))]) {
    const { body } = await admin({ describe }).send(`/api${path}`);
    expect(body).toMatchObject({
      title: `Claim ${id}`,
      work: [{ owner: { title: `Clerk ${people.ann.id}` } }],
    });
    expect(body.fields).toEqual({});
  }
  expect(db.errors).not.toEqual([]);
});

test('pages lead to loginUrl, and the API does not', async () => {
  const nobody = client('nobody', { loginUrl: '/login' });
  expect((await nobody.send('/board')).headers.get('location')).toBe('/login');
  expect((await nobody.send('/api/work')).status).toBe(401);
});

test.each([['operator'], [{ name: 'Root', home: HIDDEN }]])(
  "%j, who owns no work, sees everyone's and can act",
  async (user) => {
    const { path, workId } = await office.claim();
    const operator = admin({ authenticate: () => user });
    expect((await operator.send('/')).text).toContain('All work');
    expect((await operator.send(`/work/${workId}`)).status).toBe(200);
    expect((await operator.post(`/api/work/${workId}/claim`)).status).toBe(403);
    expect(
      (await operator.post(`/api/work/${workId}/reassign`, { to: people.bob.id })).body.owner.title,
    ).toBe('Bob');
    await operator.post(`/api${path}/actions/archive`);
    const { timeline } = (await operator.send(`/api${path}`)).body;
    expect(timeline.find(({ action }) => action === 'archive').by).toEqual({
      title: user === 'operator' ? user : 'Root',
    });
    expect((await client('', { authenticate: () => user }).send('/')).text).toContain('You have no inbox');
  },
);
