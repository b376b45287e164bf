import { AsyncLocalStorage } from 'node:async_hooks';
import { tracingChannel } from 'node:diagnostics_channel';
import {
  type Context,
  context,
  type ContextManager,
  ROOT_CONTEXT,
  SpanKind,
  SpanStatusCode,
} from '@opentelemetry/api';
import {
  BasicTracerProvider,
  InMemorySpanExporter,
  SimpleSpanProcessor,
} from '@opentelemetry/sdk-trace-base';
import { BaseEntity, Column, Entity, PrimaryGeneratedColumn } from 'typeorm';
import { Flowchart, withFlow } from 'typeorm-flowchart';
import { operation } from 'typeorm-flowchart/operations';
import { instrumentFlowchart } from 'typeorm-flowchart/otel';
import { testClock } from 'typeorm-flowchart/testing';
import { useDatabase } from '../support/database';

const exporter = new InMemorySpanExporter();
const tracerProvider = new BasicTracerProvider({ spanProcessors: [new SimpleSpanProcessor(exporter)] });
const tracer = tracerProvider.getTracer('application');

let onSend: () => unknown;

@Entity()
@Flowchart({
  flowstates: { sent: { preprocess: () => onSend() }, held: { after: { wait: '1h', action: 'send' } } },
  actions: {
    hold: { from: 'new', to: 'held' },
    send: { from: ['new', 'held'], to: 'sent', condition: (letter) => letter.stamped },
  },
})
class Letter extends withFlow(BaseEntity, { states: ['new', 'held', 'sent'], actions: ['hold', 'send'] }) {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ default: 'new' }) processStatus!: string;
  @Column({ default: true }) stamped!: boolean;
}

const clock = testClock('2026-01-05');
const db = useDatabase([Letter], { flow: { clock } });
const newLetter = (stamped = true) => Letter.create({ stamped }).save();

let stop: () => void;
beforeEach(() => {
  onSend = () => undefined;
  exporter.reset();
  stop = instrumentFlowchart({ tracerProvider });
});
afterEach(() => stop());

const spans = () => exporter.getFinishedSpans();
const named = (name: string) => spans().filter((span) => span.name === name);

/** Each span behind the names of its ancestors. */
function lineages() {
  const lineOf = (span: ReturnType<typeof spans>[number]): string => {
    if (!span.parentSpanContext) return span.name;
    const parent = spans().find((other) => other.spanContext().spanId === span.parentSpanContext?.spanId);
    return `${parent ? lineOf(parent) : '?'} > ${span.name}`;
  };
  return spans().map(lineOf).sort();
}

test('a transition tells where it went, and a refusal is no error', async () => {
  await (await newLetter()).sendAndSave({ note: 'private' });
  await (await newLetter(false)).sendAndSave();
  const common = { 'flowchart.class': 'Letter', 'flowchart.action': 'send', 'flowchart.from': 'new' };
  expect(spans().map(({ name, status, attributes }) => [name, status.code, attributes])).toEqual([
    [
      'transition Letter.send',
      SpanStatusCode.UNSET,
      { ...common, 'flowchart.moved': true, 'flowchart.to': 'sent' },
    ],
    ['transition Letter.send', SpanStatusCode.UNSET, { ...common, 'flowchart.moved': false }],
  ]);
});

test.each([
  [new RangeError('No ink'), 'RangeError', 'No ink'],
  ['no ink', '_OTHER', 'no ink'],
  [undefined, '_OTHER', 'undefined'],
])(
  'a hook that throws %p marks the span, and the caller still gets it',
  async (thrown: any, type, message) => {
    onSend = () => {
      throw thrown;
    };
    await expect((await newLetter()).sendAndSave()).rejects.toBe(thrown);
    expect(spans()).toMatchObject([
      {
        status: { code: SpanStatusCode.ERROR, message },
        attributes: { 'error.type': type },
        events: [{ name: 'exception', attributes: { 'exception.message': message } }],
      },
    ]);
  },
);

test("a timer's job is the parent of its transition, in each attempt", async () => {
  const letter = await newLetter();
  await letter.holdAndSave();
  onSend = jest.fn().mockRejectedValueOnce(new Error('Closed'));
  exporter.reset();
  await clock.advance('2h', db.flow);
  expect(lineages()).toEqual([
    'job timer',
    'job timer',
    ...Array(2).fill('job timer > transition Letter.send'),
  ]);
  const common = { 'flowchart.job.name': 'send', 'flowchart.subject.id': String(letter.id) };
  expect(named('job timer')).toMatchObject([
    {
      kind: SpanKind.CONSUMER,
      status: { message: 'Closed' },
      attributes: { ...common, 'flowchart.attempt': 1 },
    },
    {
      status: { code: SpanStatusCode.UNSET },
      attributes: { 'flowchart.attempt': 2, 'flowchart.job.result': 'completed' },
    },
  ]);
});

test('a durable step is inside its job and around its transition', async () => {
  const post = operation<{ letter: Letter }>('post')
    .step('weigh', () => undefined)
    .action('letter', 'send');
  const { id } = await db.flow.runs.launch(post, { letter: await newLetter() });
  await db.flow.jobs.runDue();
  expect(lineages()).toEqual([
    'job step',
    'job step',
    'job step > step post.send',
    'job step > step post.send > transition Letter.send',
    'job step > step post.weigh',
  ]);
  expect(named('step post.weigh')[0]?.attributes).toMatchObject({ 'flowchart.run.id': id });
});

test('steps side by side keep their own children, and a named failure has its code', async () => {
  const inner = (name: string) => async () => {
    await new Promise(setImmediate);
    await operation(name)
      .step('work', () => undefined)
      .call();
  };
  await operation('outer')
    .parallel([
      (steps) => steps.step('a', inner('one'), { undo: () => undefined }),
      (steps) => steps.step('b', inner('two')),
    ])
    .step('pay', ({ fail }) => fail('declined'))
    .call();
  expect(lineages()).toEqual([
    'step outer.a',
    'step outer.a > step one.work',
    'step outer.b',
    'step outer.b > step two.work',
    'step outer.pay',
    'undo outer.a',
  ]);
  expect(named('step outer.pay')).toMatchObject([
    { status: { code: SpanStatusCode.ERROR }, attributes: { 'error.type': 'declined' } },
  ]);
});

describe('with a context manager, as the Node SDK registers one', () => {
  const storage = new AsyncLocalStorage<Context>();
  const manager = {
    active: () => storage.getStore() ?? ROOT_CONTEXT,
    with: (active: Context, work: any, self: unknown, ...args: unknown[]) =>
      storage.run(active, () => work.apply(self, args)),
    disable: () => manager,
  } as unknown as ContextManager;
  beforeAll(() => void context.setGlobalContextManager(manager));
  afterAll(() => context.disable());

  const inSpan = (name: string, work: () => Promise<unknown>) =>
    tracer.startActiveSpan(name, (span) => work().finally(() => span.end()));

  test("our spans nest in the application's and around them, and a job begins its own trace", async () => {
    const [letter, held] = [await newLetter(), await newLetter()];
    await held.holdAndSave();
    exporter.reset();
    onSend = () =>
      inSpan('smtp', () =>
        operation('stamp')
          .step('lick', () => undefined)
          .call(),
      );
    await inSpan('request', async () => {
      await letter.sendAndSave();
      await clock.advance('1h', db.flow);
      tracer.startSpan('render').end();
    });
    expect(lineages().filter((line) => /lick|render/.test(line))).toEqual([
      'job timer > transition Letter.send > smtp > step stamp.lick',
      'request > render',
      'request > transition Letter.send > smtp > step stamp.lick',
    ]);
  });
});

test('a second call doubles no span, and stopping lets those under way end', async () => {
  stop = instrumentFlowchart({ tracerProvider });
  onSend = () => stop();
  await (await newLetter()).sendAndSave();
  await (await newLetter()).sendAndSave();
  expect(spans()).toHaveLength(1);
  const { start, error, asyncEnd } = tracingChannel('typeorm-flowchart:transition');
  expect([start, error, asyncEnd].map((channel) => channel.hasSubscribers)).toEqual([false, false, false]);
});

test('a tracer that throws does not stop the transition', async () => {
  const startSpan = () => JSON.parse('{');
  stop = instrumentFlowchart({ tracerProvider: { getTracer: () => ({ startSpan }) as never } });
  expect(await (await newLetter()).sendAndSave()).toBe(true);
});
