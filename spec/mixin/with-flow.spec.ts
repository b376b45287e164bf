import 'reflect-metadata';
import { inspect } from 'node:util';
import { BaseEntity } from 'typeorm';
import { Flowchart, InvalidDefinition, withFlow, Workchart } from 'typeorm-flowchart';

@Flowchart({
  flowstates: { init: { postprocess: 'notify' }, closed: { preprocess: ['archive', 'notify'] } },
  actions: {
    upload: { from: 'init', to: 'uploaded', condition: 'isReady' },
    close: { from: '*', to: ['closed', 'init'], branch: 'choose' },
  },
})
class Order extends withFlow({ states: ['init', 'uploaded', 'closed'], actions: ['upload', 'close'] }) {
  log: string[] = [];
  processStatus?: string;
  isReady() {
    return true;
  }
  notify() {
    this.log.push('notify');
  }
  archive() {
    this.log.push('archive');
  }
  choose() {
    return 'closed';
  }
}

describe('the generated members', () => {
  it.each(['in_review', 'in-review', 'IN_REVIEW', 'In review', 'inReview'])(
    'name the predicate of %s isInReview',
    (state) => {
      const instance: any = new (withFlow({ states: [state, 'done'] }))();
      expect([instance.isInReview(), instance.isDone(), instance.currentState]).toEqual([true, false, state]);
    },
  );

  it('take a string enum', async () => {
    enum Status {
      Draft = 'd',
      IN_REVIEW = 'r',
    }
    @Flowchart({ actions: { submit: { from: Status.Draft, to: Status.IN_REVIEW } } })
    class Post extends withFlow({ states: Status, actions: ['submit'] }) {}
    const post = new Post();
    await post.submit();
    expect([post.isDraft(), post.isInReview(), post.currentState]).toEqual([false, true, 'r']);
  });

  it('take a numeric enum, in which 0 is a state like any other', async () => {
    enum Level {
      Off,
      On,
    }
    const entered = jest.fn();
    @Flowchart({
      init: Level.On,
      flowstates: { [Level.Off]: { preprocess: entered } },
      actions: { stop: { from: Level.On, to: [Level.Off], branch: () => Level.Off } },
    })
    class Lamp extends withFlow({ states: Level, actions: ['stop'] }) {}
    const lamp = new Lamp();
    await lamp.stop();
    expect([lamp.isOff(), lamp.currentState, lamp.previousState, entered.mock.calls.length]).toEqual([
      true,
      0,
      1,
      1,
    ]);
    expect(Object.keys(Lamp.flowprocessor.flowstates)).toEqual(['0', '1']);
  });

  it('read currentState from the column', () => {
    expect(Object.assign(new Order(), { processStatus: 'closed' }).isClosed()).toBe(true);
  });

  it('fire by name', async () => {
    const order = new Order();
    await order.processAction('upload');
    await order.processActionAndSave('close');
    expect([order.previousState, order.currentState]).toEqual(['uploaded', 'closed']);
  });

  it('show nothing of the library in JSON, keys or equality', async () => {
    const order = new Order();
    await order.upload();
    const twin = Object.assign(new Order(), { log: ['notify'], processStatus: 'uploaded' });
    expect(JSON.parse(JSON.stringify(order))).toEqual({ log: ['notify'], processStatus: 'uploaded' });
    expect(Reflect.ownKeys(order).sort()).toEqual(['log', 'processStatus']);
    expect(order).toStrictEqual(twin);
  });

  it('are left out where a class has no use for them', () => {
    const worker = new (withFlow({ delegates: ['review'], owners: { order: () => Order } }))();
    expect(['currentState' in worker, 'workprocessor' in new Order()]).toEqual([false, false]);
  });

  it('keep the constructor and members of a base', () => {
    class Named {
      constructor(readonly name: string) {}
    }
    const instance = new (withFlow(Named, { states: ['new'] }))('ann');
    expect([instance instanceof Named, instance.name, instance.isNew()]).toEqual([true, 'ann', true]);
  });

  it('include the frozen tree, on the class too', () => {
    const { flowprocessor } = new Order();
    expect(flowprocessor).toEqual({
      stateColumn: 'processStatus',
      startingFlowstate: 'init',
      flowstates: {
        init: { name: 'init', postprocess: 'notify' },
        uploaded: { name: 'uploaded' },
        closed: { name: 'closed', preprocess: ['archive', 'notify'] },
      },
      actions: {
        upload: { name: 'upload', transitions: [{ from: ['init'], to: 'uploaded', condition: 'isReady' }] },
        close: {
          name: 'close',
          transitions: [{ from: ['init', 'uploaded', 'closed'], to: ['closed', 'init'], branch: 'choose' }],
        },
      },
    });
    expect(Order.flowprocessor).toBe(flowprocessor);
    expect([flowprocessor, flowprocessor.actions.close.transitions[0]?.from].every(Object.isFrozen)).toBe(
      true,
    );
    expect(inspect(flowprocessor)).toContain("branch: 'choose'");
  });
});

describe('the saving form on a class that is no entity', () => {
  function draft(save: () => unknown) {
    const log: string[] = [];
    @Flowchart({ actions: { send: { from: 'new', to: 'sent', afterCommit: () => log.push('afterCommit') } } })
    class Draft extends withFlow({ states: ['new', 'sent'], actions: ['send'] }) {
      save() {
        log.push(`save ${this.currentState}`);
        return save();
      }
    }
    return { instance: new Draft(), log };
  }

  it.each(['sendAndSave', 'send!'] as const)(
    "%s calls the class's own save, then afterCommit",
    async (method) => {
      const { instance, log } = draft(() => undefined);
      expect([await instance[method](), log]).toEqual([true, ['save sent', 'afterCommit']]);
    },
  );

  it('is not what the non-null assertion calls', async () => {
    const { instance, log } = draft(() => undefined);
    expect([await instance.send(), log]).toEqual([true, []]);
  });

  it('goes back when that save fails', async () => {
    const { instance, log } = draft(() => Promise.reject(new Error('full')));
    await expect(instance.sendAndSave()).rejects.toThrow('full');
    expect([instance.currentState, instance.previousState, log]).toEqual(['new', null, ['save sent']]);
  });
});

describe('several charts on one class', () => {
  @Flowchart({
    chart: 'payment',
    stateColumn: 'paymentStatus',
    flowstates: { paid: { preprocess: (_invoice, { next }) => next('upload') } },
    actions: { pay: { from: 'due', to: 'paid' } },
  })
  class Invoice extends withFlow(Order, { chart: 'payment', states: ['due', 'paid'], actions: ['pay'] }) {
    paymentStatus?: string;
  }

  it('keep their own states and share their actions', async () => {
    const invoice = new Invoice();
    expect(await invoice.availableActions()).toEqual(['upload', 'close', 'pay']);
    await invoice.processAction('pay');
    expect([invoice.isPaid(), invoice.paymentStatus, invoice.currentState, invoice.previousState]).toEqual([
      true,
      'paid',
      'uploaded',
      'init',
    ]);
    expect(invoice.charts.payment).toMatchObject({
      currentState: 'paid',
      previousState: 'due',
      flowprocessor: { stateColumn: 'paymentStatus' },
    });
    expect(Object.keys(invoice.flowprocessor.actions)).toEqual(['upload', 'close']);
  });

  it('all go back when a chain across them fails', async () => {
    const invoice = Object.assign(new Invoice(), { processStatus: 'closed' });
    await expect(invoice.pay()).rejects.toThrow('cannot "upload"');
    expect(invoice.charts.payment).toMatchObject({ currentState: 'due', previousState: null });
  });
});

describe('a subclass', () => {
  @Flowchart({
    flowstates: {
      closed: { postprocess: 'archive' },
      init: { postprocess: (order) => order.log.push('own') },
    },
    actions: { ship: { from: 'init', to: 'shipped' }, upload: { from: 'closed', to: 'uploaded' } },
  })
  class Express extends withFlow(Order, { states: ['shipped'], actions: ['ship'] }) {}
  class Quiet extends Order {
    override notify() {
      this.log.push('quiet');
    }
  }

  it('adds names, and overrides transitions and single hooks', async () => {
    const express = new Express();
    expect(await express.availableActions()).toEqual(['close', 'ship']);
    for (const action of ['ship', 'close', 'upload'] as const) await express.processAction(action);
    expect(express.log).toEqual(['own', 'archive', 'notify', 'archive']);
  });

  it('leaves its parent and siblings as they were', async () => {
    const [order, quiet] = [new Order(), new Quiet()];
    await Promise.all([order.upload(), quiet.upload()]);
    expect([order.log, quiet.log, 'ship' in quiet]).toEqual([['notify'], ['quiet'], false]);
    expect(Object.keys(Order.flowprocessor.flowstates)).toEqual(['init', 'uploaded', 'closed']);
  });
});

describe('a wrong chart throws InvalidDefinition when its class is defined', () => {
  const names = { states: ['a', 'b'], actions: ['go'] };
  const go = { from: 'a', to: 'b' };
  const refusal = (message: string) =>
    expect.objectContaining({ constructor: InvalidDefinition, message: expect.stringContaining(message) });

  it.each<[string, any]>([
    ['init is "c"', { init: 'c', actions: { go } }],
    ['actions.go.from is "c"', { actions: { go: { from: 'c', to: 'b' } } }],
    ['actions.go.to is "c"', { actions: { go: { from: 'a', to: ['b', 'c'], branch: () => 'b' } } }],
    ['actions.go.to names no state', { actions: { go: { from: 'a' } } }],
    ['needs a "branch"', { actions: { go: { from: 'a', to: ['a', 'b'] } } }],
    ['actions.go has no transition', { actions: { go: [] } }],
    ['unknown key "fly"', { actions: { go, fly: go } }],
    ['unknown key "c"', { flowstates: { c: {} }, actions: { go } }],
    ['unknown key "conditon"', { actions: { go: { ...go, conditon: () => false } } }],
    ['the method "missing"', { actions: { go: { ...go, condition: 'missing' } } }],
    ['the method "missing"', { flowstates: { b: { preprocess: ['missing'] } }, actions: { go } }],
    ['lock must be true or false', { lock: 'yes', actions: { go } }],
    [
      'flowstates.a.after.wait',
      { flowstates: { a: { after: { wait: 'soon', action: 'go' } } }, actions: { go } },
    ],
    [
      'flowstates.a.after.action is "fly"',
      { flowstates: { a: { after: { wait: '1h', action: 'fly' } } }, actions: { go } },
    ],
    ["chart: 'other'", { chart: 'other' }],
  ])('%s', (message, chart) => {
    class Thing extends withFlow(names) {}
    expect(() => Flowchart<Thing>(chart)(Thing)).toThrow(refusal(message));
  });

  it.each<[string, any]>([
    ['"save", for the action "save", collides', { states: ['a'], actions: ['save'] }],
    ['"isInReview"', { states: ['in_review', 'in-review'] }],
    ['collides with the action "go"', { ...names, delegates: ['go'] }],
    ['"then"', { states: ['a'], actions: ['then'] }],
    ['lists "a" twice', { states: ['a', 'a'] }],
    ['need states', { actions: ['go'] }],
    ['inputs.go', { ...names, inputs: { go: {} } }],
    ['() => User', { delegates: ['review'], owners: { order: Order } }],
  ])('%s', (message, listed) => {
    expect(() => withFlow(BaseEntity, listed)).toThrow(refusal(message));
  });

  it('a member of the class that a generated one collides with', () => {
    class Thing extends withFlow(names) {}
    Object.defineProperty(Thing.prototype, 'canGo', { value: () => true });
    expect(() => Flowchart<Thing>({ actions: { go } })(Thing)).toThrow(refusal('"canGo" collides'));
  });

  it('a decorator with no mixin', () => {
    class Bare {}
    expect(() => Flowchart<any>({})(Bare)).toThrow(refusal('must extend withFlow'));
    expect(() => Workchart<any>({})(Bare)).toThrow(refusal('must extend withFlow'));
  });
});
