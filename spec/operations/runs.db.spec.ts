import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { BaseEntity, Column, DataSource, Entity, PrimaryGeneratedColumn } from 'typeorm';
import { businessCalendar, connectFlowchart, Flowchart, withFlow } from 'typeorm-flowchart';
import { command, loadOperation, operation } from 'typeorm-flowchart/operations';
import { z } from 'zod';
import { storeOf } from '../../lib/runtime/store-of';
import { runSchema } from '../../lib/storage/tables/run-tables';
import { driver, START, useDatabase } from '../support/database';
import { newOrder, newUsers, Order, User } from '../support/orders';
import { eventually, isRunning, openJobs } from './support';

const ship = operation('ship').waitFor('picked').action('entity', 'deliver');
const survey = operation('survey').waitFor('answer');
const label = operation('label', { input: z.object({ address: z.string().min(1) }) });

@Entity()
@Flowchart({
  flowstates: {
    sent: { launch: [ship, { operation: label, input: ({ address }) => ({ address }) }] },
    delivered: { launch: { operation: survey, key: ({ address }) => address } },
  },
  actions: { send: { from: 'packed', to: 'sent' }, deliver: { from: 'sent', to: 'delivered' } },
})
class Parcel extends withFlow(BaseEntity, {
  states: ['packed', 'sent', 'delivered'],
  actions: ['send', 'deliver'],
}) {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ default: 'packed' }) processStatus!: string;
  @Column() address!: string;
}

const notes = [];
const flowOptions = {
  participants: { note: ({ params }) => void notes.push(params.text) },
  commands: ['printf'],
  groups: () => ['finance'],
};
const db = useDatabase([Order, User, Parcel], { flow: flowOptions, file: true });

let made = 0;
const op = (options?) => operation(`op ${++made}`, options);
const code = (code) => ({ code });
const raise = (message) => () => Promise.reject(new Error(message));
const steps = async ({ id }) =>
  (await db.flow.runs.history(id)).map(({ step, status }) => `${step} ${status}`);
const usersNamed = (name) => User.countBy({ name });

/** Runs what is due, and reads the run again. */
async function settle({ id }) {
  await db.flow.jobs.runDue();
  return await db.flow.runs.get(id);
}
const start = async (operation, input?, options?) =>
  settle(await db.flow.runs.launch(operation, input, options));

async function expectNothingLeft({ id }) {
  expect(await openJobs(db.flow, id)).toEqual([]);
  expect((await db.flow.work.list()).items.filter(({ subject }) => subject.id === id)).toEqual([]);
}

/** A flow on a connection of its own, as in another process. */
async function elsewhere(options, work) {
  const dataSource = new DataSource({ ...db.options, entities: db.options.entities.slice(3) });
  const flow = await connectFlowchart(dataSource, { clock: () => db.now, ...options });
  try {
    return await work(flow);
  } finally {
    await dataSource.destroy();
  }
}

afterEach(() => expect(db.errors).toEqual([]));

describe('launch', () => {
  test('joins the transaction of its caller', async () => {
    let id;
    const rolledBack = db.dataSource.transaction(async () => {
      ({ id } = await db.flow.runs.launch(op().step('a', raise('ran'))));
      expect(await db.flow.runs.get(id)).toMatchObject({ status: 'running' });
      throw new Error('no');
    });
    await expect(rolledBack).rejects.toThrow('no');
    expect(await db.flow.runs.get(id)).toBeNull();
    expect(await db.flow.jobs.runDue()).toBe(0);
  });

  test('a key makes it single, also in a race, and tells case apart', async () => {
    const step = jest.fn();
    const once = op().step('a', step);
    const runs = await Promise.all([1, 2, 3, 4].map((n) => db.flow.runs.launch(once, { n }, { key: 'k' })));
    expect(new Set(runs.map(({ id }) => id)).size).toBe(1);
    await db.flow.jobs.runDue();
    expect(await db.flow.runs.launch(once, {}, { key: 'k' })).toMatchObject({
      id: runs[0].id,
      status: 'completed',
    });
    expect(step).toHaveBeenCalledTimes(1);
    expect((await start(once, {}, { key: 'K' })).id).not.toBe(runs[0].id);
  });

  test('delay puts it off, and expiresIn undoes it', async () => {
    const undo = jest.fn();
    let run = await start(
      op()
        .step('a', () => {}, { undo })
        .waitFor('never'),
      {},
      { delay: '1h', expiresIn: '2h' },
    );
    expect([run.status, await steps(run)]).toEqual(['waiting', []]);
    db.advance('1h');
    expect((await settle(run)).position).toMatchObject([
      { step: 'never', signal: 'never', state: 'waiting' },
    ]);
    db.advance('1h');
    run = await settle(run);
    expect(run).toMatchObject({ status: 'failed', error: code('expired'), position: [], endedAt: db.now });
    expect(undo).toHaveBeenCalledTimes(1);
  });

  test('a step does not begin once its run has expired, or its block has timed out', async () => {
    const late = jest.fn();
    const undo = jest.fn();
    const block = await start(
      op().repeat({ times: 1, timeout: '1h' }, (body) => body.sleep('1m').step('a', late)),
    );
    const expiring = await db.flow.runs.launch(op().step('a', late, { undo }), {}, { expiresIn: '1h' });
    db.advance('2h');
    expect(await settle(expiring)).toMatchObject({ status: 'failed', error: code('expired') });
    expect(await settle(block)).toMatchObject({ status: 'failed', error: code('timeout') });
    expect([late.mock.calls, undo.mock.calls]).toEqual([[], []]);
    await expectNothingLeft(expiring);
    await expectNothingLeft(block);
  });

  test('refuses what it cannot run or store, and says why', async () => {
    const { runs } = db.flow;
    await expect(runs.launch(label, { address: '' })).rejects.toMatchObject(code('INVALID_INPUT'));
    await expect(runs.launch('labl')).rejects.toThrow('Did you mean "label"?');
    await expect(runs.launch(op(), {}, { kye: 'a' })).rejects.toThrow('Did you mean "key"?');
    await expect(runs.launch(op(), {}, { key: 'k'.repeat(256) })).rejects.toThrow('1 to 255 characters');
    await expect(runs.launch(op(), {}, { delay: 'soon' })).rejects.toThrow('"delay"');
    await expect(runs.launch(op(), {}, { expiresIn: 5 })).rejects.toMatchObject(code('INVALID_ARGUMENT'));
    await expect(db.flow.definitions.list({ take: 3 })).rejects.toThrow('no option "take"');
    await expect(runs.launch(op(), { a: [{ b: new Map() }] })).rejects.toThrow('"a.0.b" cannot be stored');
    for (const depth of [200, 1e5]) {
      const deep = JSON.parse('['.repeat(depth) + ']'.repeat(depth));
      await expect(runs.launch(op(), { deep })).rejects.toThrow('levels deep');
    }
    await expect(runs.launch(op(), { text: 'x'.repeat(5e6) })).rejects.toThrow('4 MiB');
    await expect(runs.launch(operation('label').step('other', () => {}))).rejects.toThrow(
      'two different operations',
    );
  });

  test('a run ends on its own version, and a worker without that leaves it alone', async () => {
    const version = (version) => operation('versioned', { version }).step('say', () => ({ version }));
    const { id } = await elsewhere({}, (flow) => flow.runs.launch(version(1)));
    expect(await start(version(2))).toMatchObject({ version: 2, data: { version: 2 } });
    expect(await db.flow.runs.get(id)).toMatchObject({ status: 'running' });
    await elsewhere({ operations: [version(2), version(1)] }, (flow) => flow.jobs.runDue());
    expect(await db.flow.runs.get(id)).toMatchObject({ status: 'completed', data: { version: 1 } });
  });

  test('a state launches its runs with the transition, or not at all', async () => {
    const [good, bad] = await Parcel.save([
      Parcel.create({ address: 'Rome' }),
      Parcel.create({ address: '' }),
    ]);
    await expect(bad.sendAndSave()).rejects.toMatchObject(code('INVALID_INPUT'));
    await good.sendAndSave();
    expect((await db.flow.runs.list({ operation: label })).items).toMatchObject([
      { data: { address: 'Rome' } },
    ]);
    const { items } = await db.flow.runs.list({ operation: ship });
    expect(items).toMatchObject([{ data: { entity: { id: good.id } } }]);

    await settle(await db.flow.runs.signal(items[0].id, 'picked'));
    await Promise.all([good.reload(), bad.reload()]);
    expect([good.currentState, bad.currentState]).toEqual(['delivered', 'packed']);
  });

  test("a state's run may have a key, which finds it and makes it single", async () => {
    const parcels = await Parcel.save(
      [1, 2, 3].map(() => Parcel.create({ address: 'Pisa', processStatus: 'sent' })),
    );
    await Promise.all(parcels.map((parcel) => parcel.deliverAndSave()));
    expect(await Parcel.countBy({ address: 'Pisa', processStatus: 'delivered' })).toBe(3);
    expect((await db.flow.runs.list({ key: 'Pisa' })).items).toMatchObject([{ operation: 'survey' }]);
  });
});

describe('data', () => {
  test('comes back from storage as it was', async () => {
    const odd = JSON.parse('{"$":"entity","v":["table:user","1"],"__proto__":{"a":1}}');
    const deep = Array.from({ length: 60 }).reduce((inner) => [inner], 1);
    const text = `it's ? \\ "\0 😀 \ud800 {"$":"value","v":"x"}`;
    const input = {
      at: START,
      big: 2n ** 70n,
      numbers: [NaN, -0, -Infinity],
      odd,
      deep,
      text,
      long: text.repeat(999),
      $: 1,
    };
    const run = await start(
      op()
        .step('a', ({ data }) => ({ copy: { ...data } }))
        .step('b', () => {}),
      input,
    );
    expect(run.data).toEqual({ ...input, copy: input });
    expect(Object.keys(run.data.odd)).toEqual(['$', 'v', '__proto__']);
  });

  test('an entity is loaded afresh for each step', async () => {
    const order = await newOrder({ title: 'first' });
    const run = await start(
      op()
        .step('scribble', ({ data }) => void (data.order.title = 'unsaved'))
        .step('look', ({ data }) => ({ before: data.order.title }))
        .waitFor('go')
        .action('order', 'upload')
        .step('read', ({ data }) => ({ seen: [data.order.title, data.order.currentState] })),
      { order },
    );
    await Order.update(order.id, { title: 'second' });
    const { data } = await settle(await db.flow.runs.signal(run.id, 'go'));
    expect(data).toMatchObject({ before: 'first', seen: ['second', 'uploaded'], order: expect.any(Order) });
  });

  test('a type that only a later release knows is refused, not dropped', async () => {
    const { id } = await start(op().waitFor('go'), { n: 7n });
    const retag = async (from, to) => {
      const [{ state }] = await db.dataSource.query(`SELECT state FROM flowchart_run WHERE id = '${id}'`);
      const text = (typeof state === 'string' ? state : JSON.stringify(state)).replace(from, to);
      await db.dataSource.query(`UPDATE flowchart_run SET state = '${text}' WHERE id = '${id}'`);
    };
    await retag('bigint', 'decimal');
    const refusal = await db.flow.runs.signal(id, 'go').catch((error) => error);
    await retag('decimal', 'bigint');
    expect(refusal.message).toContain('later release');
    expect(await db.flow.runs.signal(id, 'go')).toMatchObject({ status: 'completed', data: { n: 7n } });
  });

  test('a field that cannot be stored fails its step by name, and takes back its writes', async () => {
    const save = jest.fn(
      async ({ manager }) => (await manager.insert(User, { name: 'unstored' }), { reply: { send() {} } }),
    );
    const run = await start(op().step('save', save, { retry: 3 }));
    expect(run).toMatchObject({
      status: 'failed',
      error: { step: 'save', message: expect.stringContaining('"reply.send"') },
    });
    expect([save.mock.calls.length, await usersNamed('unstored')]).toEqual([1, 0]);
  });

  test('a step of a long loop reads and writes as much as one of a short loop', async () => {
    const loop = op().each('list', (b) =>
      b.step('square', ({ data }) => ({ n: data.item ** 2 }), { undo() {} }),
    );
    const perStep = async (length) => {
      let bytes = 0;
      const weigh = ({ parameters, rawResults }) =>
        void (bytes += JSON.stringify([parameters, rawResults?.rows ?? rawResults]).length);
      const list = Array.from({ length: 20_000 }, (_, n) => n).slice(-length);
      const { id } = await db.flow.runs.launch(loop, { list });
      await db.flow.jobs.runDue({ limit: 1 });
      const before = (await db.flow.runs.history(id)).length;
      db.dataSource.subscribers.push({ afterQuery: weigh });
      await db.flow.jobs.runDue({ limit: 2 }).finally(() => db.dataSource.subscribers.pop());
      await db.flow.runs.kill(id);
      return bytes / ((await db.flow.runs.history(id)).length - before);
    };
    const short = await perStep(200);
    expect(short).toBeGreaterThan(500);
    expect(await perStep(20_000)).toBeLessThan(short * 1.1);
  });
});

describe('steps', () => {
  test('only the attempt that succeeds keeps its writes, and retries back off', async () => {
    const flaky = async ({ manager, attempt }) => {
      await manager.insert(User, { name: 'flaky' });
      if (attempt < 3) throw new Error('busy');
    };
    const run = await start(op().step('a', flaky, { retry: { attempts: 3, backoff: '10s', factor: 2 } }));
    expect(run).toMatchObject({ status: 'waiting', position: [{ until: new Date(+START + 10_000) }] });
    db.advance('10s');
    expect((await settle(run)).position[0].until).toEqual(new Date(+START + 30_000));
    db.advance('20s');
    expect(await settle(run)).toMatchObject({ status: 'completed' });
    expect(await usersNamed('flaky')).toBe(1);
    expect(await db.flow.runs.history(run.id)).toMatchObject([
      { attempts: 3, startedAt: START, endedAt: db.now },
    ]);
  });

  test('a transaction that fails keeps nothing', async () => {
    const save = ({ manager }) => manager.insert(User, { name: 'half' }).then(() => {});
    const run = await start(
      op().transaction((b) => b.step('save', save).step('no', ({ fail }) => fail('x'))),
    );
    expect([run.error.code, await usersNamed('half')]).toEqual(['x', 0]);
  });

  test('a step that has timed out can write no more', async () => {
    let kept;
    const slow = ({ manager }) => ((kept = manager), new Promise(() => {}));
    expect(await start(op().step('slow', slow, { timeout: '5ms' }))).toMatchObject({
      error: code('timeout'),
    });
    await expect(kept.insert(User, { name: 'late' })).rejects.toThrow();
    expect(await usersNamed('late')).toBe(0);
  });

  test('a step that swallows an SQL error parks the run where that spoils its transaction', async () => {
    const run = await start(op().step('a', ({ manager }) => manager.query('SELECT nothing').catch(() => {})));
    expect(run.status).toBe(driver === 'postgres' ? 'failed' : 'completed');
  });

  test('a step that cancels its own run is told what to do instead', async () => {
    const run = await start(op().step('a', ({ runId }) => db.flow.runs.cancel(runId).then(() => {})));
    expect(run.error.message).toMatch('fail() or finish()');
  });

  test('an exception parks the run with nothing undone, and retry goes on from there', async () => {
    const [first, undo, onError] = [jest.fn(), jest.fn(), jest.fn()];
    const pay = ({ data }) => (data.card ? { paid: true } : raise('no card')());
    const run = await start(op({ onError }).step('first', first, { undo }).step('pay', pay, { retry: 2 }));
    expect(run).toMatchObject({
      status: 'failed',
      error: { code: 'exception', message: 'no card', step: 'pay' },
      position: [{ step: 'pay', state: 'failed' }],
      endedAt: null,
    });
    expect(await settle(await db.flow.runs.retry(run.id, { data: { card: 7 } }))).toMatchObject({
      status: 'completed',
      data: { card: 7, paid: true },
      error: null,
    });
    expect([first, undo, onError].map(({ mock }) => mock.calls.length)).toEqual([1, 0, 1]);
    await expect(db.flow.runs.retry(run.id)).rejects.toMatchObject(code('INVALID_STATUS'));
  });

  test('sleep, tryAgainIn and waitUntil follow the clock', async () => {
    const after = (time) => db.now >= new Date(+START + time * 60_000);
    const run = await start(
      op()
        .sleep('1m')
        .sleep(new Date(+START + 120_000))
        .step('poll', ({ tryAgainIn }) => after(3) || tryAgainIn('1m'))
        .waitUntil(() => after(4), { every: '1m' }),
    );
    for (const step of ['sleep', 'sleep', 'poll', 'waitUntil']) {
      expect(await settle(run)).toMatchObject({
        status: 'waiting',
        position: [{ step, until: new Date(+db.now + 60_000) }],
      });
      db.advance('1m');
    }
    expect((await settle(run)).status).toBe('completed');
  });

  test('a step whose workers keep dying parks the run, and a late worker commits nothing', async () => {
    let wake;
    const stalling = op().step('stall', async ({ manager }) => {
      await new Promise((resolve) => (wake = resolve));
      await manager.insert(User, { name: 'stalled' });
    });
    const run = await db.flow.runs.launch(stalling);
    const stalled = db.flow.jobs.runDue();
    await eventually(() => expect(wake).toBeDefined());
    await db.dataSource.query("UPDATE flowchart_job SET attempts = 100 WHERE status = 'running'");
    const later = { operations: [stalling], clock: () => new Date(+START + 36e5), onError() {} };
    await elsewhere(later, (flow) => flow.jobs.runDue());
    wake();
    await stalled;
    expect(await db.flow.runs.get(run.id)).toMatchObject({ status: 'failed', position: [{ step: 'stall' }] });
    expect(await usersNamed('stalled')).toBe(0);
    await expectNothingLeft(run);
  });

  test.each(['the last step', 'an earlier step'])(
    'a worker that lost its lease stores no result of %s, though that wrote nothing',
    async (which) => {
      const ends = [];
      const next = jest.fn();
      const slow = op().step('slow', () => new Promise((resolve) => ends.push(resolve)));
      const operation = which === 'the last step' ? slow : slow.step('next', next);
      const run = await db.flow.runs.launch(operation);
      const stalled = db.flow.jobs.runDue();
      await eventually(() => expect(ends).toHaveLength(1));
      await elsewhere({ operations: [operation], clock: () => new Date(+START + 36e5) }, async (flow) => {
        const taken = flow.jobs.runDue();
        await eventually(() => expect(ends).toHaveLength(2));
        ends[0]({ by: 'first' });
        await stalled;
        ends[1]({ by: 'second' });
        await taken;
      });
      expect(await db.flow.runs.get(run.id)).toMatchObject({ status: 'completed', data: { by: 'second' } });
      expect(next).toHaveBeenCalledTimes(operation === slow ? 0 : 1);
    },
  );

  test('late word of an earlier commit does not stop a step', async () => {
    let tell, end;
    const run = await start(
      op()
        .waitFor('go')
        .step('a', () => {})
        .step('b', () => new Promise((resolve) => (end = resolve))),
    );
    // A slow listener holds back all that follows it after the same commit.
    const off = db.flow.on('job', () => (tell ? undefined : new Promise((resolve) => (tell = resolve))));
    const signalled = db.flow.runs.signal(run.id, 'go');
    await eventually(() => expect(tell).toBeDefined());
    off();
    const working = db.flow.jobs.runDue();
    await eventually(() => expect(end).toBeDefined());
    const waited = db.flow.runs.wait(run.id);
    tell();
    await signalled;
    end({ paid: true });
    await working;
    expect(await waited).toMatchObject({ status: 'completed', data: { paid: true } });
    expect(await steps(run)).toEqual(['go completed', 'a completed', 'b completed']);
  });

  test('a step may throw what has no text', async () => {
    const run = await start(op().step('a', jest.fn().mockRejectedValue(Object.create(null))));
    expect(run).toMatchObject({ status: 'failed', error: { code: 'exception', step: 'a' } });
  });

  test('steps that were changed without a new version do not run in place of the old', async () => {
    const wrong = jest.fn();
    const run = await db.flow.runs.launch(operation('edited').step('old', () => {}));
    await elsewhere({ operations: [operation('edited').step('new', wrong)] }, (flow) => flow.jobs.runDue());
    expect(await openJobs(db.flow, run.id)).toMatchObject([
      { error: expect.stringContaining('no longer has "old"') },
    ]);
    db.advance('1m');
    expect([(await settle(run)).status, wrong.mock.calls]).toEqual(['completed', []]);
  });

  test('a worker that is stopped finishes its step, and begins no other', async () => {
    let stopped;
    const second = jest.fn();
    const run = await db.flow.runs.launch(
      op()
        .step('first', () => void (stopped = worker.stop()))
        .step('second', second),
    );
    const worker = db.flow.startWorker();
    await eventually(() => expect(stopped).toBeDefined());
    await worker.stop();
    expect([await steps(run), second.mock.calls]).toEqual([['first completed'], []]);
    expect((await settle(run)).status).toBe('completed');
  });
});

describe('signals', () => {
  test('early ones are kept in order, and a key makes a repeat harmless', async () => {
    const run = await db.flow.runs.launch(
      op()
        .step('a', () => {})
        .waitFor('bid', { into: 'one' })
        .waitFor('bid', { into: 'two' }),
    );
    for (const bid of [1, 1, 2]) await db.flow.runs.signal(run.id, 'bid', bid, { key: `bid ${bid}` });
    expect(await settle(run)).toMatchObject({ status: 'completed', data: { one: 1, two: 2 } });
    await expect(db.flow.runs.signal(run.id, 'bid', 2, { key: 'bid 2' })).resolves.toMatchObject({
      status: 'completed',
    });
    await expect(db.flow.runs.signal(run.id, 'bid', 3)).rejects.toThrow('has ended as completed');
  });

  test('a bad payload goes back to its sender, and an error fails the step', async () => {
    const { id } = await start(op().waitFor('paid', { input: z.object({ sum: z.number() }) }));
    await expect(db.flow.runs.signal(id, 'paid', { sum: '1' })).rejects.toMatchObject(code('INVALID_INPUT'));
    await expect(db.flow.runs.signal(id, 'paid', { sum: 1, by: Symbol() })).rejects.toThrow('"payload.by"');
    const run = await db.flow.runs.signal(id, 'paid', undefined, { error: { code: 'bounced' } });
    expect(run).toMatchObject({ status: 'failed', error: { code: 'bounced', step: 'paid' } });
  });

  test('one that races its timeout has one outcome', async () => {
    const heard = [];
    const hear =
      (what) =>
      ({ runId }) =>
        void heard.push([runId, what]);
    const racing = op()
      .waitFor('go', { timeout: '1h', onTimeout: hear('late') })
      .step('went', hear('went'));
    const runs = await Promise.all(Array.from({ length: 12 }, () => db.flow.runs.launch(racing)));
    db.advance('1h');
    const signals = runs
      .toReversed()
      .map(({ id }) =>
        db.flow.runs.signal(id, 'go').catch((error) => expect(error.code).toBe('INVALID_STATUS')),
      );
    await Promise.all([db.flow.jobs.runDue({ concurrency: 4 }), ...signals]);
    for (const run of runs) {
      const { status } = await settle(run);
      expect(heard.filter(([id]) => id === run.id)).toEqual([
        [run.id, status === 'completed' ? 'went' : 'late'],
      ]);
      await expectNothingLeft(run);
    }
  });

  test('a process without the operation leaves them for one that has it', async () => {
    const run = await start(op().waitFor('go').waitFor('never'));
    await elsewhere({}, (flow) => flow.runs.signal(run.id, 'go', { by: 'web' }));
    expect(await settle(run)).toMatchObject({ status: 'waiting', data: { by: 'web' } });
    await elsewhere({}, (flow) => flow.runs.cancel(run.id));
    expect((await settle(run)).status).toBe('cancelled');
  });
});

describe('people', () => {
  test('an item in the inbox resumes the run with its input', async () => {
    const [ann] = await newUsers('ann');
    const input = z.object({ approved: z.boolean() });
    const run = await start(
      op().assign('approve', { group: 'finance', deadline: '1 day', input, byInto: 'approver' }),
    );
    const [item] = (await db.flow.work.list({ for: ann })).items;
    expect(item).toMatchObject({
      id: run.position[0].workId,
      delegate: 'approve',
      subject: { id: run.id },
      deadlineAt: new Date(+START + 864e5),
    });

    await expect(db.flow.work.complete(item.id, ann, { input: {} })).rejects.toMatchObject(
      code('INVALID_INPUT'),
    );
    await db.flow.work.complete(item.id, ann, { input: { approved: true } });
    expect(await settle(run)).toMatchObject({
      status: 'completed',
      data: { approved: true, approver: { name: 'ann' } },
    });
    await expectNothingLeft(run);
  });

  test('an item can go to one person, with a deadline in working time', async () => {
    const [bob] = await newUsers('bob');
    const calendar = businessCalendar({ zone: 'UTC', hours: { mon: ['09:00-10:00'] } });
    const run = await start(op().assign('sign', { to: 'signer', deadline: '90m', calendar }), {
      signer: bob,
    });
    expect((await db.flow.work.list({ owner: bob })).items).toMatchObject([
      { deadlineAt: new Date('2026-01-12T09:30Z') },
    ]);
    await db.flow.runs.kill(run.id);
  });

  test('an owner that is no entity parks the run', async () => {
    const run = await start(op().assign('approve', { to: 'who' }), { who: 'ann' });
    expect(run).toMatchObject({ status: 'failed', error: { step: 'approve' } });
  });
});

describe('stopping', () => {
  const folder = mkdtempSync(join(tmpdir(), 'flowchart-runs-'));
  afterAll(() => rmSync(folder, { recursive: true }));

  const ways = {
    cancel: ['cancelled', true, ({ id }) => db.flow.runs.cancel(id)],
    'cancel from another process': [
      'cancelled',
      true,
      ({ id }) => elsewhere({}, (flow) => flow.runs.cancel(id)),
    ],
    kill: ['cancelled', false, ({ id }) => db.flow.runs.kill(id)],
    'kill from another process': [
      'cancelled',
      false,
      ({ id }) => elsewhere({}, (flow) => flow.runs.kill(id)),
    ],
    fail: ['failed', true, ({ id }) => db.flow.runs.fail(id, { code: 'withdrawn' })],
    'a timeout': ['failed', true, () => db.advance('11s')],
    'the first branch': ['completed', true, ({ id }) => db.flow.runs.signal(id, 'win')],
  };

  test.each(Object.entries(ways))(
    '%s leaves no item, job or process',
    async (way, [status, cleansUp, stop]) => {
      const [undo, onCancel] = [jest.fn(), jest.fn()];
      const file = join(folder, way);
      const sleeper = command(['sh', '-c', 'sleep 600 & echo $$ $! > "$0"; wait', '${file}']);
      const branches = [
        (b) => b.waitFor('win'),
        (b) => b.assign('approve', { group: 'finance', deadline: '1 day', onCancel }),
        (b) => b.sleep('1 day'),
        (b) => b.step('hold', () => {}, { undo }).step(sleeper),
      ];
      const run = await db.flow.runs.launch(op().parallel(branches, { wait: 'first', timeout: '10s' }), {
        file,
      });
      const worker = db.flow.startWorker({ concurrency: 3, pollInterval: 10, lease: '1h' });
      try {
        const pids = await eventually(() => /^(\d+) (\d+)\n/.exec(readFileSync(file, 'utf8')).slice(1));
        expect(pids.map(isRunning)).toEqual([true, true]);
        expect((await db.flow.work.list({ delegate: 'approve' })).items).toHaveLength(1);
        await stop(run);
        expect(await db.flow.runs.wait(run.id)).toMatchObject({ status, position: [] });
        await eventually(() => expect(pids.map(isRunning)).toEqual([false, false]));
      } finally {
        await worker.stop();
      }
      await expectNothingLeft(run);
      expect([undo, onCancel].map(({ mock }) => mock.calls.length)).toEqual(cleansUp ? [1, 1] : [0, 0]);
    },
  );

  test('cancel undoes a parked run, and is refused once a run has completed', async () => {
    const undo = jest.fn();
    const run = await start(
      op()
        .step('a', () => {}, { undo })
        .step('b', raise('down')),
    );
    expect(await settle(await db.flow.runs.cancel(run.id))).toMatchObject({
      status: 'cancelled',
      error: null,
    });
    await db.flow.runs.cancel(run.id);
    expect(undo).toHaveBeenCalledTimes(1);
    await expect(db.flow.runs.cancel((await start(op())).id)).rejects.toMatchObject(code('INVALID_STATUS'));
  });

  test('a paused run holds its steps, timers and signals until it is resumed', async () => {
    const branches = [(b) => b.step('a', () => ({ a: 1 })), (b) => b.sleep('1m'), (b) => b.waitFor('go')];
    const run = await db.flow.runs.launch(op().parallel(branches));
    await db.flow.runs.pause(run.id);
    await db.flow.runs.signal(run.id, 'go', { went: true });
    db.advance('1m');
    expect([(await settle(run)).status, await steps(run)]).toEqual(['paused', []]);
    expect(await settle(await db.flow.runs.resume(run.id))).toMatchObject({
      status: 'completed',
      data: { a: 1, went: true },
    });
  });

  test('a run tells of its pauses, its kept signals and a cancel that is under way', async () => {
    const undo = () => undefined;
    const { id } = await start(
      op()
        .step('pause', () => undefined, { undo })
        .waitFor('go'),
    );
    expect((await db.flow.runs.signal(id, 'other')).keptSignals).toEqual(['other']);
    await db.flow.runs.pause(id);
    await db.flow.runs.pause(id);
    expect((await db.flow.runs.signal(id, 'later')).keptSignals).toEqual(['other', 'later']);
    expect(await db.flow.runs.resume(id)).not.toHaveProperty('cancelling');
    const kinds = (await db.flow.runs.history(id, { pauses: true })).map(({ kind }) => kind);
    expect(kinds).toEqual(['step', 'pause', 'resume']);

    await settle(await db.flow.runs.rerun(id, 'pause'));
    expect(await db.flow.runs.cancel(id)).toMatchObject({ status: 'running', cancelling: true });
    expect(Object.keys(await settle({ id }))).toEqual(
      expect.not.arrayContaining(['cancelling', 'keptSignals']),
    );
  });

  test('a state with no format is read, and one of a later format is left to a later release', async () => {
    const { id } = await db.flow.runs.launch(op().step('a', () => ({ a: 1 })));
    const store = storeOf(db.flow);
    const [row] = await store.transactions.read((runner) =>
      store.table(runSchema).select(runner, 'WHERE {id} = ?', [id]),
    );
    const state = JSON.parse(row.state);
    const setFormat = (format) =>
      store.transactions.run(({ runner }) =>
        store
          .table(runSchema)
          .update(runner, { state: JSON.stringify({ ...state, format }) }, '{id} = ?', [id]),
      );
    expect(state.format).toBe(2);
    await setFormat(3);
    const refusal = { code: 'INVALID_STATUS', message: expect.stringMatching(/format 3.*Upgrade/) };
    await expect(db.flow.runs.get(id)).rejects.toMatchObject(refusal);
    await expect(db.flow.runs.cancel(id)).rejects.toMatchObject(refusal);
    await db.flow.jobs.runDue();
    expect(db.errors.splice(0)).toMatchObject([refusal]);

    await setFormat(undefined);
    db.advance('1m');
    expect(await settle({ id })).toMatchObject({ status: 'completed', data: { a: 1 } });
  });

  test("a person's step gives the fields that it names in show, in code and in YAML", async () => {
    const loaded = loadOperation('name: shows\nsteps:\n  - assign: look\n    show: [a, missing]\n');
    for (const shows of [loaded, op().assign('look', { show: ['a', 'missing'] })]) {
      const run = await start(shows, { a: 1, b: 2 });
      expect(run.position[0].shown).toEqual({ a: 1 });
      await db.flow.runs.kill(run.id);
    }
    expect(() => op().assign('look', { show: 'a' })).toThrow('"show" must be a list');
  });

  test('pausing lets the step under way finish, and no other begin', async () => {
    const pausing = ({ runId }) => elsewhere({}, (flow) => flow.runs.pause(runId)).then(() => ({ a: 1 }));
    const run = await start(
      op()
        .step('a', pausing)
        .step('b', () => {}),
    );
    expect([run.status, run.data, await steps(run)]).toEqual(['paused', { a: 1 }, ['a completed']]);
    expect((await settle(await db.flow.runs.cancel(run.id))).status).toBe('cancelled');
    await expectNothingLeft(run);
  });

  test("a run's job cannot be cancelled by itself", async () => {
    const run = await start(op().sleep('1m'));
    await expect(db.flow.jobs.cancel((await openJobs(db.flow, run.id))[0].id)).rejects.toThrow(
      'flow.runs.cancel',
    );
    await db.flow.runs.kill(run.id);
  });
});

describe('rerun', () => {
  test('goes back to a step with the data that it had, under new keys', async () => {
    const keys = new Set();
    const add = ({ data, stepKey }) => (keys.add(stepKey), { n: data.n + 1 });
    const run = await start(
      op()
        .step('a', add)
        .repeat({ times: 2 }, (b) => b.step('b', add))
        .step('c', add),
      { n: 0 },
    );
    expect(await db.flow.runs.rerun(run.id, 'b')).toMatchObject({
      status: 'running',
      data: { n: 2 },
      endedAt: null,
    });
    expect(await settle(run)).toMatchObject({ status: 'completed', data: { n: 4 } });
    expect(keys.size).toBe(6);
    await expect(db.flow.runs.rerun(run.id, 'd')).rejects.toMatchObject(code('NOT_FOUND'));
  });

  test('does not build on steps that were undone', async () => {
    let works = false;
    const run = await start(
      op()
        .step('hold', () => {}, { undo() {} })
        .step('pay', ({ fail }) => works || fail('declined')),
    );
    await expect(db.flow.runs.rerun(run.id, 'pay')).rejects.toThrow('may have been undone');
    works = true;
    expect((await settle(await db.flow.runs.rerun(run.id, 'hold'))).status).toBe('completed');
  });
});

describe('reading', () => {
  test('history has the data before and after each step, without secrets, in pages', async () => {
    const logIn = op()
      .step('a', () => ({ session: { accessToken: 't', user: 1 } }))
      .step('b', () => ({ done: true }));
    const { id } = await start(logIn, { password: 'p' });
    const [first] = await db.flow.runs.history(id, { limit: 1 });
    expect(first.before).toEqual({ password: '[scrubbed]' });
    expect(first.after).toEqual({ password: '[scrubbed]', session: { accessToken: '[scrubbed]', user: 1 } });
    expect(await db.flow.runs.history(id, { after: first.id })).toMatchObject([
      { step: 'b', after: { done: true } },
    ]);
  });

  test('list filters and pages, newest first', async () => {
    const listed = op().waitFor('go');
    const ids = [];
    for (const key of ['a', 'b', 'c']) ids.unshift((await db.flow.runs.launch(listed, {}, { key })).id);
    await db.flow.runs.signal(ids[1], 'go');
    const list = (filter) => db.flow.runs.list({ operation: listed.name, ...filter });
    const page = await list({ limit: 2 });
    const rest = await list({ limit: 2, after: page.next });
    expect([[...page.items, ...rest.items].map(({ id }) => id), rest.next]).toEqual([ids, null]);
    expect((await list({ status: 'completed' })).items).toMatchObject([{ key: 'b' }]);
    expect((await list({ key: 'a', status: ['waiting'] })).items).toMatchObject([{ id: ids[2] }]);
    expect((await list({ key: '\0' })).items).toEqual([]);
    for (const filter of [{ status: 'done' }, { limit: 1e6 }, { after: "'" }]) {
      await expect(list(filter)).rejects.toMatchObject(code('INVALID_ARGUMENT'));
    }
  });

  test('an unknown id is null to get, and not found to the rest', async () => {
    for (const id of ['nonsense\0', '0'.repeat(36), undefined]) {
      expect(await db.flow.runs.get(id)).toBeNull();
      for (const call of ['history', 'wait', 'cancel'])
        await expect(db.flow.runs[call](id)).rejects.toMatchObject(code('NOT_FOUND'));
    }
  });

  test('wait hears of another process, times out, and refuses a transaction', async () => {
    const waiting = op().waitFor('go');
    const { id } = await start(waiting);
    expect((await db.flow.runs.wait(id, { for: 'waiting' })).status).toBe('waiting');
    for (const timeout of ['5ms', 5])
      await expect(db.flow.runs.wait(id, { timeout })).rejects.toThrow('still waiting');
    for (const timeout of [-1, NaN])
      await expect(db.flow.runs.wait(id, { timeout })).rejects.toThrow('"timeout"');
    await expect(db.dataSource.transaction(() => db.flow.runs.wait(id))).rejects.toThrow('in a transaction');
    const waited = db.flow.runs.wait(id);
    await elsewhere({ operations: [waiting] }, (flow) => flow.runs.signal(id, 'go'));
    expect((await waited).status).toBe('completed');
  });

  test('wait is not ended by late word of a status that the run has left', async () => {
    let tell;
    const { id } = await start(op().waitFor('go').sleep('1h').waitFor('stop'));
    const off = db.flow.on('job', () => new Promise((resolve) => (tell = resolve)));
    const signalled = db.flow.runs.signal(id, 'go');
    await eventually(() => expect(tell).toBeDefined());
    off();
    await db.flow.runs.pause(id);
    const waited = db.flow.runs.wait(id, { for: 'waiting' });
    tell();
    await signalled;
    await db.flow.runs.kill(id);
    expect((await waited).status).toBe('cancelled');
  });

  test('listeners hear of each commit', async () => {
    const heard = [];
    const stop = db.flow.on('run', ({ previousStatus, status, steps }) =>
      heard.push([previousStatus, status, steps[0]?.step]),
    );
    await start(
      op()
        .step('a', () => {})
        .step('b', () => {}),
    ).finally(stop);
    expect(heard).toEqual([
      [null, 'running', undefined],
      ['running', 'running', 'a'],
      ['running', 'completed', 'b'],
    ]);
  });

  test('a recorded call is kept like a run, and stores no secret', async () => {
    const recorded = op()
      .step('a', () => ({ token: 'hunter2', socket: new Map() }))
      .step('b', ({ fail }) => fail('x'));
    const result = await recorded.call({}, { record: db.flow });
    expect(result.data.token).toBe('hunter2');
    const run = await db.flow.runs.get(result.runId);
    expect(run).toMatchObject({
      status: 'failed',
      error: code('x'),
      data: { token: '[scrubbed]', socket: expect.stringContaining('not stored') },
    });
    expect(await steps(run)).toEqual(['a completed', 'b failed']);
    expect(JSON.stringify(await db.dataSource.query('SELECT * FROM flowchart_run_step'))).not.toMatch(
      'hunter2',
    );
    await expect(db.flow.runs.rerun(run.id, 'a')).rejects.toThrow('call in memory');
  });
});

describe('stored definitions', () => {
  const source = (version, step) =>
    `name: greet\nversion: ${version}\nsteps:\n  - waitFor: go\n  - ${step}\n`;

  test('run by name, each on the version that it began with', async () => {
    const { definitions, runs } = db.flow;
    const first = source(1, "{ participant: note, with: { text: 'ciào ${who}' } }");
    await definitions.save(Buffer.from(`\uFEFF${first.replaceAll('\n', '\r\n')}`, 'utf16le'));
    const old = await runs.launch('greet', { who: 'Ann' });
    await definitions.save(source(2, "command: [printf, '%s', '${who}']"));
    const recent = await runs.launch('greet', { who: 'a; b' });
    for (const { id } of [old, recent]) await runs.signal(id, 'go');

    expect((await settle(recent)).data.command.stdout).toBe('a; b');
    expect(notes).toEqual(['ciào Ann']);
    expect((await definitions.save(first)).source).toBe(first);
    await expect(definitions.save(source(1, 'set: { a: 1 }'))).rejects.toThrow('new "version"');
    const page = await definitions.list({ limit: 1 });
    expect(
      [...page.items, ...(await definitions.list({ after: page.next })).items].map(({ version }) => version),
    ).toEqual([2, 1]);
    expect(await runs.operations()).toContainEqual(
      expect.objectContaining({ name: 'greet', version: 2, stored: true }),
    );
  });

  test('may run only the commands that the application allows', async () => {
    await expect(db.flow.definitions.save(source(3, 'command: [ls]'))).rejects.toThrow(
      /line 5, column 14.*"ls"/,
    );
    await expect(
      elsewhere({}, (flow) => flow.definitions.save(source(3, 'command: [printf]'))),
    ).rejects.toThrow('may not use');
  });

  test('a worker without the participants leaves the run to others', async () => {
    await db.flow.definitions.save('{"name": "noted", "steps": [{"participant": "note"}]}');
    const run = await db.flow.runs.launch('noted');
    await elsewhere({}, (flow) => flow.jobs.runDue());
    expect(await steps(run)).toEqual([]);
    db.advance('5s');
    expect((await settle(run)).status).toBe('completed');
  });
});

describe('schedules', () => {
  test('fire once however many set or run them, in their zone, and missed firings become one', async () => {
    const report = op().step('a', () => {});
    const launched = async () => (await db.flow.runs.list({ operation: report })).items;
    const set = () =>
      db.flow.runs.schedule(report, '30 10 * * *', { zone: 'Europe/Rome', input: { since: START } });
    const [schedule] = await Promise.all([set(), set(), set()]);
    expect(schedule.nextAt).toEqual(new Date('2026-01-05T09:30Z'));

    db.advance('30m');
    await set();
    await elsewhere({ operations: [report] }, (flow) =>
      Promise.all([flow.jobs.runDue(), db.flow.jobs.runDue()]),
    );
    expect(await launched()).toMatchObject([{ status: 'completed', data: { since: START } }]);
    db.now = new Date('2026-04-01T00:00Z');
    await db.flow.jobs.runDue();
    expect(await launched()).toHaveLength(2);
    expect(await db.flow.runs.schedules()).toEqual([{ ...schedule, nextAt: new Date('2026-04-01T08:30Z') }]);

    expect([await db.flow.runs.unschedule(report.name), await db.flow.runs.unschedule(report.name)]).toEqual([
      true,
      false,
    ]);
    db.advance('2 days');
    await db.flow.jobs.runDue();
    expect(await launched()).toHaveLength(2);
  });

  test('refuse a wrong pattern, zone or input', async () => {
    const { runs } = db.flow;
    for (const cron of ['daily', '61 * * * *', '0 0 30 2 *', '2030-01-01T00:00:00', undefined]) {
      await expect(runs.schedule(ship, cron)).rejects.toThrow('is no cron pattern');
    }
    await expect(runs.schedule(ship, '@daily', { zone: 'Rome' })).rejects.toThrow('time zone');
    await expect(runs.schedule(label, '@daily')).rejects.toMatchObject(code('INVALID_INPUT'));
  });
});

test('prune deletes ended runs with all their rows, and no others', async () => {
  const pruned = op()
    .step('a', () => ({ text: 'x'.repeat(2000) }), { undo() {} })
    .waitFor('go');
  const [ended, open] = [await start(pruned), await start(pruned)];
  await db.flow.runs.signal(ended.id, 'go');
  expect((await db.flow.prune({ before: new Date('2030-01-01') })).runs).toBeGreaterThan(0);
  expect(await db.flow.runs.get(ended.id)).toBeNull();
  for (const table of ['flowchart_run_step', 'flowchart_run_value']) {
    expect(JSON.stringify(await db.dataSource.query(`SELECT * FROM ${table}`))).not.toMatch(ended.id);
  }
  expect((await db.flow.runs.signal(open.id, 'go')).data.text).toHaveLength(2000);
});
