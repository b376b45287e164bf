import { parse as parseCsv } from 'csv-parse/sync';
import { Column, Entity, PrimaryColumn } from 'typeorm';
import { withFlow, Workchart } from 'typeorm-flowchart';
import { operation } from 'typeorm-flowchart/operations';
import { z } from 'zod';
import { storeOf } from '../../lib/runtime/store-of';
import { definitionSchema } from '../../lib/storage/tables/run-tables';
import { APPROVAL, Claim, Clerk, HIDDEN, outside } from './claims';
import { type Client, post } from './client';
import { useOffice } from './office';
import { bannerOf, formOf, hrefOf, rowsOf, textOf } from './pages';

@Entity()
@Workchart({ delegates: { file: { goalTime: '1h' } } })
class Memo extends withFlow({ delegates: ['file'], owners: { clerk: () => Clerk } }) {
  @PrimaryColumn() code!: string;
  @Column() topic!: string;
}

const signOff = operation('signOff', {
  input: z.object({ sums: z.array(z.number()), due: z.string(), iban: z.string() }),
})
  .step('hold', () => undefined, { undo: () => undefined })
  .each('sums', (item) => item.assign('sign', { group: 'claims', show: ['sum', 'due'] }), { as: 'sum' });

const office = useOffice([Memo], [signOff]);
const { db, people, client, admin } = office;

const SEARCH = { search: { Claim: ['title', 'amount'], Memo: ['topic'] } };
const get = async (who: Client, path: string) => (await who.send(path)).text;
const ownerOf = async (workId: string) => (await db.flow.work.get(workId))?.owner;
const bobs = () => `Clerk:${people.bob.id}`;

beforeEach(async () => {
  for (const { id } of (await db.flow.runs.list({ status: ['running', 'waiting', 'paused'] })).items)
    await db.flow.runs.kill(id);
  await db.flow.bulk(Claim, 'archive');
  await db.dataSource.manager.remove(await db.dataSource.manager.find(Memo));
});

describe('a post is done once', () => {
  test('when a form reaches two consoles at once, and both get the same answer', async () => {
    await Promise.all([office.claim(), office.claim(), office.claim()]);
    const form = formOf(await get(client('ann'), '/'), '/work/next');
    const answers = await Promise.all([1, 2, 3].map(() => client('ann').submit('/work/next', form)));
    expect(new Set(answers.map(({ status, headers }) => `${status} ${headers.get('location')}`)).size).toBe(
      1,
    );
    expect((await db.flow.work.list({ owner: people.ann })).items).toHaveLength(1);

    await post(client('ann'), '/work/next', formOf(await get(client('ann'), '/'), '/work/next'));
    expect([(await db.flow.work.list({ owner: people.ann })).items.length, db.errors]).toEqual([2, []]);
  });

  test('when the first has taken away the permission for the repeat', async () => {
    const { workId } = await office.claim(people.ann);
    const path = `/work/${workId}/lend`;
    const form = { ...formOf(await get(client('ann'), `/work/${workId}`), path), to: bobs() };
    for (let click = 0; click < 2; click++)
      expect((await post(client('ann'), path, form)).banner).toMatch(/^Lent\./);
    expect((await db.flow.work.get(workId))?.trace).toHaveLength(2);
  });

  const launch = (who: Client, key: string, payee = 'Zoë') =>
    who.post('/api/runs', { operation: 'payout', input: { payee } }, { 'idempotency-key': key });

  test('for each user and Idempotency-Key, which no other request may then use', async () => {
    const [first, repeat] = await Promise.all([launch(admin(), 'a'), launch(admin(), 'a')]);
    expect([repeat.status, repeat.body]).toEqual([200, first.body]);
    expect((await launch(client('bob', { authorize: () => true }), 'a')).body.id).not.toBe(first.body.id);
    expect((await launch(admin(), 'a', 'Max')).body).toMatchObject({
      status: 422,
      code: 'IDEMPOTENCY_KEY_REUSED',
    });
    expect((await launch(admin(), 'x'.repeat(256))).status).toBe(400);
  });

  test('unless it failed, or its key has expired or was pruned', async () => {
    const ann = admin();
    expect((await launch(ann, 'b', '')).status).toBe(422);
    const ids = [(await launch(ann, 'b')).body.id];
    await launch(ann, 'c');
    db.advance('25h');
    ids.push((await launch(ann, 'b')).body.id);
    expect(await db.dataSource.manager.count('FlowchartRequest')).toBe(1);
    db.advance('1m');
    await db.flow.prune({ before: db.now });
    ids.push((await launch(ann, 'b')).body.id);
    expect(new Set(ids.filter(Boolean)).size).toBe(3);
  });

  test('and not again when its process died before it stored the outcome', async () => {
    await launch(admin(), 'd');
    await db.dataSource.createQueryBuilder().update('FlowchartRequest').set({ outcome: null }).execute();
    db.advance('1m');
    expect((await launch(admin(), 'd')).body).toMatchObject({ status: 409, code: 'REQUEST_IN_PROGRESS' });
  });
});

describe('a form from an old page', () => {
  test('does not take a task from whoever has claimed it since', async () => {
    const { workId } = await office.claim();
    const path = `/work/${workId}/reassign`;
    const form = { ...formOf(await get(admin(), `/work/${workId}`), path), to: `Clerk:${people.cy.id}` };
    await db.flow.work.claim(workId, people.bob);
    expect(await post(admin(), path, form)).toMatchObject({
      status: 409,
      banner: 'This task has changed hands. Bob has it now.',
    });
    expect((await admin().post(`/api${path}`, { to: people.cy.id, from: 'nobody' })).body.code).toBe(
      'WORK_TAKEN',
    );
    expect(await ownerOf(workId)).toEqual(people.bob);
    expect((await admin().post(`/api${path}`, { to: people.cy.id, from: people.bob.id })).status).toBe(200);
  });

  test('gets the true reason and keeps its text, while a stranger learns nothing', async () => {
    const { id, path, workId } = await office.claim(people.ann);
    const typed = {
      'input.reason': 'A long answer',
      'input.method': 'cash',
      'input.password': HIDDEN,
      note: 'My note',
    };
    const action = [
      `${path}/actions/approve`,
      { ...formOf(await get(client('ann'), path), `${path}/actions/approve`), ...typed },
    ] as const;
    const task = [
      `/work/${workId}/complete`,
      { back: `/work/${workId}`, action: 'approve', ...typed },
    ] as const;
    await db.flow.work.reassign(workId, people.bob, null);
    expect((await post(client('ann'), ...task)).banner).toBe(
      'This task is no longer yours. Someone else has it now.',
    );
    await (await office.load(id)).archiveAndSave();

    for (const form of [action, task]) {
      const { status, banner, text } = await post(client('ann'), ...form);
      expect([status, banner]).toEqual([403, expect.stringContaining('finished already')]);
      expect(textOf(text)).toMatch(/What you typed.*Reason A long answer.*Note My note/);
      expect(text).not.toContain(HIDDEN);
      expect(await post(client('cy'), ...form)).toMatchObject({
        status: 403,
        banner: 'You lack the permission for it.',
      });
    }
    expect((await post(admin(), ...action)).banner).toContain('It has moved on to "archived"');
  });

  test('comes back to be sent again after the sign-in has expired, if something was typed in it', async () => {
    const { id, path } = await office.claim();
    const [nobody, target] = [client('nobody', { loginUrl: '/login' }), `${path}/actions/archive`];
    expect((await nobody.submit(target, { back: path })).headers.get('location')).toBe('/login');
    const { status, text } = await nobody.submit(target, { back: path, note: 'Keep me' });
    expect([status, bannerOf(text)]).toEqual([401, expect.stringContaining('sign-in has expired')]);
    expect(text).toMatch(/Keep me<\/textarea>[^]*href="\/login"/);
    expect((await office.load(id)).currentState).toBe('review');
  });
});

describe('the pages tell the truth', () => {
  test('about who ended a task, and about handing one back', async () => {
    const { path, workId } = await office.claim(people.bob);
    await db.flow.work.lend(workId, people.ann, people.bob);
    expect((await post(client('ann'), `/work/${workId}/complete`)).banner).toMatch(/^Handed back/);
    await client('cy', { authorize: () => true }).post(`/api${path}/actions/archive`);
    expect(textOf(await get(admin(), path))).toContain('Check, held by Bob, completed by Cy');
    expect(rowsOf(await get(admin(), '/work?status=completed'))[0]).toContain('Bob Ended by: Cy');

    const own = await office.claim(people.bob);
    await db.flow.work.complete(own.workId, people.bob);
    expect(textOf(await get(admin(), own.path))).toContain('Check completed by Bob');
  });

  test('about a launch with a taken key, by which the run is found', async () => {
    const form = { operation: 'payout', key: 'P-1', 'input.payee': 'Eve' };
    const [first, second] = [await post(admin(), '/runs', form), await post(admin(), '/runs', form)];
    expect([first.banner, second.banner]).toEqual([
      expect.stringMatching(/^Launched/),
      expect.stringMatching(/^Nothing was launched/),
    ]);
    await office.run();
    expect(await get(admin(), '/runs')).toContain('name="key"');
    expect(rowsOf(await get(admin(), '/runs?key=P-1'))).toEqual([expect.stringContaining('Payout P-1')]);
  });

  test('about signals that are kept, and about pauses', async () => {
    const path = `/runs/${await office.run()}`;
    const send = (name: string) =>
      post(admin(), `${path}/signal`, { back: path, name, 'input.reference': 'R-1' });
    expect((await send('claered')).banner).toContain('It is kept');
    await post(admin(), `${path}/pause`);
    const held = await send('cleared');
    expect([held.banner, textOf(held.text)]).toEqual([
      expect.stringContaining('It is kept'),
      expect.stringContaining('Signals kept claered, cleared'),
    ]);
    const { text } = await post(admin(), `${path}/resume`, { back: path });
    expect(textOf(text)).toMatch(/Signals kept claered Launched.*History.*reserve.*Paused.*Resumed.*cleared/);
    const other = `/runs/${await office.run()}/signal`;
    expect((await post(admin(), other, { name: 'cleared', 'input.reference': 'R-1' })).banner).toBe(
      'Signal sent.',
    );
  });

  test("about what a person's step asks, a pending cancel, and a run's jobs", async () => {
    const { id } = await db.flow.runs.launch(signOff, {
      sums: [120],
      due: '2026-02-01T10:00:00.000Z',
      iban: HIDDEN,
    });
    await db.flow.jobs.runDue();
    const [item] = (await client('bob').send('/api/work')).body.items;
    expect(Object.keys(item.subject.fields)).toEqual(['sum', 'due']);
    const task = await get(client('bob'), `/work/${item.id}`);
    expect([textOf(task), task.includes(HIDDEN)]).toEqual([
      expect.stringContaining('Sum 120 Due 1 Feb, 10:00'),
      false,
    ]);

    const pending = await post(admin(), `/runs/${id}/cancel`, { back: `/runs/${id}` });
    expect(pending.banner).toMatch(/^Cancelling/);
    expect(textOf(pending.text)).not.toMatch(/Cancel the run|2026-02-01T/);
    expect(rowsOf(await get(admin(), '/runs'))[0]).toContain('Cancelling');
    const jobs = rowsOf(await get(admin(), '/jobs?status=scheduled&kind=step'));
    expect(jobs).toEqual([expect.not.stringContaining('Cancel')]);
    await db.flow.jobs.runDue();
    expect(rowsOf(await get(admin(), '/runs'))[0]).toContain('Cancelled');
  });

  test('about a step that failed, which is no completed job', async () => {
    const id = await office.run();
    await db.flow.runs.signal(id, 'cleared', { reference: 'R-1' });
    await db.flow.jobs.runDue();
    const rows = rowsOf(await get(admin(), '/jobs?status=completed&kind=step'));
    expect(rows.filter((row) => row.includes(id.slice(-8)))).toEqual([
      expect.stringContaining('payout: reserve'),
    ]);
    expect(hrefOf(await get(admin(), '/jobs'), 'Show the failed runs')).toBe('/runs?status=failed');
    const [job] = (await db.flow.jobs.list({ kind: 'step', order: 'newest' })).items;
    expect(textOf(await get(admin(), `/jobs/${job!.id}`))).toContain('Its step failed');
  });

  test('about a stored definition that cannot be launched', async () => {
    const source = JSON.stringify('name: orphan\nsteps:\n  - participant: mailer\n');
    const store = storeOf(db.flow);
    await store.transactions.run(({ runner }) =>
      store.table(definitionSchema).insert(runner, [{ name: 'orphan', version: 1, source, createdAt: 0 }]),
    );
    const stored = await post(admin(), '/definitions', { source: 'name: payout\nsteps:\n  - sleep: 1h\n' });
    expect(stored.banner).toContain('launches run the operation of this name that is in code');
    expect(textOf(stored.text)).toContain('sleep: 1h');
    expect(rowsOf(await get(admin(), '/definitions')).slice(-2)).toEqual([
      expect.stringMatching(/^Orphan.*Cannot be loaded/),
      expect.stringMatching(/^Payout.*Hidden by the operation in code/),
    ]);
    expect(textOf(await get(admin(), '/definitions/orphan'))).toMatch(
      /cannot be loaded.*mailer.*Store a new version/,
    );
    expect([(await admin().post('/api/runs', { operation: 'orphan' })).status, db.errors]).toEqual([422, []]);
  });

  test('about a state that the chart lacks, and in words that are no inner names', async () => {
    const { id, path } = await office.claim(undefined, { title: 'Stray' });
    const refused = await post(admin(), `${path}/actions/approve`, {
      'input.reason': 'x',
      'input.method': 'cash',
    });
    expect(refused.banner).toContain('Reason must be longer');
    await db.dataSource.manager.update(Claim, id, { processStatus: 'limbo' });
    const list = hrefOf(await get(admin(), '/board'), 'limbo (not in the chart) 1');
    expect(rowsOf(await get(admin(), list))).toEqual([expect.stringContaining('Stray')]);
    expect((await post(admin(), `${path}/actions/archive`)).banner).toBe(
      'This record has moved on, and that action is not possible now.',
    );
    await db.dataSource.manager.update(Claim, id, { processStatus: 'review' });
  });
});

describe('no page is a dead end', () => {
  test('completing a task leads back to the list, where its record is closed to the user', async () => {
    const { workId } = await office.claim(people.ann);
    const task = hrefOf(await get(client('ann'), '/?status=assigned'), 'Complete…');
    const page = await get(client('ann'), task);
    expect(hrefOf(page, '← Back to the list')).toBe(`/?status=assigned#item-${workId}`);
    expect(textOf(page)).toMatch(/Approve.*Complete with no action The record stays in its state/);
    const path = `/work/${workId}/complete`;
    expect(
      await post(client('ann'), path, {
        ...formOf(page, path),
        'input.reason': 'Fine',
        'input.method': 'cash',
      }),
    ).toMatchObject({
      address: '/?status=assigned&done=complete',
      banner: 'Task completed.',
    });
  });

  test('a record with no task can be given one, but an open task is taken from nobody', async () => {
    const { id, path } = await office.stranded();
    expect(await get(admin({ authorize: (_user, asked) => asked !== 'work.open' }), path)).not.toContain(
      'Assign a task',
    );
    const form = { ...formOf(await get(admin(), path), `${path}/tasks/check`), to: bobs() };
    expect((await post(admin(), `${path}/tasks/check`, form)).banner).toMatch(/^Assigned/);
    expect((await admin().post(`/api${path}/tasks/check`, { to: people.cy.id })).status).toBe(409);
    expect((await db.flow.work.list({ entity: await office.load(id) })).items).toMatchObject([
      { owner: people.bob },
    ]);
  });
});

describe('the inbox', () => {
  const titles = (page: string) => rowsOf(page).map((row) => row.split(' ')[0]);

  test('is searched by id and by the named columns, in every class and page by page', async () => {
    const { id } = await office.claim(undefined, { title: 'Flood_50%', amount: 90417 });
    await office.claim(undefined, { title: 'Floodx50y' });
    await (await office.save(Memo, { code: 'M-1', topic: 'About the FLOOD' })).fileAndSave(people.ann, null);
    const ann = client('ann', { ...SEARCH, describe: (it) => it.title ?? it.code ?? it.name });
    const found = async (q: string, who = ann) => titles(await get(who, `/?q=${encodeURIComponent(q)}`));
    expect(await found('flood')).toEqual(['Flood_50%', 'Floodx50y', 'M-1']);
    for (const q of ['d_5', '%', '90417', ` #${id}`]) expect(await found(q)).toEqual(['Flood_50%']);
    for (const q of [HIDDEN, "' OR 1=1 --", '9'.repeat(30), '\\', ':x ?']) expect(await found(q)).toEqual([]);
    expect([
      await found('M-1'),
      await found('flood', client('ann')),
      await found('flood', client('cy', SEARCH)),
    ]).toEqual([['M-1'], [], []]);

    const first = await get(ann, '/?q=flood&limit=2');
    expect([textOf(first).includes('3 in all'), titles(await get(ann, hrefOf(first, 'Next page')))]).toEqual([
      true,
      ['M-1'],
    ]);
    expect(rowsOf(await get(admin(SEARCH), '/records/Claim?q=x50'))).toEqual([
      expect.stringContaining('Floodx50y'),
    ]);
  });

  test('has orders, a total, and pages in both directions', async () => {
    for (const title of ['A', 'B', 'C']) {
      await office.claim(undefined, { title });
      db.advance('1m');
    }
    const ann = client('ann');
    let page = await get(ann, '/?order=newest&limit=1');
    const seen = titles(page);
    for (const step of ['Next page', 'Next page', 'Previous page', 'Previous page']) {
      page = await get(ann, hrefOf(page, step));
      seen.push(...titles(page));
      expect(textOf(page)).toContain('3 in all');
    }
    expect([seen.join(''), page.includes('Previous page')]).toEqual(['CBABC', false]);
  });

  test('lists what the user has lent and finished, with no more of its record than they may read', async () => {
    const dee = await office.save(Clerk, { name: 'Dee' });
    const [lent, done] = [
      await office.claim(dee, { title: 'Loan' }),
      await office.claim(dee, { title: 'Done' }),
    ];
    await db.flow.work.lend(lent.workId, people.bob, dee);
    await db.flow.work.complete(done.workId, dee, { action: 'approve', input: APPROVAL });
    async function tabs(options: object) {
      const who = client('', { authenticate: () => dee, ...options });
      const inbox = await get(who, '/');
      return [
        ...rowsOf(await get(who, hrefOf(inbox, 'Lent'))),
        ...rowsOf(await get(who, hrefOf(inbox, 'Finished'))),
      ];
    }
    expect(await tabs({ authorize: () => true })).toEqual([
      expect.stringMatching(/^Loan.*Bob for Dee/),
      expect.stringMatching(/^Done.*approved/),
    ]);
    const bare = await tabs({});
    expect(bare).toEqual([lent, done].map(({ id }) => expect.stringMatching(`^Claim ${id} Check`)));
    expect(bare.join()).not.toMatch(/Loan|Done|approved|review/);
    expect(await tabs({ authorize: (_user, _asked, { work }) => !work })).toEqual([]);
  });

  test('claims, reassigns and releases ticked items, and tells how each fared', async () => {
    const [a, b] = [
      await office.claim(undefined, { title: 'A' }),
      await office.claim(undefined, { title: 'B' }),
    ];
    const ticked = async (who: Client) =>
      [...(await get(who, '/')).matchAll(/name="items" value="(.+?)"/g)].map(
        ([, value]): [string, string] => ['items', value!],
      );
    const [ann, stale] = [client('ann'), await ticked(client('ann'))];
    await db.flow.work.claim(b.workId, people.bob);
    const claimed = await post(ann, '/work/claim', stale);
    expect(claimed.banner).toBe(
      `1 of 2 done. A (${a.id}): Claimed. The task is yours. Ticked task 2: Someone else took this task first.`,
    );
    expect(bannerOf(await get(client('bob'), claimed.address))).toBeUndefined();

    const toCy: [string, string] = ['to', String(people.cy.id)];
    expect((await post(admin(), '/work/reassign', [...stale, toCy])).banner).toMatch(
      /^0 of 2 done.*B \(\d+\): This task has changed hands. Bob has it now./,
    );
    expect((await post(ann, '/work/reassign', [...(await ticked(ann)), toCy])).banner).toBe(
      `1 of 1 done. A (${a.id}): Reassigned.`,
    );
    const { body } = await client('cy').post('/api/work/release', { items: [a.workId, b.workId, 'none'] });
    expect(body.items.map(({ problem }) => problem?.status)).toEqual([undefined, 403, 404]);
    expect([await ownerOf(a.workId), await ownerOf(b.workId)]).toEqual([null, people.bob]);
    expect((await post(ann, '/work/claim')).banner).toContain('Tick the tasks first');
  });

  test('counts the work that others have put in it since a page was loaded', async () => {
    const [own, other] = [await office.claim(), await office.claim(people.bob)];
    const path = `/api/work/new?since=${db.now.toISOString()}`;
    db.advance('1m');
    await db.flow.work.claim(own.workId, people.ann);
    expect((await client('ann').send(path)).body).toEqual({ count: 0 });
    await db.flow.work.reassign(other.workId, people.ann, people.bob);
    await office.claim();
    expect((await client('ann').send(path)).body).toEqual({ count: 2 });
  });
});

describe('the SLA page', () => {
  test('shows a late person with little work, and its CSV keeps names as text', async () => {
    const name = '=HYPERLINK("x"),\nLate';
    await office.claim(await office.save(Clerk, { name }));
    db.advance('5h');
    for (let count = 0; count < 12; count++) {
      const busy = await office.save(Clerk, { name: `Busy ${count}`, team: 'post' });
      for (const code of [`${count}a`, `${count}b`])
        await (await office.save(Memo, { code, topic: '' })).fileAndSave(busy, null);
    }
    const page = await get(admin(), '/sla');
    expect(textOf(page)).toMatch(/Overdue =HYPERLINK\S+ Late 1 open, 1 overdue Busy.*1 more, all on track/);
    expect(rowsOf(await get(admin(), hrefOf(page, '1 overdue')))).toEqual([expect.stringContaining('Late')]);
    expect(rowsOf(await get(admin(), hrefOf(page, '24 open')))).toHaveLength(24);

    const rows = parseCsv<object>(await get(admin(), hrefOf(page, 'Download CSV')), {
      columns: true,
      bom: true,
    });
    expect(rows).toContainEqual(
      expect.objectContaining({ Section: 'Owner', Name: `'${name}`, Open: '1', Overdue: '1' }),
    );
  });

  test('counts whole days across a clock change, and each figure leads to its items', async () => {
    async function finish(at: string, after: `${number}h`, open: () => Promise<string>) {
      db.now = new Date(at);
      const workId = await open();
      db.advance(after);
      await db.flow.work.complete(workId, people.bob);
    }
    const claim = (title: string) => async () => (await office.claim(people.bob, { title })).workId;
    await finish('2026-03-29T21:30+02:00', '2h', claim('PastGoal'));
    await finish('2026-03-29T19:30+02:00', '5h', claim('PastDeadline'));
    await finish('2026-03-30T21:30+02:00', '2h', async () => {
      const entity = await office.save(Memo, { code: 'G', topic: '' });
      await entity.fileAndSave(people.bob, null);
      return (await db.flow.work.list({ entity })).items[0]!.id;
    });
    const ann = admin({ zone: 'Europe/Rome' });
    const page = await get(ann, '/sla?days=7');
    expect(rowsOf(page)).toEqual(['29 Mar 2026 1 1 0 2 h', '30 Mar 2026 2 0 2 3 h 30 min']);
    const listed = async (figure: string) => rowsOf(await get(ann, hrefOf(page, figure)));
    expect(await listed('SLAs met 33%')).toEqual([expect.stringMatching(/^PastGoal/)]);
    expect([
      (await listed('Missed 2')).length,
      (await listed('Completed 3')).length,
      (await listed('2')).length,
    ]).toEqual([2, 3, 2]);
  });
});

test('finished jobs come newest first, and cancelling a job asks first', async () => {
  for (const { id } of (await db.flow.jobs.list({ status: 'failed' })).items) await db.flow.jobs.retry(id);
  outside.isDown = false;
  await db.flow.jobs.runDue();
  outside.isDown = true;
  const [first, second] = [await office.failedJob(), await office.failedJob()];
  for (const { id } of [first, second]) {
    const question = await get(admin(), hrefOf(await get(admin(), '/jobs?kind=background'), 'Cancel…'));
    expect(textOf(question)).toMatch(/It is down.*cannot be brought back/);
    expect((await post(admin(), `/jobs/${id}/cancel`, formOf(question, `/jobs/${id}/cancel`))).banner).toBe(
      'Cancelled.',
    );
  }
  const path = '/jobs?kind=background&status=cancelled&limit=1';
  const page = await get(admin(), path);
  expect([...rowsOf(page), ...rowsOf(await get(admin(), hrefOf(page, 'Next page')))]).toEqual(
    [second, first].map(({ claimId }) => expect.stringContaining(`Claim ${claimId} `)),
  );
});

test('messages replace the words, as text, and dates and numbers follow the locale', async () => {
  const { path } = await office.claim(undefined, { amount: 12500 });
  const messages = {
    'Claim next': '<Nächste>',
    '{time} left': 'noch {time}',
    '{count} h': '{count} Std.',
    Check: 'Prüfen',
  };
  const ann = client('ann', { locale: 'de-DE', messages });
  const inbox = await get(ann, '/');
  expect(inbox).toMatch(/lang="de-DE"[^]*&lt;Nächste&gt;[^]*Prüfen[^]*noch 4 Std\./);
  expect(textOf(await get(ann, path))).toMatch(/Amount 12\.500.*5\. Jan\., 09:00/);
});

test('every word of the pages goes through messages', async () => {
  const [{ path, workId }, job] = [await office.claim(people.ann, { title: '-' }), await office.failedJob()];
  const run = await office.run('paused');
  const ann = admin({ messages: () => '…', describe: () => '-', title: '-' });
  const paths = [
    '/',
    '/?only=lent',
    '/work?status=completed',
    `/work/${workId}`,
    '/board',
    '/records/Claim',
    path,
    '/sla',
    '/nowhere',
  ];
  paths.push(
    `/runs/${run}`,
    '/runs?status=paused',
    '/definitions',
    '/definitions/inspection',
    '/jobs',
    `/jobs/${job.id}`,
  );
  const words = new Set<string>();
  for (const address of paths) {
    const page = (await get(ann, address)).replace(
      /<(svg|pre|time|code|blockquote)[ >][^]*?<\/\1>|class="(sub )?error">[^<]*/g,
      '',
    );
    const labels = [...page.matchAll(/(?:aria-label|placeholder)="(.*?)"/g)].map(([, label]) => label);
    for (const word of `${textOf(page)} ${labels.join(' ')}`.match(/\b[a-z]{2,}\b/gi) ?? [])
      if (!run.includes(word)) words.add(word);
  }
  // What is left names a group, steps and jobs, or is the month of a date.
  const names = ['claims', 'cleared', 'reserve', 'approved', 'Jan', 'Dec'];
  expect([...words].filter((word) => !names.includes(word))).toEqual([]);
});
