import 'reflect-metadata';
import { IsInt, IsOptional, Min, MinLength, registerDecorator, ValidateNested } from 'class-validator';
import {
  ChainTooLong,
  Flowchart,
  FlowchartError,
  InvalidAction,
  InvalidArgument,
  InvalidInput,
  InvalidState,
  InvalidTransition,
  refuse,
  TransitionInProgress,
  TransitionRefused,
  withFlow,
} from 'typeorm-flowchart';
import * as v from 'valibot';
import { z } from 'zod';

const ACTIONS = {
  upload: { from: 'init', to: 'uploaded' },
  process: { from: 'uploaded', to: 'open' },
  close: { from: ['init', 'uploaded', 'open'], to: 'closed' },
};

/** An instance of a new class with the given chart. */
function orderWith({ actions = {}, ...chart }: any = {}, names: any = {}): any {
  @Flowchart({ ...chart, actions: { ...ACTIONS, ...actions } })
  class Order extends withFlow({
    states: ['init', 'uploaded', 'open', 'closed'],
    actions: ['upload', 'process', 'close'],
    ...names,
  }) {
    calls: unknown[][] = [];
    note(...args: unknown[]) {
      return this.calls.push(args);
    }
  }
  return new Order();
}

const tick = () => new Promise((resolve) => setImmediate(resolve));
const upload = (extra: object) => ({ actions: { upload: { ...ACTIONS.upload, ...extra } } });
const timings: [string, (run: (...args: any[]) => unknown) => (...args: any[]) => unknown][] = [
  ['synchronous', (run) => run],
  [
    'asynchronous',
    (run) =>
      (...args) =>
        tick().then(() => run(...args)),
  ],
];

describe('the options of a flowchart', () => {
  it('starts in init, else in the first state listed', () => {
    expect(orderWith().currentState).toBe('init');
    expect(orderWith({ init: 'open' }).currentState).toBe('open');
  });

  it.each([null, undefined, ''])('reads a column of %p as the starting state', async (value) => {
    const order = Object.assign(orderWith({ init: 'uploaded' }), { processStatus: value });
    expect(order.isUploaded()).toBe(true);
    expect(await order.process()).toBe(true);
  });

  it('keeps the state in stateColumn, and adds no other property', async () => {
    const order = orderWith({ stateColumn: 'status' });
    await order.upload();
    expect({ ...order }).toEqual({ calls: [], status: 'uploaded' });
  });

  it("takes the first transition of a list that matches and passes, and '*' for any state", async () => {
    const close = [
      { from: 'open', to: 'init' },
      { from: '*', to: 'uploaded', condition: () => false },
      { from: '*', to: 'closed' },
      { from: '*', to: 'open' },
    ];
    const order = orderWith({ actions: { close } });
    await order.close();
    expect(order.currentState).toBe('closed');
    expect(await order.close()).toBe(true);
  });

  it('gives a method the transition, and a function the entity too', async () => {
    const seen = jest.fn();
    const order = orderWith({ flowstates: { uploaded: { preprocess: ['note', seen] } } });
    const manager = {};
    await order.upload({ by: 'ann', input: 7, note: 'now', manager });
    const [[transition]] = order.calls;
    expect(transition).toMatchObject({
      action: 'upload',
      from: 'init',
      to: 'uploaded',
      by: 'ann',
      input: 7,
      note: 'now',
    });
    expect(transition.manager).toBe(manager);
    expect(seen.mock.calls).toEqual([[order, transition]]);
  });
});

describe.each(timings)('an action with %s hooks', (_, timed) => {
  it('runs conditions, branch, postprocess and preprocess in order, each once', async () => {
    const log: string[] = [];
    const step = (name: string, result: unknown = true) =>
      timed((order) => (log.push(`${name} ${order.previousState}>${order.currentState}`), result));
    const order = orderWith({
      flowstates: {
        '*': { postprocess: step('leave any'), preprocess: step('enter any') },
        init: { postprocess: [step('leave 1'), step('leave 2')], preprocess: step('wrong') },
        open: { preprocess: step('enter') },
        closed: { preprocess: step('wrong') },
      },
      ...upload({
        to: ['open', 'closed'],
        condition: [step('if 1'), step('if 2', 'truthy')],
        branch: step('branch', 'open'),
      }),
    });
    expect(log).toEqual([]);
    expect(await order.upload()).toBe(true);
    expect(log).toEqual([
      ...['if 1', 'if 2', 'branch', 'leave any', 'leave 1', 'leave 2'].map((name) => `${name} null>init`),
      'enter any init>init',
      'enter init>init',
    ]);
    expect([order.previousState, order.currentState]).toEqual(['init', 'open']);
  });

  it.each([false, 0, undefined, refuse('No')])(
    'resolves false and changes nothing when a condition gives %p',
    async (answer) => {
      const order = orderWith({
        flowstates: { '*': { postprocess: 'note' } },
        ...upload({ condition: [timed(() => answer), 'note'] }),
      });
      expect(await order.upload()).toBe(false);
      expect([{ ...order }, order.previousState]).toEqual([{ calls: [] }, null]);
    },
  );

  it.each(['postprocess', 'preprocess'])('leaves both states as they were when %s throws', async (hook) => {
    const failure = new Error('no');
    const fail = timed((_order, { action }) => {
      if (action === 'process') throw failure;
    });
    const order = orderWith({ flowstates: { '*': { [hook]: fail } } });
    await order.upload();
    await expect(order.process()).rejects.toBe(failure);
    expect([order.previousState, order.currentState]).toEqual(['init', 'uploaded']);
    expect(await order.close()).toBe(true);
  });

  it('rejects InvalidState when a branch returns a state outside its list', async () => {
    const order = orderWith(upload({ to: ['open', 'closed'], branch: timed(() => 'uploaded') }));
    await expect(order.upload()).rejects.toMatchObject({
      constructor: InvalidState,
      value: 'uploaded',
      message: expect.stringContaining('"uploaded"'),
    });
    expect(order.currentState).toBe('init');
  });

  it('fires a chained action once the current one is complete, for the same actor', async () => {
    const order = orderWith({
      flowstates: {
        '*': { preprocess: 'note' },
        uploaded: { preprocess: timed((_order, { next }) => next('process', { note: 'then' })) },
      },
    });
    await order.upload({ by: 'ann' });
    expect(order.calls.flat()).toMatchObject([
      { to: 'uploaded' },
      { from: 'uploaded', to: 'open', by: 'ann', note: 'then' },
    ]);
    expect([order.previousState, order.currentState]).toEqual(['uploaded', 'open']);
  });

  it.each([
    ['process', TransitionRefused],
    ['upload', InvalidTransition],
    ['fly', InvalidAction],
  ])('rejects the whole call when the chained %s fails', async (action, error) => {
    const order = orderWith({
      flowstates: { uploaded: { preprocess: timed((_order, { next }) => next(action)) } },
      actions: { process: { ...ACTIONS.process, condition: () => false } },
    });
    await expect(order.upload()).rejects.toThrow(error);
    expect([order.previousState, order.currentState]).toEqual([null, 'init']);
  });

  it('stops a chain at 100', async () => {
    const order = orderWith({
      flowstates: { closed: { preprocess: ['note', timed((_order, { next }) => next('close'))] } },
      actions: { close: { from: '*', to: 'closed' } },
    });
    await expect(order.close()).rejects.toThrow(ChainTooLong);
    expect([order.calls.length, order.currentState]).toEqual([100, 'init']);
  });

  it('rejects an action that a hook calls directly, and says how to chain it', async () => {
    const order = orderWith({ flowstates: { uploaded: { preprocess: timed((self) => self.close()) } } });
    await expect(order.upload()).rejects.toMatchObject({
      constructor: TransitionInProgress,
      message: expect.stringContaining('transition.next'),
    });
  });
});

describe('an action', () => {
  it.each(['upload', 'uploadAndSave', 'canUpload'])(
    '%s refuses a person or an input in place of its call',
    async (method) => {
      const order = orderWith();
      await expect(order[method]('ann')).rejects.toThrow(InvalidArgument);
      await expect(order[method]({ user: 'ann' })).rejects.toThrow(
        'The call of "upload" is a plain object with "user". Pass { by, input, note, manager }',
      );
      expect(order.currentState).toBe('init');
      expect(await order[method]({})).toBe(true);
    },
  );

  it("takes another move's transition as its call", async () => {
    const line = orderWith({ flowstates: { closed: { preprocess: 'note' } } });
    const preprocess = (_: unknown, transition: unknown) => line.close(transition);
    await orderWith({ flowstates: { closed: { preprocess } } }).close({ by: 'ann' });
    expect(line.calls[0][0].by).toBe('ann');
  });

  it('has finished when it returns its promise, if every hook is synchronous', async () => {
    const order = orderWith({
      flowstates: { uploaded: { preprocess: 'note' } },
      ...upload({ condition: 'note' }),
    });
    const moved = order.upload();
    expect([moved instanceof Promise, order.isUploaded()]).toEqual([true, true]);
    await moved;
  });

  it('does not interleave with another on the same instance', async () => {
    const order = orderWith({ flowstates: { uploaded: { preprocess: tick } } });
    const first = order.upload();
    await expect(order.close()).rejects.toThrow(TransitionInProgress);
    await expect(order.closeAndSave()).rejects.toThrow(TransitionInProgress);
    expect([await first, order.currentState]).toEqual([true, 'uploaded']);
  });

  it('rejects InvalidTransition with the class, action, state and possible actions', async () => {
    const error = await orderWith()
      .process()
      .catch((thrown: unknown) => thrown);
    expect(error).toBeInstanceOf(FlowchartError);
    expect(error).toMatchObject({
      constructor: InvalidTransition,
      name: 'InvalidTransition',
      code: 'INVALID_TRANSITION',
      possibleActions: ['upload', 'close'],
      message: 'Order cannot "process" from state "init". Possible actions: upload, close.',
    });
  });

  it('rejects InvalidState when the column holds an unknown value, which still reads', async () => {
    const order = Object.assign(orderWith(), { processStatus: 'renamed' });
    await expect(order.close()).rejects.toMatchObject({
      constructor: InvalidState,
      message: expect.stringContaining('"renamed"'),
    });
    expect([order.currentState, order.isInit(), await order.availableActions()]).toEqual([
      'renamed',
      false,
      [],
    ]);
  });

  it.each(['fly', 'constructor', '__proto__'])('rejects InvalidAction for the name %s', async (name) => {
    await expect(orderWith().processAction(name)).rejects.toThrow(InvalidAction);
    await expect(orderWith().processActionAndSave(name)).rejects.toThrow(InvalidAction);
    await expect(orderWith().whyNot(name)).rejects.toThrow(InvalidAction);
  });

  it('refuses next() once the action is over', async () => {
    const order = orderWith({ flowstates: { uploaded: { preprocess: 'note' } } });
    await order.upload();
    expect(() => order.calls[0][0].next('close')).toThrow(InvalidArgument);
  });
});

describe('asking', () => {
  it('gives conditions the call and runs no hook', async () => {
    const order = orderWith({
      flowstates: { '*': { postprocess: 'note', preprocess: 'note' } },
      ...upload({ condition: (_: unknown, { by }: any) => by === 'ann' }),
    });
    expect([await order.canUpload({ by: 'ann' }), await order.canUpload(), await order.canProcess()]).toEqual(
      [true, false, false],
    );
    expect([await order.availableActions({ by: 'ann' }), await order.availableActions()]).toEqual([
      ['upload', 'close'],
      ['close'],
    ]);
    expect([order.calls, order.currentState]).toEqual([[], 'init']);
  });

  it('gives every reason from whyNot, and none when allowed', async () => {
    const isPaid = () => false;
    const order = orderWith(
      upload({ condition: [() => refuse('The file is empty', 'EMPTY'), () => true, isPaid] }),
    );
    expect(await order.whyNot('upload')).toEqual([
      { code: 'EMPTY', message: 'The file is empty' },
      { code: 'REFUSED', message: 'The condition "isPaid" of "upload" is not met' },
    ]);
    expect(await order.whyNot('process')).toEqual([
      { code: 'INVALID_TRANSITION', message: expect.any(String) },
    ]);
    expect(await order.whyNot('close')).toEqual([]);
  });

  it('passes over a condition that relied on one that refused, but not one that is broken', async () => {
    const readsFile = (order: any) => order.file.size > 0;
    expect(
      await orderWith(upload({ condition: [() => refuse('No file'), readsFile] })).whyNot('upload'),
    ).toHaveLength(1);
    await expect(orderWith(upload({ condition: readsFile })).whyNot('upload')).rejects.toThrow(TypeError);
  });
});

describe('typed input', () => {
  class CloseInput {
    @MinLength(3) reason!: string;
    @IsInt() @Min(0) refund = 0;
  }
  const schemas = {
    'class-validator': CloseInput,
    zod: z.object({ reason: z.string().min(3), refund: z.number().int().min(0).default(0) }),
    valibot: v.object({
      reason: v.pipe(v.string(), v.minLength(3)),
      refund: v.optional(v.pipe(v.number(), v.minValue(0)), 0),
    }),
  };
  const closing = (schema: unknown, condition: unknown = 'note') =>
    orderWith({ actions: { close: { ...ACTIONS.close, condition } } }, { inputs: { close: schema } });

  describe.each(Object.entries(schemas))('with %s', (_, schema) => {
    it('reaches conditions with its defaults, without a pause', async () => {
      const order = closing(schema);
      const moved = order.close({ input: { reason: 'done' } });
      expect(order.isClosed()).toBe(true);
      expect({ ...order.calls[0][0].input }).toEqual({ reason: 'done', refund: 0 });
      await moved;
    });

    it("rejects InvalidInput with each field's problem, before any condition", async () => {
      const order = closing(schema);
      const input = { reason: 'x', refund: -1 };
      await expect(order.close({ input })).rejects.toMatchObject({
        constructor: InvalidInput,
        problems: [{ path: 'reason' }, { path: 'refund' }],
      });
      for (const wrong of [undefined, null, 'text', []])
        await expect(order.close({ input: wrong })).rejects.toThrow(InvalidInput);
      expect(await order.whyNot('close', { input })).toMatchObject([
        { code: 'INVALID_INPUT' },
        { code: 'INVALID_INPUT' },
      ]);
      expect(order.calls).toEqual([]);
    });

    it('counts the action as available before there is an input to judge', async () => {
      const order = closing(schema, (_: unknown, { input }: any) => input.refund < 5);
      expect(await order.availableActions()).toContain('close');
      expect(await order.canClose({ input: { reason: 'done', refund: 9 } })).toBe(false);
    });
  });

  it('names each field once in the message', async () => {
    const call = { input: { reason: 'x' } };
    await expect(closing(CloseInput).close(call)).rejects.toThrow(/invalid\. reason must be longer/);
    await expect(closing(schemas.zod).close(call)).rejects.toThrow(/invalid\. reason: Too small/);
  });

  it('checks nested classes, and cannot be talked out of its rules', async () => {
    class Nested {
      @IsOptional() @ValidateNested() detail?: CloseInput;
    }
    await expect(closing(Nested).close({ input: { detail: { reason: '' } } })).rejects.toMatchObject({
      problems: [{ path: 'detail.reason' }],
    });
    const input = JSON.parse('{ "__proto__": {}, "constructor": null, "reason": "" }');
    await expect(closing(CloseInput).close({ input })).rejects.toThrow(InvalidInput);
  });

  it('waits for a rule that answers with a promise', async () => {
    class Slow {}
    registerDecorator({
      name: 'known',
      target: Slow,
      propertyName: 'code',
      validator: { validate: () => Promise.resolve(false) },
    });
    await expect(closing(Slow).close({ input: { code: 1 } })).rejects.toThrow(InvalidInput);
    await expect(
      closing(z.string().refine(() => Promise.resolve(false))).close({ input: '' }),
    ).rejects.toThrow(InvalidInput);
  });
});
