import 'reflect-metadata';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { instance } from '@viz-js/viz';
import fc from 'fast-check';
import { Flowchart, withFlow } from 'typeorm-flowchart';
import { toDot, toMermaid, toSvg } from 'typeorm-flowchart/diagram';
import { PurchaseRequest } from '../../samples/purchasing/entities';
import { Claim, MARKUP } from './subjects';
import { elementsOf, textsOf } from './xml';

type Box = Record<'x' | 'y' | 'width' | 'height', number>;

const withClass = (svg: string, name: string) =>
  elementsOf(svg).filter(({ attributes }) => attributes.class?.split(' ').includes(name));
const descriptionOf = (svg: string) => elementsOf(svg).find(({ name }) => name === 'desc')?.text ?? '';

function boxOf(svg: string, name: string): Box {
  const group = elementsOf(svg).find(
    ({ attributes }) => (attributes['data-state'] ?? attributes['data-parent']) === name,
  );
  const { x, y, width, height } = group?.children[0]?.attributes ?? {};
  return { x: Number(x), y: Number(y), width: Number(width), height: Number(height) };
}

/** How far a point is outside a box. It is negative inside. */
const distance = (box: Box, [x = NaN, y = NaN]: number[]) =>
  Math.max(box.x - x, x - box.x - box.width, box.y - y, y - box.y - box.height);
const contains = (outer: Box, { x, y, width, height }: Box) =>
  distance(outer, [x, y]) < 0 && distance(outer, [x + width, y + height]) < 0;

/** The tail and the tip of the arrow with that name. */
function endsOf(svg: string, name: string) {
  const arrow = withClass(svg, 'fc-edge').find(({ children }) => children[2]?.text === name);
  const [tail = [], tip = []] = [0, 1].map((index) =>
    /^M([-\d.]+),([-\d.]+)/
      .exec(arrow?.children[index]?.attributes.d ?? '')
      ?.slice(1)
      .map(Number),
  );
  return { tail, tip };
}

it('Mermaid has a parent as a composite state, with its timer and the arrows at its border', () => {
  expect(toMermaid(PurchaseRequest)).toBe(`stateDiagram-v2
  accTitle: PurchaseRequest
  direction LR
  draft
  state "onHold<br>hold#58; clocks stop" as onHold
  approved
  rejected
  state "inReview / expire after 10 days" as inReview {
    state "board<br>task#58; directors, quorum 2, due in 3 days" as board
    state "withManager<br>task#58; managerReview, due in 3 days" as withManager
    state "checks<br>task#58; finance, due in 3 days<br>task#58; legal, due in 3 days" as checks
    [*] --> withManager
  }
  [*] --> draft
  draft --> inReview: submit
  withManager --> approved: waive<br>automatic<br>[isSmall]
  withManager --> checks: endorse
  checks --> board: clear<br>automatic<br>[workDone(finance, legal)]
  board --> approved: approve
  inReview --> rejected: reject
  inReview --> rejected: expire<br>after 10 days
  inReview --> onHold: hold
  onHold --> inReview: resume<br>resumes the last state
`);
});

it('the picture in the docs is the SVG of the purchasing sample', async () => {
  const picture = readFileSync(join(__dirname, '../../docs/images/purchasing.svg'), 'utf8');
  expect(picture.trim()).toBe(await toSvg(PurchaseRequest));
});

it('DOT has a parent as a cluster, which Graphviz draws with the words of the SVG and no warning', async () => {
  const dot = toDot(Claim);
  expect(dot).toMatch(/^ +new -> \w+ \[label="open", lhead=cluster_active\];$/m);
  expect(dot).toMatch(
    /^ +\w+ -> done \[label="abandon\\nafter 30 days", style=dashed, ltail=cluster_active\];$/m,
  );
  const { output = '', errors } = (await instance()).render(dot, { format: 'svg' });
  expect(errors).toEqual([]);
  expect(textsOf(output).sort()).toEqual(textsOf(await toSvg(Claim)).sort());
});

it.each(['right', 'down'] as const)(
  'an arrow starts or ends at the border of its box, going %s',
  async (direction) => {
    const svg = await toSvg(PurchaseRequest, { direction });
    const box = boxOf(svg, 'inReview');
    const onBorder = [
      ...['submit', 'resume'].map((name) => endsOf(svg, name).tip),
      ...['reject', 'expire', 'hold'].map((name) => endsOf(svg, name).tail),
    ];
    for (const point of onBorder) expect(Math.abs(distance(box, point))).toBeLessThan(3);
    expect(Math.abs(distance(boxOf(svg, 'onHold'), endsOf(svg, 'resume').tail))).toBeLessThan(3);
    expect(distance(box, endsOf(svg, 'approve').tail)).toBeLessThan(-3);
  },
);

it('the SVG marks automatic moves, holds and resuming by class', async () => {
  const svg = await toSvg(PurchaseRequest);
  const namesOf = (name: string) =>
    withClass(svg, name).map(({ children }) => children.find((child) => child.name === 'text')?.text);
  expect(['fc-auto', 'fc-hold', 'fc-resume', 'fc-timer'].map(namesOf)).toEqual([
    ['waive', 'clear'],
    ['onHold'],
    ['resume'],
    ['expire'],
  ]);
});

it('a move inside a parent stays inside its box, and a task or timer is shown where it was declared', async () => {
  const words = descriptionOf(await toSvg(Claim));
  for (const sentence of [
    'Being handled, task: watch, abandon after 30 days, contains triage, paused, repair.',
    'testing, task: verify, abandon after 2 days.',
    'From start to imported.',
    'From repair to triage: restart.',
    'From any state of repair to fixing: retry.',
    'From last state to testing.',
    'From branch to repair.',
  ])
    expect(words).toContain(sentence);
  expect(words.match(/task: watch|to done: abandon/g)).toHaveLength(2);
});

it("an entity's path marks the arrows of its parents, and the boxes that it is in", async () => {
  const history = [
    { chart: null, action: null, from: null, to: 'imported' },
    { chart: null, action: 'sort', from: 'imported', to: 'fixing' },
    { chart: null, action: 'pause', from: 'fixing', to: 'paused' },
  ];
  const svg = await toSvg(Object.assign(new Claim(), { processStatus: 'paused' }), { history });
  expect([...descriptionOf(svg).matchAll(/From ([^.]*) \(taken\)/g)].map(([, arrow]) => arrow)).toEqual([
    'start to imported',
    'imported to branch: sort',
    'start of repair to fixing',
    'branch to repair',
    'repair to paused: pause',
  ]);
  expect(withClass(svg, 'fc-active').map(({ attributes }) => attributes['data-parent'])).toEqual(['active']);
});

it("a parent's name and label stay text, also where they are keywords or markup", async () => {
  const label = MARKUP[0] as string;
  @Flowchart({ flowstates: { end: { label } }, actions: { go: { from: 'a', to: 'end' } } })
  class Odd extends withFlow({ states: ['a', 'b'], parents: { end: ['b'] }, actions: ['go'] }) {}
  expect(descriptionOf(await toSvg(Odd))).toContain(`From a to ${label}: go.`);
  expect(toMermaid(Odd)).toMatch(/^ +state "[^"<]+" as (n\d+) \{$[^]*^ +a --> \1: go$/m);
});

it('any nested chart is laid out with each state inside its parents, and with every arrow', async () => {
  const states = ['a', 'b', 'c', 'd', 'e', 'f'];
  const parents = { inner: ['b', 'c'], outer: ['inner', 'd'], other: ['e', 'f'] };
  const place = fc.constantFrom(...states, ...Object.keys(parents));
  const rule = fc.oneof(
    fc.record({ from: place, to: place }),
    fc.record({ from: place, to: fc.constantFrom(...Object.keys(parents)), resume: fc.constant(true) }),
    fc.record({ from: place, to: fc.tuple(place, place), branch: fc.constant(() => 'a') }),
  );
  const charts = fc.array(rule, { minLength: 1, maxLength: 12 });
  await fc.assert(
    fc.asyncProperty(charts, fc.constantFrom('right', 'down'), async (rules, direction) => {
      const actions = Object.fromEntries(rules.map((each, index) => [`go${index}`, { ...each }]));
      class Random extends withFlow({ states, parents, actions: Object.keys(actions) }) {}
      Flowchart({ actions } as never)(Random);
      const svg = await toSvg(Random, { direction });
      for (const [parent, members] of Object.entries(parents))
        for (const member of members) expect(contains(boxOf(svg, parent), boxOf(svg, member))).toBe(true);
      expect(textsOf(svg)).toEqual(expect.arrayContaining(Object.keys(actions)));
      for (const { attributes } of withClass(svg, 'fc-line'))
        expect(attributes.d).toMatch(/^M[-\d.,]+C[-\d., ]+$/);
    }),
    { seed: 15, numRuns: 30 },
  );
});
