import { instance } from '@viz-js/viz';
import { Flowchart, InvalidArgument, withFlow, Workchart } from 'typeorm-flowchart';
import { toDot, toMermaid, toSvg } from 'typeorm-flowchart/diagram';
import { operation } from 'typeorm-flowchart/operations';
import { chainOf, checkout, MARKUP, shipping, Ticket } from './subjects';
import { elementsOf, marked, textsOf } from './xml';

const nothing = () => undefined;
const moves = (...steps: [string | null, string | null, string][]) =>
  steps.map(([action, from, to]) => ({ chart: null, action, from, to }));
const takenArrows = (svg: string) =>
  [
    ...(elementsOf(svg).find(({ name }) => name === 'desc')?.text ?? '').matchAll(/From ([^.]*) \(taken\)/g),
  ].map(([, arrow]) => arrow);

describe('a class', () => {
  it('shows conditions, branches, timers, tasks and final states', () => {
    expect(toMermaid(Ticket)).toBe(`stateDiagram-v2
  accTitle: Ticket
  direction LR
  new
  state "open<br>task#58; answer, due in 2 days" as open
  state "Waiting for customer" as waiting
  resolved
  closed
  state n6 <<choice>>
  [*] --> new
  new --> n6: triage<br>spamOrNot?
  n6 --> open
  n6 --> closed
  open --> waiting: ask
  waiting --> open: reply
  resolved --> open: reply
  open --> resolved: resolve<br>[answered and condition]
  open --> open: remind<br>[else]
  waiting --> closed: close<br>after 14 days
  resolved --> closed: close<br>after 5 days
  closed --> [*]
`);
  });

  it('has the same words in SVG as Graphviz draws from its DOT', async () => {
    const drawn = (await instance()).renderString(toDot(Ticket), { format: 'svg' });
    expect(textsOf(await toSvg(Ticket)).sort()).toEqual(textsOf(drawn).sort());
    expect(textsOf(drawn)).toEqual(expect.arrayContaining(['spamOrNot', 'after 14 days', '[else]']));
  });

  it('carries counts and links, also of a stored state that the chart lacks', async () => {
    const svg = await toSvg(Ticket, {
      counts: { open: 1200, gone: 2 },
      link: (state) => `/t?state=${state}&x="`,
    });
    const links = elementsOf(svg).filter(({ name }) => name === 'a');
    expect(links).toHaveLength(6);
    expect(links[1]?.attributes.href).toBe('/t?state=open&x="');
    expect(textsOf(svg).join('|')).toMatch(
      /new\|0\|open\|[^|]+\|1,200\|.*gone\|not in the chart\|2\|spamOrNot$/,
    );
    expect(elementsOf(svg)[0]?.attributes).toMatchObject({ role: 'group', 'aria-label': 'Ticket' });
  });

  it('needs nothing in SVG that a content security policy forbids, and no id', async () => {
    const elements = elementsOf(await toSvg(checkout)).concat(elementsOf(await toSvg(Ticket)));
    expect(new Set(elements.map(({ name }) => name))).toEqual(
      new Set(['svg', 'desc', 'rect', 'g', 'path', 'text', 'polygon']),
    );
    expect(
      elements
        .flatMap(({ attributes }) => Object.keys(attributes))
        .filter((key) => /^(style|id|on)/.test(key)),
    ).toEqual([]);
  });

  it('draws a named chart, numeric states, and a class with only work', async () => {
    enum Payment {
      Due,
      Paid,
    }
    @Flowchart({
      chart: 'payment',
      stateColumn: 'payment',
      actions: { pay: { from: Payment.Due, to: Payment.Paid } },
    })
    class Invoice extends withFlow({ chart: 'payment', states: Payment, actions: ['pay'] }) {
      payment = Payment.Due;
    }
    expect(marked(await toSvg(new Invoice()), 'current')).toEqual(['0']);
    expect(toMermaid(Invoice, { chart: 'payment' })).toContain('n1 --> n2: pay');

    @Workchart({ workowners: { user: { deadline: '3 days' } } })
    class Chore extends withFlow({ delegates: ['sweep'], owners: { user: () => Invoice } }) {}
    expect(textsOf(await toSvg(Chore))).toEqual(['sweep', 'task, due in 3 days']);
  });
});

describe('an entity', () => {
  it('has its state and the moves of its history highlighted', async () => {
    const ticket = Object.assign(new Ticket(), { processStatus: 'waiting' });
    const history = [
      ...moves([null, null, 'new'], ['triage', 'new', 'open'], ['ask', 'open', 'waiting']),
      { chart: 'other', action: 'close', from: 'resolved', to: 'closed' },
    ];
    const svg = await toSvg(ticket, { history });
    expect(marked(svg, 'current')).toEqual(['Waiting for customer']);
    expect(marked(svg, 'visited')).toEqual(['new', 'open', 'spamOrNot']);
    expect(takenArrows(svg)).toEqual([
      'start to new',
      'new to spamOrNot: triage',
      'spamOrNot to open',
      'open to Waiting for customer: ask',
    ]);
    expect(toMermaid(ticket, { history })).toContain('class waiting current');
  });

  it('shows its last move when there is no history', async () => {
    const ticket = Object.assign(new Ticket(), { processStatus: 'open' });
    await ticket.ask();
    expect(takenArrows(await toSvg(ticket))).toEqual(['open to Waiting for customer: ask']);
  });

  it('is drawn in a state that the chart lacks', async () => {
    expect(marked(await toSvg(Object.assign(new Ticket(), { processStatus: 'lost' })), 'current')).toEqual([
      'lost',
    ]);
  });
});

describe('an operation', () => {
  it('shows waits and detached parts, but no argument of a command', () => {
    expect(toMermaid(shipping)).toBe(`flowchart TB
  accTitle: shipping
  n0(("start"))
  n1("label<br>command")
  n2{{"and"}}
  n4(["shipped<br>awaits the signal<br>within 3 days"])
  n5(["sleep<br>1 day"])
  n6(["confirm<br>task for a person"])
  n7((("end")))
  subgraph g0 ["detach#58; not awaited"]
    n3("track")
  end
  n0 --> n1
  n1 --> n2
  n2 --> n3
  n2 --> n4
  n4 --> n5
  n5 --> n6
  n6 --> n7
`);
  });

  const traced = async (total: number, express = false) =>
    toSvg(checkout, { history: (await checkout.call({ total, express, items: ['a'] })).trace });

  it('marks the case of a branch that a call took, and the loop that it went round', async () => {
    const slow = takenArrows(await traced(5));
    expect(slow).toEqual(
      expect.arrayContaining(['branch to fork: otherwise', 'choice to notify: again', 'choice to end: done']),
    );
    expect(slow.join()).not.toMatch(/courier|yes/);
    const fast = takenArrows(await traced(5, true));
    expect(fast).toContain('branch to book courier: true');
    expect(fast.join()).not.toContain('otherwise');
  });

  it('marks an early finish, and a failure with what was undone', async () => {
    expect(takenArrows(await traced(0))).toEqual([
      'start to reserve',
      'reserve to finish',
      'finish to end: yes',
    ]);
    const failed = await traced(-1);
    expect(marked(failed, 'failed')).toEqual(['charge']);
    expect(textsOf(failed)).toContain('undone');
    expect(takenArrows(failed).at(-1)).toBe('finish to charge: no');
  });

  it('goes round a block that was skipped, and ends a nested operation at its own finish', async () => {
    const inner = operation('inner')
      .finishIf(() => true)
      .step('never', nothing);
    const outer = operation('outer')
      .each([1], (body) => body.step('unused', nothing), { if: () => false })
      .step('nested', inner)
      .step('last', nothing);
    const svg = await toSvg(outer, { history: (await outer.call({})).trace });
    expect(takenArrows(svg)).toEqual(['start to finish: skipped', 'finish to last: yes', 'last to end']);
  });

  it('may be empty', async () => {
    expect(
      elementsOf(await toSvg(operation('idle'))).filter(({ attributes }) => attributes.class === 'fc-line'),
    ).toHaveLength(1);
  });
});

describe('markup in names and labels', () => {
  const labelled = chainOf(
    MARKUP.map((_, index) => `s${index}`),
    (state) => MARKUP[Number(state.slice(1))],
  );

  it('stays text in SVG', async () => {
    const svg = await toSvg(labelled, { title: MARKUP[0] });
    const unbroken = textsOf(svg).join('').replaceAll(' ', '');
    for (const text of MARKUP) expect(unbroken).toContain(text.replaceAll(' ', ''));
    expect(elementsOf(svg)[0]?.attributes['aria-label']).toBe(MARKUP[0]);
  });

  it('stays text in DOT', async () => {
    const drawn = (await instance()).renderString(
      toDot(labelled, { title: MARKUP[2], link: () => '/?a=1&b="<\\' }),
      { format: 'svg' },
    );
    expect(textsOf(drawn).sort()).toEqual([...MARKUP, ...MARKUP].sort());
  });

  it('leaves SVG well-formed with control characters, and cuts a very long label', async () => {
    const svg = await toSvg(chainOf(['a'], () => `x\0\x1b\ud800\uffff${'y'.repeat(10_000)}`));
    expect(textsOf(svg).at(-1)).toMatch(/^y{10,40}…$/);
  });
});

describe('mistakes', () => {
  it.each([
    [() => toDot({} as never), /takes a class with a chart.*not a plain object/],
    [() => toDot(null as never), /not null/],
    [() => toDot(Date as never), /Date has no chart/],
    [() => toDot({ operation: 'gone', position: [] } as never), /does not carry the steps of "gone"/],
    [() => toDot(Ticket, { chart: 'payment' }), /no chart "payment"/],
    [() => toDot(Ticket, { history: Promise.resolve([]) as never }), /await flow.history/],
    [() => toDot(Ticket, { colour: 'red' } as never), /no option "colour"/],
    [() => toDot(Ticket, { link: () => ' java\tscript:alert(1)' }), /relative address/],
  ])('are named: %#', (draw, message) => {
    expect(draw).toThrow(InvalidArgument);
    expect(draw).toThrow(message);
  });

  it('refuses an SVG that is too large to lay out, and still gives its DOT', async () => {
    const huge = chainOf(Array.from({ length: 300 }, (_, index) => `s${index}`));
    await expect(toSvg(huge)).rejects.toThrow(/301 nodes.*DOT or Mermaid/);
    expect(toDot(huge)).toContain('s299 -> s0');
  });
});
