import { describeChart, Flowchart, InvalidArgument, withFlow } from 'typeorm-flowchart';

const Review = withFlow({
  states: ['draft', 'checks', 'board', 'onHold'],
  parents: { inReview: ['checks', 'board'] },
  actions: ['submit', 'resume'],
});

@Flowchart({
  flowstates: { inReview: { label: 'In review', meta: { colour: 'amber' } }, onHold: { hold: true } },
  actions: {
    submit: { from: 'draft', to: 'inReview', label: 'Send', meta: { primary: true }, run: () => undefined },
    resume: { from: 'onHold', to: 'inReview', resume: true },
  },
})
@Flowchart({ chart: 'payment', stateColumn: 'payment', actions: { pay: { from: 'due', to: 'paid' } } })
class Request extends withFlow(Review, { chart: 'payment', states: ['due', 'paid'], actions: ['pay'] }) {
  payment = 'due';
}

describe('describeChart', () => {
  it('gives the states and parents by name, with label, parent and meta', () => {
    const { init, states } = describeChart(Request);
    expect([init, Object.keys(states)]).toEqual([
      'draft',
      ['draft', 'checks', 'board', 'onHold', 'inReview'],
    ]);
    expect(states).toMatchObject({
      checks: { label: null, parent: 'inReview', meta: null },
      onHold: { parent: null, hold: true },
      inReview: { label: 'In review', meta: { colour: 'amber' }, states: ['checks', 'board'] },
    });
  });

  it('gives the actions by name, with their transitions between plain states', () => {
    expect(describeChart(Request).actions).toMatchObject({
      submit: { transitions: [{ from: ['draft'], to: 'checks', label: 'Send', meta: { primary: true } }] },
      resume: { transitions: [{ from: ['onHold'], to: ['checks', 'board'], resume: true }] },
    });
  });

  it('gives plain JSON, which a caller may change', () => {
    const description = describeChart(Request);
    expect(JSON.parse(JSON.stringify(description))).toStrictEqual(description);
    Object.assign(description.states.inReview.meta as object, { colour: 'red' });
    expect(describeChart(Request).states.inReview.meta).toEqual({ colour: 'amber' });
  });

  it('describes a named chart', () => {
    expect(Object.keys(describeChart(Request, { chart: 'payment' }).actions)).toEqual(['pay']);
  });

  it('refuses a class with no chart, an unknown chart and an unknown option', () => {
    expect(() => describeChart(Date as never)).toThrow(InvalidArgument);
    expect(() => describeChart(Request, { chart: 'tax' as never })).toThrow(/has no chart "tax"/);
    expect(() => describeChart(Request, { charts: 'payment' } as never)).toThrow(InvalidArgument);
  });
});

it('adds no key to the tree of a chart that uses nothing new', () => {
  const { flowstates, actions, ...rest } = new Request().charts.payment.flowprocessor as any;
  expect(Object.keys(rest)).toEqual(['stateColumn', 'startingFlowstate']);
  expect(Object.keys(flowstates.due)).toEqual(['name', 'preprocess', 'postprocess']);
  expect(Object.keys(actions.pay.transitions[0])).toEqual(['from', 'to', 'condition', 'branch']);
});
