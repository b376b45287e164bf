import { IsInt, Min } from 'class-validator';
import { command, loadOperation, operation } from 'typeorm-flowchart/operations';
import { z } from 'zod';

class Order {
  @IsInt() @Min(1) quantity = 1;
}
class Declined extends Error {}

const never = ({ signal }) =>
  new Promise((_, reject) => signal.addEventListener('abort', () => reject(signal.reason as Error)));
const raise = (error) => () => {
  throw error;
};

/** A step that only notes its name, and notes `-name` when it is undone. */
const noted = (log, steps, ...names) =>
  names.reduce(
    (all, name) => all.step(name, () => void log.push(name), { undo: () => log.push(`-${name}`) }),
    steps,
  );

/** One row for each construct: what it calls, in order, and how it ends. Both modes must give exactly this. */
export const constructs = {
  'steps merge what they return': {
    input: { a: 1 },
    build: (op) =>
      op
        .step('one', ({ data }) => ({ b: data.a + 1 }))
        .step('two', ({ data }) => Promise.resolve({ a: data.b * 5 })),
    data: { a: 10, b: 2 },
    trace: ['one', 'two'],
  },
  'a result that is no plain object adds nothing': {
    build: (op) =>
      op
        .step('number', () => 3)
        .step('list', () => [1])
        .step('instance', () => new Order()),
    data: {},
  },
  'a class fills in defaults': {
    build: (op) =>
      operation(op.name, { input: Order }).step('price', ({ data }) => ({ total: data.quantity * 3 })),
    data: { quantity: 1, total: 3 },
  },
  'an output that breaks its schema fails and undoes': {
    build: (op, log) => noted(log, operation(op.name, { output: z.object({ id: z.number() }) }), 'a'),
    error: { code: 'invalid_output', step: null },
    log: ['a', '-a'],
  },
  'fail undoes in reverse, then takes the failure track': {
    build: (op, log) =>
      noted(log, op, 'a', 'b')
        .step('c', ({ fail }) => fail('no_stock', { sku: 7 }), { undo: () => log.push('-c') })
        .step('d', () => log.push('d'))
        .onFailure(({ error }) => (log.push(error.code), { told: true })),
    error: { code: 'no_stock', message: 'no_stock', details: { sku: 7 }, step: 'c' },
    data: { told: true },
    log: ['a', 'b', '-b', '-a', 'no_stock'],
    trace: ['a', 'b', 'c failed', 'b undone', 'a undone', '* onFailure'],
  },
  'fail stands even if the step catches it': {
    build: (op) =>
      op.step('a', ({ fail }) => {
        try {
          fail('first');
        } catch {
          return { swallowed: true };
        }
      }),
    error: { code: 'first' },
  },
  'an undo that throws stops no other': {
    build: (op, log) =>
      noted(log, op, 'a')
        .step('b', () => {}, { undo: raise(new Error('stuck')) })
        .step('c', ({ fail }) => fail('late')),
    error: { code: 'late' },
    undoErrors: [{ step: 'b', message: 'stuck' }],
    log: ['a', '-a'],
  },
  'an undo sees the data as its step left it': {
    build: (op, log) =>
      op
        .step('a', () => ({ hold: 1 }), { undo: ({ data }) => log.push(data.hold) })
        .step('b', () => ({ hold: 2 }))
        .step('c', ({ fail }) => fail('x')),
    error: { code: 'x' },
    log: [1],
  },
  'rescue makes an exception a failure': {
    build: (op, log) =>
      noted(log, op, 'a')
        .step('pay', raise(new Declined('no funds')))
        .rescue(Declined, 'declined'),
    error: { code: 'declined', message: 'no funds', step: 'pay' },
    log: ['a', '-a'],
  },
  'if and unless skip': {
    input: { vip: true },
    build: (op, log) =>
      op
        .step('a', () => log.push('a'), { if: ({ data }) => data.vip })
        .step('b', () => log.push('b'), {
          unless: ({ data }) => Promise.resolve(data.vip),
          undo: () => log.push('-b'),
        })
        .step('c', ({ fail }) => fail('x')),
    error: { code: 'x' },
    log: ['a'],
    trace: ['a', 'b skipped', 'c failed'],
  },
  'finish ends early with success': {
    build: (op, log) =>
      noted(
        log,
        op.step('a', ({ finish }) => finish({ cached: true })),
        'b',
      ),
    data: { cached: true },
    log: [],
  },
  'finishIf ends early from inside a block': {
    build: (op, log) =>
      noted(
        log,
        op
          .finishIf(() => false)
          .each([1, 2, 3], (b) => noted(log, b, 'a').finishIf(({ data }) => data.item === 2, { at: 2 })),
        'b',
      ),
    data: { at: 2 },
    log: ['a', 'a'],
  },
  'branch takes a side or a case': {
    input: { size: 'xl' },
    build: (op, log) =>
      op
        .branch(
          ({ data }) => data.size,
          (b) => noted(log, b, 'yes'),
          (b) => noted(log, b, 'no'),
        )
        .branch(
          () => 0,
          (b) => noted(log, b, 'never'),
        )
        .branch('size', { s: (b) => noted(log, b, 's'), xl: (b) => noted(log, b, 'xl') })
        .branch(() => 'constructor', {
          s: (b) => noted(log, b, 's'),
          otherwise: (b) => noted(log, b, 'other'),
        }),
    log: ['yes', 'xl', 'other'],
  },
  'repeat asks until after a round, and while before it': {
    input: { n: 0 },
    build: (op) => {
      const count = (b) => b.step('count', ({ data }) => ({ n: data.n + 1 }));
      return op
        .repeat({ until: ({ data }) => data.n >= 3 }, count)
        .repeat(count, { until: () => true })
        .repeat({ while: () => false }, count)
        .repeat({ times: 2 }, count);
    },
    data: { n: 6 },
  },
  'each carries data from item to item': {
    input: { prices: [1, 2, 3], sum: 0 },
    build: (op) =>
      op.each('prices', (b) => b.step('add', ({ data }) => ({ sum: data.sum + data.price * data.i })), {
        as: 'price',
        index: 'i',
      }),
    data: { prices: [1, 2, 3], sum: 8 },
  },
  'each gathers results in the order of the list': {
    build: (op) =>
      op.each(
        () => Array.from({ length: 20 }, (_, n) => n),
        (b) => b.step('square', ({ data }) => ({ square: data.item ** 2 })),
        { concurrency: 3, into: 'all' },
      ),
    data: { square: 361, all: Array.from({ length: 20 }, (_, n) => ({ square: n * n })) },
  },
  'each undoes every finished item': {
    build: (op, log) =>
      op.each([1, 2, 3, 4], (b) =>
        b.step('take', ({ data, fail }) => data.item < 3 || fail('full'), {
          undo: ({ data }) => log.push(data.item),
        }),
      ),
    error: { code: 'full' },
    log: [2, 1],
  },
  'parallel joins once, with the data of all branches': {
    build: (op, log) =>
      noted(
        log,
        op.parallel({
          left: (b) => b.step('l', () => ({ l: 1 })).step('l2', () => ({ both: 'l' })),
          right: (b) => b.step('r', () => ({ r: 2, both: 'r' })),
        }),
        'after',
      ),
    data: { l: 1, r: 2, both: 'r' },
    log: ['after'],
    trace: ['l', 'r', 'l2', 'after'],
  },
  'a failing branch cancels the others and undoes all': {
    build: (op, log) =>
      noted(log, op, 'a').parallel([
        (b) => noted(log, b, 'b').step('no', ({ fail }) => fail('x')),
        (b) => noted(log, b, 'c').step('slow', never, { onCancel: () => log.push('cancelled') }),
      ]),
    error: { code: 'x', step: 'no' },
    log: ['a', 'b', 'c', 'cancelled', '-c', '-b', '-a'],
  },
  'the first branch wins, and a loser is undone': {
    build: (op, log) =>
      op.parallel(
        [
          (b) => noted(log, b, 'a').step('quick', () => ({ by: 'quick' })),
          (b) => b.step('b', () => ({ lost: true }), { undo: () => log.push('-b') }).step('slow', never),
        ],
        { wait: 'first' },
      ),
    data: { by: 'quick' },
    log: ['a', '-b'],
  },
  'a detached part neither fails the run nor adds to it': {
    build: (op, log) =>
      op
        .detach((b) => noted(log, b, 'a').step('no', ({ fail }) => fail('x')))
        .step('main', () => ({ main: true })),
    data: { main: true },
    detachedAt: '0.',
    log: ['a', '-a'],
  },
  'within wraps its body, whose undos outlive it': {
    build: (op, log) =>
      op
        .within(
          async (run) => (log.push('lock'), await run(), log.push('unlock')),
          (b) => noted(log, b, 'a', 'b').step('c', () => ({ c: 1 })),
        )
        .step('no', ({ fail }) => fail('x')),
    error: { code: 'x' },
    data: { c: 1 },
    log: ['lock', 'a', 'b', 'unlock', '-b', '-a'],
  },
  'a wrapper cannot swallow a failure': {
    build: (op, log) =>
      op.within(
        (run) => run().catch(() => log.push('seen')),
        (b) => noted(log, b, 'a').step('no', ({ fail }) => fail('x')),
      ),
    error: { code: 'x', step: 'no' },
    log: ['a', '-a', 'seen'],
  },
  'hooks go around each step': {
    build: (op, log) =>
      op
        .step('a', () => ({ a: 1 }))
        .before(({ step }) => log.push(`before ${step}`))
        .after(({ data }) => log.push(`after ${data.a}`))
        .around(async (run) => (log.push('in'), await run(), log.push('out'))),
    data: { a: 1 },
    log: ['in', 'before a', 'after 1', 'out'],
  },
  'an operation as a step brings its undos, and finishes only itself': {
    build: (op, log) => {
      const inner = noted(
        log,
        noted(log, operation('inner'), 'b').step('done', ({ finish }) => finish({ inner: 1 })),
        'never',
      );
      return noted(log, op, 'a')
        .step(inner)
        .step('no', ({ fail }) => fail('x'));
    },
    error: { code: 'x' },
    data: { inner: 1 },
    log: ['a', 'b', '-b', '-a'],
  },
  'an operation as a step keeps to its schemas': {
    input: { price: 4 },
    build: (op) => {
      const double = operation('double', {
        input: z.object({ n: z.number() }),
        output: z.object({ twice: z.number() }),
      });
      return op.step(
        'total',
        double.step('x', ({ data }) => ({ twice: data.n * 2, inside: true })),
        { input: ({ data }) => ({ n: data.price }) },
      );
    },
    data: { price: 4, twice: 8 },
  },
  'a recovered block is undone once, and the run goes on': {
    build: (op, log) => {
      const inner = noted(log, operation('inner'), 'b').step('no', ({ fail }) => fail('x'));
      const recovering = noted(log, op, 'a').step(inner, {
        onFailure: ({ recover, error }) => recover({ why: error.code }),
      });
      return noted(log, recovering, 'c').step('end', ({ fail }) => fail('y'));
    },
    error: { code: 'y' },
    data: { why: 'x' },
    log: ['a', 'b', '-b', 'c', '-c', '-a'],
  },
  'deps reach steps and conditions': {
    build: (op) =>
      operation(op.name, { deps: { rate: 3 } }).step('a', ({ deps }) => ({ rate: deps.rate }), {
        if: ({ deps }) => deps.rate,
      }),
    data: { rate: 3 },
  },
  'scratch fields last for one more step': {
    build: (op, log) =>
      op
        .step('a', () => ({ pin: 1, kept: 2 }), { scratch: ['pin'] })
        .step('b', ({ data }) => (log.push(data.pin), { all: 3 }), { scratch: true })
        .step('c', ({ data }) => log.push(data.pin, data.all)),
    data: { kept: 2 },
    log: [1, undefined, 3],
  },
  'retry tries again with the same key': {
    build: (op, log) => {
      const keys = new Set();
      const flaky = ({ attempt, stepKey }) => {
        log.push(attempt, keys.add(stepKey).size);
        if (attempt < 3) throw new Error('busy');
      };
      return op.step('a', flaky, { retry: { attempts: 3, backoff: '5ms' } });
    },
    log: [1, 1, 2, 1, 3, 1],
    trace: ['a'],
  },
  'onError may recover': {
    build: (op) =>
      op.step('a', raise(new Error('down')), {
        retry: 2,
        onError: ({ error, recover }) => recover({ why: error.message }),
      }),
    data: { why: 'down' },
  },
  'a timeout aborts the step and fails it': {
    build: (op, log) =>
      noted(log, op, 'a').step('slow', (context) => never(context).catch((reason) => log.push(reason.code)), {
        timeout: '10ms',
        onTimeout: () => log.push('late'),
      }),
    error: { code: 'timeout', step: 'slow' },
    log: ['a', 'TIMED_OUT', 'late', '-a'],
  },
  'the timeout of a block cancels what is inside, and may be recovered': {
    build: (op, log) =>
      op.parallel([(b) => b.step('slow', never, { onCancel: () => log.push('cancelled') })], {
        timeout: '30ms',
        onTimeout: ({ recover }) => recover({ late: true }),
      }),
    data: { late: true },
    log: ['cancelled'],
  },
  'the timeout of an operation ends a step that hangs': {
    build: (op) => operation(op.name, { timeout: '30ms' }).step('slow', never),
    error: { code: 'timeout' },
  },
  'a command gets each value as one argument': {
    input: { text: `a b; "c" 'd' $(e) \${f}` },
    build: (op) =>
      op
        .step('echo', command(['printf', '[%s]', '${text}'], { into: 'said' }))
        .step('keep', ({ data }) => ({ text: data.said.stdout, said: null })),
    data: { text: `[a b; "c" 'd' $(e) \${f}]`, said: null },
  },
  'YAML makes the same steps': {
    input: { files: ['a', 'b'], folder: 'in' },
    build: (op, log) =>
      loadOperation(
        [
          `name: ${op.name}`,
          'steps:',
          '  - each: ${files}',
          '    as: file',
          '    steps:',
          "      - { participant: note, with: { text: '${folder}/${file}' }, if: \"${file} != 'b'\" }",
          '  - set: { done: true }',
        ].join('\n'),
        { participants: { note: ({ params }) => log.push(params.text) } },
      ),
    data: { files: ['a', 'b'], folder: 'in', done: true },
    log: ['in/a'],
  },
};

const short =
  (name) =>
  ({ step, kind, status }) =>
    kind.startsWith('on')
      ? `${step === name ? '*' : step} ${kind}`
      : status === 'completed'
        ? step
        : `${step} ${status}`;

export function expectOutcome(row, name, { error, data, undoErrors = [], trace }, log) {
  if (row.error) expect(error).toMatchObject(row.error);
  else expect(error ?? null).toBeNull();
  if (row.data) expect(data).toEqual(row.data);
  if (row.log) expect(log).toEqual(row.log);
  if (row.trace) expect(trace.map(short(name))).toEqual(row.trace);
  expect(undoErrors).toMatchObject(row.undoErrors ?? []);
}
