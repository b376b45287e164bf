import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { resolve } from 'node:path';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import axe from 'axe-core';
import express from 'express';
import { type Browser, type BrowserContextOptions, chromium, type Page } from 'playwright-core';
import { stagePurchasing } from '../../samples/helpdesk/demo-purchasing';
import {
  describe as titleOf,
  type Employee,
  type PurchaseRequest,
  purchasingEntities,
} from '../../samples/purchasing/entities';
import { Claim, MARKUP, outside } from './claims';
import { listen } from './listen';
import { useOffice } from './office';

const office = useOffice(purchasingEntities);
const { db, people } = office;
let browser: Browser;
let origin: string;
let complaints: string[];
/** Each has cookies of its own. Opening one starts a process, so later tests use it again. */
const tabs: { kind: string; page: Page; isTaken: boolean }[] = [];
/** The same console with the default permissions. */
let plainOrigin: string;
/** While it is set, a post is answered only once the next one has come, as on a slow line. */
let holdPosts: { count: number } | undefined;

beforeAll(async () => {
  browser = await chromium.launch({
    executablePath: execFileSync('which', ['chromium'], { encoding: 'utf8' }).trim(),
    args: [
      '--disable-gpu',
      '--disable-quic',
      '--disable-site-isolation-trials',
      '--disable-smooth-scrolling',
    ],
  });
  const slowLine: express.Handler = (request, response, next) => {
    const held = request.method === 'POST' ? holdPosts : undefined;
    if (held && ++held.count === 1) {
      const end = response.end.bind(response);
      response.end = ((...rest) => void waitFor(() => held.count > 1).then(() => end(...rest))) as never;
    }
    next();
  };
  origin = await listen(
    express()
      .use(slowLine)
      .use('/flow', office.ui({ authorize: () => true }).handler),
  );
  plainOrigin = await listen(office.ui({ loginUrl: '/login' }).handler);
});
beforeEach(() => void (complaints = []));
afterEach(() => {
  for (const tab of tabs) tab.isTaken = false;
  expect([...complaints, ...db.errors.filter((error) => !String(error).includes('It is down'))]).toEqual([]);
});
afterAll(() => browser?.close());

async function newPage(options: BrowserContextOptions) {
  const page = await browser.newPage({ timezoneId: 'UTC', ...options });
  page.on('pageerror', ({ message }) => complaints.push(message));
  page.on(
    'console',
    (message) => /Content Security Policy/.test(message.text()) && complaints.push(message.text()),
  );
  return page;
}

async function open(user: string, path: string, given: BrowserContextOptions = {}) {
  const options = { javaScriptEnabled: true, ...given };
  const kind = JSON.stringify(options);
  let tab = tabs.find((other) => other.kind === kind && !other.isTaken);
  if (!tab) tabs.push((tab = { kind, page: await newPage(options), isTaken: true }));
  tab.isTaken = true;
  const { page } = tab;
  await page.context().clearCookies();
  await page.context().addCookies([{ name: 'user', value: user, url: origin }]);
  await page.goto(`${origin}/flow${path}`);
  return page;
}

async function waitFor(condition: () => boolean) {
  for (let waited = 0; !condition() && waited < 5000; waited += 10) await sleep(10);
}

/** Both clicks reach the server, and the browser drops the first answer. */
async function doubleClick(page: Page, name: string) {
  const button = page.getByRole('button', { name, exact: true });
  await button.scrollIntoViewIfNeeded();
  const { x, y } = (await button.boundingBox())!;
  const held = (holdPosts = { count: 0 });
  await go(page, async () => {
    await page.mouse.click(x + 8, y + 8);
    await waitFor(() => held.count > 0);
    await page.mouse.click(x + 8, y + 8);
  });
  holdPosts = undefined;
  expect([held.count, await page.locator('[role=alert]').count()]).toEqual([2, 0]);
}

/** Does what leads to another page, and waits for that page. */
async function go(page: Page, step: () => Promise<unknown>) {
  await Promise.all([page.waitForEvent('load'), step()]);
}

const press = (page: Page, name: string) =>
  go(page, () => page.getByRole('button', { name, exact: true }).click());
const follow = (page: Page, name: string) =>
  go(page, () => page.getByRole('link', { name, exact: true }).click());
const unfold = (page: Page, hasText: string) => page.locator('summary', { hasText }).click();
const textOf = async (page: Page, selector: string) =>
  (await page.locator(selector).innerText()).replace(/\s+/g, ' ');

describe.each([
  ['on', true],
  ['off', false],
])('with JavaScript %s', (word, javaScriptEnabled) => {
  test("claim an item, get a field's error, complete it, and find it on the timeline", async () => {
    const title = `Flood ${word}`;
    const { id } = await office.claim(undefined, { title });
    const page = await open('bob', '', { javaScriptEnabled });
    await press(page, `Claim: ${title}`);
    expect(await textOf(page, '[role=status]')).toContain('Claimed');
    await follow(page, `Complete: ${title}`);
    expect(await page.getByRole('button', { name: /^Deny/ }).isDisabled()).toBe(true);
    expect(await textOf(page, '.barred')).toContain(`Too small to deny ${MARKUP}`);

    const form = page.locator('details[open]');
    await form.getByLabel('Reason').fill('No');
    await form.getByLabel('Method').selectOption('credit');
    await form.getByLabel('Note').fill(`\nFirst\n${MARKUP}`);
    await press(page, 'Approve');
    expect(await textOf(page, '.field:has([aria-invalid])')).toBe(
      'Reason reason must be longer than or equal to 3 characters',
    );
    expect(await form.getByLabel('Method').inputValue()).toBe('credit');
    expect(await form.getByLabel('Note').inputValue()).toBe(`\nFirst\n${MARKUP}`);

    db.advance('5m');
    await form.getByLabel('Reason').fill('Storm cover');
    await press(page, 'Approve');
    const timeline = await textOf(page, '.timeline');
    expect(timeline).toContain(`Approve In review ${MARKUP} → approved by Bob 5 Jan, 09:05`);
    expect(timeline).toContain(`Reason Storm cover Method credit First ${MARKUP}`);
    expect(timeline).toContain('Check claimed by Bob');
    expect((await office.load(id)).currentState).toBe('approved');
  });

  test('lose a claim to someone else, and be told so', async () => {
    const title = `Fire ${word}`;
    const { workId } = await office.claim(undefined, { title });
    const [ann, bob] = [
      await open('ann', '', { javaScriptEnabled }),
      await open('bob', '', { javaScriptEnabled }),
    ];
    await press(bob, `Claim: ${title}`);
    await press(ann, `Claim: ${title}`);
    expect(await textOf(ann, '[role=alert]')).toContain('Someone else took this task first');
    expect(await ann.getByRole('link', { name: title }).count()).toBe(0);
    expect((await db.flow.work.get(workId))?.owner).toEqual(people.bob);
  });

  test('reassign an item', async () => {
    const { workId } = await office.claim(people.ann);
    const page = await open('ann', `/work/${workId}`, { javaScriptEnabled });
    await unfold(page, 'Reassign');
    await page.getByRole('combobox', { name: 'To' }).selectOption({ label: 'Bob' });
    await press(page, 'Reassign');
    expect(await textOf(page, '.timeline')).toContain(`Check assigned to Bob by Ann ${MARKUP}`);
  });

  test('retry a failed job', async () => {
    const { id } = await office.failedJob();
    const page = await open('ann', '', { javaScriptEnabled });
    await follow(page, 'Jobs');
    expect(await textOf(page, 'tbody')).toContain(`It is down ${MARKUP}`);
    await press(page, 'Retry: approved');
    expect(await textOf(page, 'main')).toContain('No failed jobs');
    outside.isDown = false;
    await db.flow.jobs.runDue();
    expect((await db.flow.jobs.get(id))?.status).toBe('completed');
  });

  test('launch, signal and cancel a run', async () => {
    outside.isDown = false;
    const page = await open('ann', '/runs', { javaScriptEnabled });
    const afterWorker = async () => {
      await db.flow.jobs.runDue();
      await page.reload();
    };
    await follow(page, 'Launch and definitions');
    await follow(page, 'Payout');
    await page.getByLabel('Payee').fill('Eve');
    await press(page, 'Launch');
    await afterWorker();
    expect(await textOf(page, '.title')).toContain('Waiting');

    await page.getByLabel('Reference').fill('R-17');
    await press(page, 'Send signal');
    await afterWorker();
    expect(await page.locator('.fc-current').textContent()).toContain('countersign');
    expect(await textOf(page, 'main')).toContain('"reference": "R-17"');

    await unfold(page, 'Cancel');
    await press(page, 'Cancel the run');
    await afterWorker();
    expect(await textOf(page, '.title')).toContain('Cancelled');
  });
});

describe('a double click', () => {
  const options = { javaScriptEnabled: false };

  test('claims one item, and claims, lends and acts with success', async () => {
    await db.flow.bulk(Claim, 'archive');
    const [first, second] = [await office.claim(), await office.claim(undefined, { title: 'Twice' })];
    const page = await open('ann', '', options);
    await doubleClick(page, 'Claim next');
    expect((await db.flow.work.list({ owner: people.ann })).items).toMatchObject([{ id: first.workId }]);
    await unfold(page, 'Lend');
    await page.getByRole('combobox', { name: 'To' }).selectOption({ label: 'Bob' });
    await doubleClick(page, 'Lend');
    await follow(page, '← Back to the list');
    await doubleClick(page, 'Claim: Twice');
    await follow(page, 'Twice');
    await unfold(page, 'Archive');
    await doubleClick(page, 'Archive');
    expect((await office.load(second.id)).currentState).toBe('archived');
  });

  test('launches one run, sends one signal and retries with success', async () => {
    const runs = async () => (await db.flow.runs.list({ operation: 'payout' })).items;
    const before = (await runs()).length;
    const page = await open('ann', '/definitions/payout', options);
    await page.getByLabel('Payee').fill('Eve');
    await doubleClick(page, 'Launch');
    await db.flow.jobs.runDue();
    await page.reload();
    await page.getByLabel('Reference').fill('R-17');
    await doubleClick(page, 'Send signal');
    const after = await runs();
    expect([after.length - before, after[0]!.keptSignals]).toEqual([1, undefined]);
    await db.flow.jobs.runDue();
    await page.reload();
    await doubleClick(page, 'Retry');
    await db.flow.runs.kill(after[0]!.id);
  });
});

describe('a stale tab', () => {
  test('that assigns is told who has the task now', async () => {
    const { workId } = await office.claim();
    const page = await open('ann', `/work/${workId}`);
    await db.flow.work.claim(workId, people.bob);
    await unfold(page, 'Assign');
    await page.getByRole('combobox', { name: 'To' }).selectOption({ label: `Ann ${MARKUP}` });
    await press(page, 'Assign');
    expect(await textOf(page, '[role=alert]')).toContain('Bob has it now');
    expect((await db.flow.work.get(workId))?.owner).toEqual(people.bob);
  });

  test('keeps its text past an expired sign-in, and past a record that has moved on', async () => {
    const { id, workId } = await office.claim(people.ann);
    const page = await open('ann', '');
    await page.goto(`${plainOrigin}/flow/work/${workId}`);
    await page.getByLabel('Reason').fill('A long answer');
    const cookies = await page.context().cookies();
    await page.context().clearCookies();
    await press(page, 'Approve');
    expect(await textOf(page, '[role=alert]')).toContain('Your sign-in has expired');

    await page.context().addCookies(cookies);
    await (await office.load(id)).archiveAndSave();
    await press(page, 'Send again');
    expect(await textOf(page, '[role=alert]')).toBe('This task is finished already.');
    expect(await page.getByLabel('Reason').inputValue()).toBe('A long answer');
  });
});

test('ticked items are claimed by keyboard, and new work shows without disturbing the ticks', async () => {
  await db.flow.bulk(Claim, 'archive');
  for (const title of ['One', 'Two']) await office.claim(undefined, { title });
  const page = await open('bob', '');
  await page.getByRole('button', { name: 'Tick all' }).press('Enter');
  await page.getByLabel('Tick: Two').press('Space');
  db.advance('1m');
  await office.claim();
  await page.evaluate(`document.dispatchEvent(new Event('visibilitychange'))`);
  await page.getByRole('link', { name: 'New work has come' }).waitFor();
  expect(await page.locator(':focus').getAttribute('aria-label')).toBe('Tick: Two');
  await go(page, () => page.getByRole('button', { name: 'Claim ticked' }).press('Enter'));
  expect(await textOf(page, '[role=status]')).toMatch(/^1 of 1 done\. One \(\d+\): Claimed/);

  await page.goto(`${origin}/flow/?limit=1`);
  await follow(page, 'Next page');
  await follow(page, 'Two');
  await follow(page, '← Back to the list');
  expect(await textOf(page, 'tr:target')).toContain('Two');
});

test("the SLA page has the reader's days on a first visit", async () => {
  const page = await open('ann', '/sla', { timezoneId: 'Pacific/Honolulu' });
  await page.locator('input[name=until][value="2026-01-04"]').waitFor();
  expect(await textOf(page, 'footer')).toContain('Pacific/Honolulu');
});

test('a post that also reaches another process launches one run, which the worker of that process takes on', async () => {
  const setup = { options: { ...db.options, entities: [] }, now: db.now, userId: people.ann.id };
  const child = spawn(
    process.execPath,
    ['-r', './scripts/register.js', 'spec/console/second-process.ts', JSON.stringify(setup)],
    {
      cwd: resolve(__dirname, '../..'),
      stdio: ['pipe', 'pipe', 'inherit'],
    },
  );
  const ended = once(child, 'exit');
  try {
    const { value: other } = await createInterface(child.stdout)[Symbol.asyncIterator]().next();
    const body = new URLSearchParams({ operation: 'payout', 'input.payee': 'Both', once: 'key' });
    const answers = await Promise.all(
      [origin, other].map((host) =>
        fetch(`${host}/flow/runs`, {
          method: 'POST',
          body,
          redirect: 'manual',
          headers: { origin: host, cookie: 'user=ann' },
        }),
      ),
    );
    const [here, there] = answers.map(({ headers }) => headers.get('location'));
    expect(there).toBe(here);
    const id = /runs\/(.*)\?/.exec(here!)![1]!;
    await db.flow.runs.wait(id, { for: 'waiting' });
    const page = await open('ann', `/runs/${id}`);
    await page.getByLabel('Reference').fill('R-17');
    await press(page, 'Send signal');
    await db.flow.runs.wait(id, { for: 'waiting' });
    await page.reload();
    await follow(page, 'for a person');
    await press(page, 'Claim: Payout ' + id.slice(-8));
    await press(page, 'Complete');
    expect((await db.flow.runs.wait(id)).status).toBe('completed');
  } finally {
    child.kill();
    await ended;
  }
});

test('a state on the board opens its records, by keyboard', async () => {
  await office.claim(undefined, { title: 'Hail' });
  const page = await open('ann', '/board');
  await page.keyboard.press('Tab');
  expect(await textOf(page, ':focus')).toBe('Skip to the content');
  await page.keyboard.press('Enter');
  const focused = page.locator('svg a[href*="/Claim?"]:focus');
  for (let step = 0; step < 40 && (await focused.count()) === 0; step++) await page.keyboard.press('Tab');
  expect(await focused.count()).toBe(1);
  await go(page, () => page.keyboard.press('Enter'));
  expect(await textOf(page, 'tbody')).toContain('Hail');
});

test("times are in the reader's zone, and the server learns it", async () => {
  const { path } = await office.claim();
  const page = await open('ann', path, { timezoneId: 'America/St_Johns' });
  expect(await page.locator('time').first().innerText()).toBe('5 Jan, 05:30');
  expect(await (await page.reload())?.text()).toContain('5 Jan, 05:30');
});

test('every kind of control keeps its value past an error, but for a secret, and reaches the run', async () => {
  const page = await open('ann', '/definitions/inspection', { timezoneId: 'Asia/Tokyo' });
  await page.getByLabel('At', { exact: true }).fill('2026-03-01T09:30');
  await page.getByLabel('Urgent').check();
  await page.getByLabel('Insured').uncheck();
  await page.getByLabel('Floors').pressSequentially('10-15');
  await page.getByLabel('attic').check();
  await page.getByLabel('Door password').fill('sesame');
  await page.getByLabel('Until').pressSequentially('03');
  await page.getByRole('button', { name: 'Launch' }).click();
  expect(await textOf(page, '.field:has([aria-invalid])')).toMatch(/^Until.*incomplete/);
  await page.getByLabel('Until').fill('2026-03-02');
  await press(page, 'Launch');
  expect(await page.locator(':focus').getAttribute('name')).toBe('input.floors');
  expect(await page.locator(':focus').inputValue()).toBe('10-15');
  expect(await page.locator('[aria-invalid]').count()).toBe(2);
  expect(await page.getByLabel('Insured').isChecked()).toBe(false);
  expect(await page.content()).not.toContain('sesame');

  await page.getByLabel('Floors').fill('');
  await page.getByLabel('Contacts').fill('Eve\nMax');
  await page.getByLabel('Door password').fill('sesame');
  await press(page, 'Launch');
  expect(await page.content()).not.toContain('sesame');
  expect((await db.flow.runs.list({ operation: 'inspection' })).items[0]?.data).toEqual({
    ...{ at: new Date('2026-03-01T00:30Z'), hours: 1.5, urgent: true, insured: false, until: '2026-03-02' },
    ...{ rooms: ['attic'], contacts: ['Eve', 'Max'], doorPassword: 'sesame' },
  });
});

test("another site's form changes nothing, although the cookie goes with it", async () => {
  const { id, path } = await office.claim();
  const other = await listen((_, response) =>
    response
      .setHeader('content-type', 'text/html')
      .end(`<form method="post" action="${origin}/flow${path}/actions/archive"><button>Go</button></form>`),
  );
  const page = await open('ann', '');
  await page.goto(other);
  await press(page, 'Go');
  expect(await textOf(page, 'main')).toContain('posted from another site');
  expect((await office.load(id)).currentState).toBe('review');
});

let purchasing: Promise<Employee> | undefined;

test.each([
  ['a light desktop', { colorScheme: 'light', viewport: { width: 1280, height: 800 } }],
  ['a dark phone', { colorScheme: 'dark', viewport: { width: 360, height: 740 } }],
] as const)(
  'on %s every page passes axe, fits the screen and keeps markup as text',
  async (_, options) => {
    const [{ path, workId }, { id: jobId, claimId }] = [
      await office.claim(people.ann),
      await office.failedJob(),
    ];
    const runs = [await office.run(), await office.run('failed')].map((id) => `/runs/${id}`);
    db.advance('2h');
    const page = await open('ann', '', options);
    const faults: string[] = [];
    async function inspect(name: string) {
      await page.evaluate(axe.source);
      const found = await page.evaluate<string[]>(`(async () => {
      document.querySelectorAll('details').forEach((fold) => (fold.open = true));
      const { violations } = await axe.run({ resultTypes: ['violations'], preload: false });
      return [
        ...violations.map(({ id, impact, nodes }) => impact + ' ' + id + ' ' + nodes[0].html.slice(0, 120)),
        ...(document.querySelector('x-evil') ? ['markup'] : []),
        ...(document.documentElement.scrollWidth > innerWidth ? ['too wide'] : []),
        ...[...document.querySelectorAll('button, .button, input, select, textarea, summary, nav a, td a')]
          .filter((control) => innerWidth < 720 && control.checkVisibility())
          .filter(({ offsetWidth, offsetHeight }) => Math.min(offsetWidth, offsetHeight) < 44)
          .map((control) => 'too small ' + control.outerHTML.slice(0, 120)),
      ];
    })()`);
      faults.push(...found.map((fault) => `${name}: ${fault}`));
    }
    const paths = [
      '/',
      '/board',
      '/check',
      '/records/Claim',
      path,
      `/records/Claim/${claimId}`,
      '/sla',
      '/runs',
      ...runs,
    ];
    paths.push(
      '/definitions',
      '/definitions/reminder',
      '/definitions/inspection',
      '/jobs',
      `/jobs/${jobId}`,
      '/?status=completed',
      (await office.stranded()).path,
      '/nowhere',
      `/work/${workId}`,
    );
    for (const address of paths) {
      await page.goto(`${origin}/flow${address}`);
      await inspect(address);
    }
    await press(page, 'Approve');
    await inspect('a refused form');
    await page.getByLabel('Reason').fill(MARKUP);
    await page.context().clearCookies();
    await press(page, 'Approve');
    await inspect('an expired sign-in');

    // The requests are stored once, by whichever of the two tests runs first.
    const buyer = await (purchasing ??= stagePurchasing(db.flow, () => db.advance('1m')));
    const shop = await listen(
      office.ui({ authenticate: () => buyer, authorize: () => true, describe: titleOf }).handler,
    );
    const own = (await db.flow.work.list({ owner: buyer })).items;
    expect(own.map(({ delegate }) => delegate).sort()).toEqual(['directors', 'finance']);
    for (const { id, subject } of own) {
      for (const address of [`/work/${id}`, `/records/PurchaseRequest/${(subject as PurchaseRequest).id}`]) {
        await page.goto(`${shop}/flow${address}`);
        await inspect(address);
      }
    }

    expect(faults).toEqual([]);
  },
  180_000,
);
