import { execFileSync } from 'node:child_process';
import axe from 'axe-core';
import express from 'express';
import { type Browser, type BrowserContextOptions, chromium, type Page } from 'playwright-core';
import { MARKUP, outside } from './claims';
import { listen } from './listen';
import { useOffice } from './office';

const office = useOffice();
const { db, people } = office;
let browser: Browser;
let origin: string;
let complaints: string[];

beforeAll(async () => {
  browser = await chromium.launch({
    executablePath: execFileSync('which', ['chromium'], { encoding: 'utf8' }).trim(),
    args: ['--disable-gpu', '--disable-quic'],
  });
  origin = await listen(express().use('/flow', office.ui({ authorize: () => true }).handler));
});
beforeEach(() => void (complaints = []));
afterEach(async () => {
  for (const context of browser.contexts()) await context.close();
  expect([...complaints, ...db.errors.filter((error) => !String(error).includes('It is down'))]).toEqual([]);
});
afterAll(() => browser?.close());

async function open(user: string, path: string, options: BrowserContextOptions = {}) {
  const context = await browser.newContext({ timezoneId: 'UTC', ...options });
  await context.addCookies([{ name: 'user', value: user, url: origin }]);
  const page = await context.newPage();
  page.on('pageerror', ({ message }) => complaints.push(message));
  page.on(
    'console',
    (message) => /Content Security Policy/.test(message.text()) && complaints.push(message.text()),
  );
  await page.goto(`${origin}/flow${path}`);
  return page;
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

test('a state on the board opens its records, by keyboard', async () => {
  await office.claim(undefined, { title: 'Hail' });
  const page = await open('ann', '/board');
  await page.keyboard.press('Tab');
  expect(await textOf(page, ':focus')).toBe('Skip to the content');
  await page.keyboard.press('Enter');
  for (let step = 0; step < 7; step++) await page.keyboard.press('Tab');
  expect(await page.locator('svg a:focus').count()).toBe(1);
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
  await page.getByLabel('attic').check();
  await page.getByLabel('Door password').fill('sesame');
  await press(page, 'Launch');
  expect(await page.locator(':focus').getAttribute('name')).toBe('input.contacts');
  expect(await page.content()).not.toContain('sesame');

  await page.getByLabel('Contacts').fill('Eve\nMax');
  await page.getByLabel('Door password').fill('sesame');
  await press(page, 'Launch');
  expect(await page.content()).not.toContain('sesame');
  expect((await db.flow.runs.list({ operation: 'inspection' })).items[0]?.data).toEqual({
    ...{ at: new Date('2026-03-01T00:30Z'), hours: 1.5, urgent: true },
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

test.each([
  ['a light desktop', { colorScheme: 'light', viewport: { width: 1280, height: 800 } }],
  ['a dark phone', { colorScheme: 'dark', viewport: { width: 360, height: 740 } }],
] as const)(
  'on %s every page passes axe, fits the screen and keeps markup as text',
  async (_, options) => {
    const [{ path, workId }, { claimId }] = [await office.claim(people.ann), await office.failedJob()];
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
      ];
    })()`);
      faults.push(...found.map((fault) => `${name}: ${fault}`));
    }
    const paths = [
      '/',
      '/board',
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
      '/nowhere',
      `/work/${workId}`,
    );
    for (const address of paths) {
      await page.goto(`${origin}/flow${address}`);
      await inspect(address);
    }
    await press(page, 'Approve');
    await inspect('a refused form');
    expect(faults).toEqual([]);
  },
  180_000,
);
