import { tracingChannel } from 'node:diagnostics_channel';
import { InvalidDefinition, OperationFailed } from '../../lib/errors';
import { operation } from 'typeorm-flowchart/operations';
import { z } from 'zod';

const never = () => new Promise(() => {});
const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

describe('call', () => {
  test('freezes a copy of the data, and leaves the input alone', async () => {
    const input = { lines: [{ sku: 'a' }] };
    const push = operation('push').step('push', ({ data }) => data.lines.push(1));
    await expect(push.call(input)).rejects.toThrow(/not extensible/);
    expect(Object.isFrozen(input.lines)).toBe(false);
  });

  test('a field named __proto__ stays a field', async () => {
    const { data } = await operation('x').call(JSON.parse('{"a":{"__proto__":{"admin":true}}}'));
    expect(data.a.admin).toBeUndefined();
    expect(Object.keys(data.a)).toEqual(['__proto__']);
  });

  test('an exception runs onError, then the undos, and is rethrown', async () => {
    const log = [];
    const error = new Error('down');
    const op = operation('x', { onError: (context) => log.push(context.error.cause) })
      .step('a', () => {}, { undo: () => log.push('-a') })
      .step('b', () => {}, { undo: () => Promise.reject(new Error('stuck')) })
      .step('c', () => Promise.reject(error));
    await expect(op.call()).rejects.toBe(error);
    expect(log).toEqual([error, '-a']);
    expect(error.undoErrors).toMatchObject([{ step: 'b', message: 'stuck' }]);
  });

  test('a condition that throws is an exception of its step', async () => {
    const undo = jest.fn();
    const op = operation('x')
      .step('a', () => {}, { undo })
      .step('b', () => {}, { if: ({ data }) => data.no.such });
    await expect(op.call()).rejects.toThrow(/such/);
    expect(undo).toHaveBeenCalledTimes(1);
  });

  test('invalid input is a failure that names each field, and no step runs', async () => {
    const step = jest.fn();
    const op = operation('x', { input: z.object({ n: z.number() }) }).step('a', step);
    expect((await op.call({ n: '1' })).error).toMatchObject({
      code: 'invalid_input',
      details: [{ path: 'n' }],
    });
    expect((await operation('y').call([1])).error.message).toMatch(/must be an object/);
    expect(step).not.toHaveBeenCalled();
  });

  test('callOrThrow gives the output, or throws the failure', async () => {
    const op = operation('x', { output: z.object({ id: z.number() }) }).step('a', ({ data, fail }) =>
      data.ok ? { id: 1, inner: 2 } : fail('refused', 'Not today.'),
    );
    expect(await op.callOrThrow({ ok: true })).toEqual({ id: 1 });
    const error = await op.callOrThrow({}).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(OperationFailed);
    expect(error.failure).toMatchObject({ code: 'refused', message: 'Not today.', step: 'a' });
  });

  test('deps are swapped for one call, also in a nested operation, and runStep runs one step', async () => {
    const inner = operation('inner', { deps: { rate: 1, fee: 5 } }).step('price', ({ data, deps }) => ({
      total: data.n * deps.rate + deps.fee,
    }));
    const outer = operation('outer')
      .step('boom', ({ data, fail }) => data.n === 2 || fail('no'))
      .step(inner);
    expect((await outer.call({ n: 2 }, { deps: { rate: 10 } })).data.total).toBe(25);
    expect((await outer.runStep('price', { n: 3 })).data).toEqual({ n: 3, total: 8 });
    await expect(outer.runStep('prise', {})).rejects.toThrow('Did you mean "price"?');
  });

  test.each([
    ['sleep', (b) => b.sleep('1s')],
    ['waitFor', (b) => b.waitFor('x')],
    ['waitUntil', (b) => b.waitUntil(() => true)],
    ['assign', (b) => b.assign('x')],
  ])('refuses %s before any step, however deep', async (_, wait) => {
    const step = jest.fn();
    const op = operation('x')
      .step('a', step)
      .branch(() => false, operation('inner').each([], wait));
    await expect(op.call()).rejects.toThrow(/flow\.runs\.launch/);
    expect(step).not.toHaveBeenCalled();
  });

  test('says why tryAgainIn and manager cannot be had', async () => {
    await expect(
      operation('x')
        .step('a', ({ tryAgainIn }) => tryAgainIn('1s'))
        .call(),
    ).rejects.toThrow(/durable run/);
    await expect(
      operation('x')
        .transaction((b) => b)
        .call(),
    ).rejects.toThrow(/manager: dataSource\.manager/);
  });

  test('a signal cancels it, without waiting for a step that ignores the signal', async () => {
    const log = [];
    const controller = new AbortController();
    const op = operation('x', { onCancel: () => log.push('cancel') })
      .step('a', () => {}, { undo: () => log.push('-a') })
      .step('b', () => (controller.abort(), never()));
    expect((await op.call({}, { signal: controller.signal })).error.code).toBe('cancelled');
    expect(log).toEqual(['cancel', '-a']);
  });

  test('a cancelled step that finishes all the same is undone', async () => {
    const undo = jest.fn();
    const op = operation('x').parallel([
      (b) => b.step('slow', () => pause(20).then(() => ({ hold: 7 })), { undo }),
      (b) => b.step('no', ({ fail }) => fail('x')),
    ]);
    await op.call();
    expect(undo.mock.calls.map(([{ data }]) => data.hold)).toEqual([7]);
  });

  test('each keeps to its concurrency, and the last item in the list wins a field', async () => {
    let [now, most] = [0, 0];
    const work = async ({ data }) => {
      most = Math.max(most, ++now);
      await pause(data.item);
      now--;
      return { last: data.item };
    };
    const { data } = await operation('x')
      .each([30, 20, 10, 5, 1], (b) => b.step('work', work), { concurrency: 3 })
      .call();
    expect([most, data.last]).toEqual([3, 1]);
  });

  test('does not wait for a detached part', async () => {
    expect(
      (
        await operation('x')
          .detach((b) => b.step('slow', never))
          .call()
      ).ok,
    ).toBe(true);
  });

  test('a loop that does nothing can still time out', async () => {
    const { error } = await operation('x', { timeout: '20ms' })
      .repeat({ until: () => false }, (b) => b)
      .call();
    expect(error.code).toBe('timeout');
  });

  test('a timeout of months does not fire at once', async () => {
    expect(
      (
        await operation('x')
          .step('a', () => pause(10), { timeout: '90 days' })
          .call()
      ).ok,
    ).toBe(true);
  });

  test('publishes each attempt on the tracing channel', async () => {
    const seen = [];
    const listeners = {
      start: (context) => seen.push({ ...context }),
      error: ({ error }) => seen.push(error),
    };
    tracingChannel('typeorm-flowchart:step').subscribe(listeners);
    await operation('x')
      .step('a', ({ attempt }) => attempt === 2 || Promise.reject(new Error('busy')), { retry: 2 })
      .call();
    tracingChannel('typeorm-flowchart:step').unsubscribe(listeners);
    const start = (attempt) => ({
      operation: 'x',
      step: 'a',
      runId: expect.any(String),
      attempt,
      role: 'step',
    });
    expect(seen).toEqual([start(1), new Error('busy'), start(2)]);
  });
});

test('adding a step leaves the operation that it was added to as it was', () => {
  const base = operation('x').step('a', () => {});
  base.step('b', () => {}).onFailure(() => {});
  expect(base.tree.children.map(({ name }) => name)).toEqual(['a']);
  expect(base.tree.onFailure).toBeUndefined();
});

const step = () => {};
test.each([
  [() => operation(''), /"name" must be a name/],
  [() => operation('x', { version: 1.5 }), /"version" must be a whole number/],
  [() => operation('x', { input: {} }), /"input" must be a class-validator class or a Standard Schema/],
  [() => operation('x').step('a', 'run'), /step "a".*must be a function/],
  [() => operation('x').step('a', step).step('a', step), /two steps named "a"/],
  [() => operation('x').step('a', step, { udno: step }), /Did you mean "undo"\?/],
  [() => operation('x').step('a', step, { timeout: 30 }), /"timeout" is 30, which is not a duration/],
  [
    () => operation('x').step('a', step, { retry: { attempts: 0 } }),
    /"attempts" must be a whole number from 1/,
  ],
  [() => operation('x').rescue('TypeError'), /"rescue" must be an error class/],
  [() => operation('x').repeat({}, (b) => b), /needs "until", "while" or "times"/],
  [() => operation('x').each([], async ({ data }) => await data.item), /a function that returns its steps/],
  [() => operation('x').each([], (b) => b, { concurrency: 0 }), /"concurrency"/],
  [() => operation('x').parallel([]), /"branches" must number from 1/],
  [() => operation('x').transaction((b) => b.sleep('1s')), /"sleep" cannot be inside it/],
  [() => operation('x').assign('a', { goalTime: '2h', deadline: '1h' }), /after its deadline/],
])('refuses a wrong definition when it is declared: %s', (declare, message) => {
  expect(declare).toThrow(InvalidDefinition);
  expect(declare).toThrow(message);
});
