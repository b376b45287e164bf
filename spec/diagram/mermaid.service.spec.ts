import { execFileSync } from 'node:child_process';
import { type Browser, chromium, type Page } from 'playwright-core';
import { toMermaid } from 'typeorm-flowchart/diagram';
import { operation } from 'typeorm-flowchart/operations';
import { chainOf, checkout, Claim, MARKUP, shipping, Ticket } from './subjects';

let browser: Browser;
let page: Page;

beforeAll(async () => {
  browser = await chromium.launch({
    executablePath: execFileSync('which', ['chromium'], { encoding: 'utf8' }).trim(),
  });
  page = await browser.newPage();
  await page.addScriptTag({ path: require.resolve('mermaid/dist/mermaid.min.js') });
});
afterAll(() => browser?.close());

/** The labels that Mermaid draws for a diagram, and the elements inside them. */
function drawn(source: string): Promise<{ labels: string[]; tags: string[] }> {
  return page.evaluate(`(async () => {
    await mermaid.parse(${JSON.stringify(source)});
    document.body.innerHTML = (await mermaid.render('diagram', ${JSON.stringify(source)})).svg;
    const labels = [...document.querySelectorAll('foreignObject')];
    return {
      labels: labels.map((label) => label.firstChild.innerText.trim()).filter(Boolean).sort(),
      tags: [...new Set(labels.flatMap((label) => [...label.querySelectorAll('*')].map(({ localName }) => localName)))].sort(),
    };
  })()`);
}

it('is a real test, as Mermaid refuses what is not its language', async () => {
  await expect(drawn('flowchart TB\n  a --> end\n')).rejects.toThrow(/Parse error/);
});

it('draws a highlighted entity, an operation and a trace', async () => {
  const ticket = new Ticket();
  await ticket.triage();
  expect((await drawn(toMermaid(ticket, { counts: { open: 3 } }))).labels).toEqual(
    expect.arrayContaining(['open (3)\ntask: answer, due in 2 days', 'resolve\n[answered and condition]']),
  );
  expect((await drawn(toMermaid(shipping))).labels).toContain('detach: not awaited');
  const { trace } = await checkout.call({ total: 1, express: true, items: ['a'] });
  expect((await drawn(toMermaid(checkout, { history: trace }))).labels).toContain('book courier');
});

it('draws parents within parents, with their tasks and timers', async () => {
  expect((await drawn(toMermaid(Claim))).labels).toEqual(
    expect.arrayContaining([
      'Being handled / task: watch / abandon after 30 days',
      'repair',
      'any state',
      'test\nautomatic',
    ]),
  );
});

it('draws states whose names are keywords, or no identifiers', async () => {
  const states = [
    'end',
    'In review',
    'état',
    'state',
    'note',
    'class',
    'default',
    'root',
    'redirection',
    'LR',
    'n1',
    'toString',
    'in-transit',
    'on_hold',
    'click',
    'style',
    '2fa',
  ];
  const { labels } = await drawn(toMermaid(chainOf(states)));
  expect(labels.filter((label) => label !== 'go')).toEqual([...states].sort());
});

it('keeps markup as text in states and on arrows', async () => {
  const labelled = chainOf(
    MARKUP.map((_, index) => `s${index}`),
    (state) => MARKUP[Number(state.slice(1))],
  );
  expect(await drawn(toMermaid(labelled, { title: MARKUP.join(' ') }))).toEqual({
    labels: [...MARKUP, ...MARKUP].sort(),
    tags: ['div', 'p', 'span'],
  });
});

it('keeps markup as text in steps, blocks and cases', async () => {
  const cases = Object.fromEntries(
    MARKUP.map((name) => [
      name,
      (body: any) =>
        body.within(
          () => undefined,
          (inner: any) => inner.step(name, () => undefined),
          { name },
        ),
    ]),
  );
  expect(await drawn(toMermaid(operation('marked').branch(() => '', cases)))).toEqual({
    labels: [...MARKUP, ...MARKUP, ...MARKUP, 'start', 'branch', 'otherwise', 'end'].sort(),
    tags: ['div', 'p', 'span'],
  });
});
