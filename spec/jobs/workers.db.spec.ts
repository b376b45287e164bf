import { tracingChannel } from 'node:diagnostics_channel';
import { setTimeout as sleep } from 'node:timers/promises';
import type { PostgresDriver } from 'typeorm/driver/postgres/PostgresDriver.js';
import {
  InvalidArgument,
  InvalidStatus,
  type Job,
  type JobTrace,
  type JobWorker,
  NotFound,
  type WorkerOptions,
} from 'typeorm-flowchart';
import type { RunningJob } from '../../lib/jobs/job-kind';
import { jobsOf } from '../../lib/jobs/jobs-of';
import { storeOf } from '../../lib/runtime/store-of';
import { jobSchema } from '../../lib/storage/tables/job-tables';
import { driver, isSqlite, START, useDatabase } from '../support/database';
import { type Address, relayTo } from './relay';
import {
  Effect,
  effects,
  entities,
  gate,
  Hold,
  hooks,
  stateOf,
  Ticket,
  ticketAfter,
  until,
  useJobs,
  write,
} from './support';

const db = useDatabase(entities, { file: true });
const workers: JobWorker[] = [];
afterEach(() => Promise.all(workers.splice(0).map((worker) => worker.stop())));
const { jobs, statuses, withRival } = useJobs(db);

function startWorker(options: WorkerOptions = {}) {
  const worker = db.flow.startWorker({ pollInterval: 5, ...options });
  workers.push(worker);
  return worker;
}

/** Makes the first attempt at a mail wait for the test. */
function stallMail() {
  const [started, done] = [gate<AbortSignal>(), gate()];
  hooks.mail = async (_ticket, { attempt, manager, signal }) => {
    if (attempt === 1) await (started.open(signal), done.opened);
    await write(manager, `attempt ${attempt}`);
  };
  return { started: started.opened, finish: done.open };
}

const mails = async (count: number) => {
  const tickets = Array.from({ length: count }, () => new Ticket());
  for (const ticket of tickets) await ticket.mail();
  return await Ticket.save(tickets);
};
const allCompleted = () => until(async () => (await statuses()).every((status) => status === 'completed'));

describe('a failing job', () => {
  it('is retried with growing waits, kept as failed, reported, and can be retried by hand', async () => {
    hooks.mail = () => Promise.reject(new RangeError('no \0 mailbox \ud800'));
    await ticketAfter('mail');
    const waits = [];
    for (let at; (at = await db.flow.jobs.nextDueAt()); db.now = at, await db.flow.jobs.runDue())
      waits.push((at.getTime() - db.now.getTime()) / 1000);
    expect(waits).toEqual([0, 1, 4, 16, 64, 256, 1024, 3600]);
    const [job] = (await db.flow.jobs.list({ status: 'failed' })).items;
    expect(job).toMatchObject({ attempts: 8, error: 'RangeError: no \0 mailbox \ud800' });
    expect(job?.stack).toContain('workers.db.spec');
    expect(db.errors).toEqual([expect.any(RangeError)]);

    delete hooks.mail;
    expect(await db.flow.jobs.retry(job!.id)).toMatchObject({
      status: 'scheduled',
      attempts: 0,
      runAt: db.now,
    });
    await db.flow.jobs.runDue();
    expect(await db.flow.jobs.get(job!.id)).toMatchObject({ status: 'completed' });
  });

  it("follows the flow's policy, whatever it throws", async () => {
    const thrown = [undefined, 'x'.repeat(100_000), Object.create(null) as object];
    hooks.mail = (_ticket, { attempt }) => Promise.reject(thrown[attempt - 1] as Error);
    await ticketAfter('mail');
    const policy = { attempts: 3, backoff: (attempt: number) => (attempt === 1 ? '1 day' : 'never') };
    await withRival(
      async (flow) => {
        const errors = [];
        for (const wait of ['0s', '1 day', '4s']) {
          db.advance(wait);
          expect(await flow.jobs.runDue()).toBe(1);
          errors.push((await jobs())[0]?.error);
        }
        expect(errors).toEqual(['undefined', 'x'.repeat(8000), '[Object: null prototype] {}']);
        expect(await statuses()).toEqual(['failed']);
        expect(db.errors[0]).toBeInstanceOf(InvalidArgument);
      },
      { flow: { jobs: policy } },
    );
  });

  it('holds up no other', async () => {
    const [bad] = await mails(6);
    hooks.mail = (ticket, { manager }) =>
      ticket.id === bad?.id ? manager.query('SELECT nonsense') : write(manager, 'sent');
    startWorker({ concurrency: 1 });
    await until(async () => (await Effect.count()) === 5);
    expect(await jobs(bad)).toMatchObject([{ status: 'scheduled', attempts: 1 }]);
  });

  it('is given up when its workers keep dying', async () => {
    hooks.mail = jest.fn();
    await ticketAfter('mail');
    await db.dataSource
      .createQueryBuilder()
      .update(jobSchema)
      .set({ status: 'running', attempts: 13 })
      .execute();
    await db.flow.jobs.runDue();
    expect(await jobs()).toMatchObject([
      { status: 'failed', error: expect.stringContaining('never came back') },
    ]);
    expect(hooks.mail).not.toHaveBeenCalled();
  });
});

describe('a lease', () => {
  it('keeps others off, and once it is lost its holder cannot commit', async () => {
    const { started, finish } = stallMail();
    await ticketAfter('mail');
    const slow = db.flow.jobs.runDue();
    const signal = await started;
    expect(await db.flow.jobs.runDue()).toBe(0);
    await withRival((flow) => flow.jobs.runDue().then((count) => expect(count).toBe(1)), {
      flow: { clock: () => new Date(START.getTime() + 30_000) },
    });
    finish();
    await slow;
    expect([await effects(), signal.aborted, db.errors]).toEqual([['attempt 2'], true, []]);
    expect(await jobs()).toMatchObject([{ status: 'completed', attempts: 2 }]);
  });

  // On SQLite a frozen transaction holds the whole database.
  if (!isSqlite) {
    it('that ran out on a worker frozen with its entity locked holds up no other job', async () => {
      const [frozen, other] = [await ticketAfter('resolve'), await ticketAfter('resolve')];
      const [locked, thawed] = [gate(), gate()];
      db.advance('5 days');
      await db.dataSource.manager.update(jobSchema, { status: 'scheduled' }, { attempts: 1 });
      const holding = db.dataSource.transaction(async (manager) => {
        await manager.findOne(Ticket, { where: { id: frozen.id }, lock: { mode: 'pessimistic_write' } });
        locked.open();
        await thawed.opened;
      });
      await locked.opened;
      await db.flow.jobs.runDue();
      expect([await stateOf(frozen), await stateOf(other)]).toEqual(['resolved', 'closed']);
      thawed.open();
      await holding;
      db.advance('1s');
      await db.flow.jobs.runDue();
      expect(await stateOf(frozen)).toBe('closed');
      expect((await jobs()).map(({ attempts }) => attempts)).toEqual([2, 2]);
    });
  }

  it('is renewed while the job runs, and its own worker does not take it again', async () => {
    const { started, finish } = stallMail();
    await ticketAfter('mail');
    startWorker({ lease: 40 });
    await started;
    db.advance('1 day');
    await until(async () => (await db.flow.jobs.nextDueAt())! > db.now);
    expect(await db.flow.jobs.runDue()).toBe(0);
    finish();
    await allCompleted();
    expect(await effects()).toEqual(['attempt 1']);
  });

  it.each(['this', 'another'])('ends when %s process cancels the job', async (where) => {
    const { started, finish } = stallMail();
    await ticketAfter('mail');
    const worker = startWorker({ lease: where === 'this' ? '1h' : 40 });
    const signal = await started;
    const { id } = (await jobs())[0]!;
    if (where === 'this') await db.flow.jobs.cancel(id);
    else await withRival((flow) => flow.jobs.cancel(id).then(() => until(() => signal.aborted)));
    expect(signal.aborted).toBe(true);
    finish();
    await worker.stop();
    expect([await effects(), await statuses(), db.errors]).toEqual([[], ['cancelled'], []]);
  });

  it('on an earlier timer of the stay makes a later one wait', async () => {
    const ticket = await ticketAfter('ask');
    db.advance('9 days');
    const held = { status: 'running', wakeAt: db.now.getTime() + 30_000 };
    await db.dataSource.getRepository(jobSchema).update({ name: 'close' }, held);
    await db.flow.jobs.runDue();
    expect(await jobs()).toMatchObject([{ status: 'scheduled', attempts: 0 }, { status: 'running' }]);
    for (const wait of ['30s', '1s']) await (db.advance(wait), db.flow.jobs.runDue());
    expect(await stateOf(ticket)).toBe('closed');
  });
});

describe('a worker', () => {
  it('shares jobs with others, and each runs once', async () => {
    let runs = 0;
    hooks.mail = (ticket, { manager }) => (runs++, write(manager, String(ticket.id)));
    await mails(40);
    await Hold.save(Array.from({ length: 40 }, () => new Hold()));
    db.advance('1h');
    for (let count = 0; count < 3; count++) startWorker({ concurrency: 2 });
    await allCompleted();
    expect([runs, new Set(await effects()).size, await Hold.countBy({ version: 2 })]).toEqual([40, 40, 40]);
    expect(db.errors).toEqual([]);
  });

  it('runs as many at once as its concurrency, and stop waits for them and starts no more', async () => {
    const done = gate();
    let started = 0;
    hooks.mail = () => (started++, done.opened);
    await mails(5);
    const worker = startWorker({ concurrency: 3 });
    await until(() => started === 3);
    const stopping = worker.stop();
    done.open();
    await stopping;
    expect(await statuses()).toEqual(['completed', 'completed', 'completed', 'scheduled', 'scheduled']);
  });

  it("pauses and resumes, and hears of its own process's jobs without a poll", async () => {
    const worker = startWorker({ pollInterval: '1h' });
    await worker.pause();
    await ticketAfter('mail');
    expect(await db.queriesOf(() => sleep(20))).toEqual([]);
    worker.resume();
    await allCompleted();
    await ticketAfter('mail');
    await allCompleted();
  });

  it('makes one query a poll when idle', async () => {
    await ticketAfter('resolve');
    const start = performance.now();
    const queries = await db.queriesOf(async () => {
      const worker = startWorker({ pollInterval: 20, concurrency: 8 });
      await sleep(100);
      await worker.stop();
    });
    expect(new Set(queries).size).toBe(1);
    expect(queries.length).toBeLessThanOrEqual(1 + (performance.now() - start) / 19);
  });

  it('leaves alone the jobs of classes that it lacks', async () => {
    await ticketAfter('mail');
    await new Hold().save();
    db.advance('1h');
    await withRival(
      async (flow) => expect([await flow.jobs.runDue(), await flow.jobs.nextDueAt()]).toEqual([1, null]),
      { entities: [Hold] },
    );
    expect(await jobs(Ticket)).toMatchObject([{ status: 'scheduled', attempts: 0 }]);
  });

  it('reports a database that fails once, and carries on when it is back', async () => {
    await ticketAfter('mail');
    await db.dataSource.query('ALTER TABLE flowchart_job RENAME TO away');
    await expect(db.flow.jobs.runDue()).rejects.toThrow('flowchart_job');
    startWorker();
    await until(() => db.errors.length > 0);
    await sleep(30);
    await db.dataSource.query('ALTER TABLE away RENAME TO flowchart_job');
    await allCompleted();
    expect(db.errors).toHaveLength(1);
  });

  if (!isSqlite) {
    it('outlives a server that drops its connections in the middle of a job, and refuses new ones', async () => {
      const [written, restarted] = [gate(), gate()];
      hooks.mail = async (_ticket, { attempt, manager }) => {
        await write(manager, `attempt ${attempt}`);
        written.open();
        await restarted.opened;
      };
      await ticketAfter('mail');
      const relay = await relayTo(db.options as Address);
      await withRival(
        async (flow) => {
          flow.startWorker({ pollInterval: 5 });
          await written.opened;
          await relay.close();
          await until(() => db.errors.some((error) => String(error).includes('ECONNREFUSED')));
          await relay.open();
          restarted.open();
          await until(async () => (db.advance('1m'), (await statuses())[0] === 'completed'));
        },
        { dataSource: relay.address },
      ).finally(relay.close);
      expect(await effects()).toEqual([`attempt ${(await jobs())[0]?.attempts}`]);
      expect(await effects()).not.toEqual(['attempt 1']);
    });
  }

  if (driver === 'postgres') {
    it('outlives a connection that ends just as the pool hands it out', async () => {
      await startWorker().pause();
      const client = await (db.dataSource.driver as PostgresDriver).master.connect();
      expect(() => client.emit('error', new Error('terminating connection'))).not.toThrow();
      client.release();
    });
  }

  it('does not join the transaction that started it, and ends with its flow', async () => {
    await ticketAfter('mail');
    await withRival(async (flow) => {
      await flow.dataSource.transaction(async () => {
        flow.startWorker({ pollInterval: 5 });
        await expect(flow.jobs.runDue()).rejects.toThrow('inside a transaction');
      });
      await until(async () => (await flow.jobs.list({ status: 'completed' })).items.length > 0);
      await flow.close();
      expect(() => flow.startWorker()).toThrow(InvalidStatus);
    });
    await ticketAfter('mail');
    await sleep(30);
    expect([await statuses(), db.errors]).toEqual([['completed', 'scheduled'], []]);
  });

  it.each([
    [{ concurrency: 0 }, '"concurrency" must be a whole number'],
    [{ concurrency: '4' }, '"concurrency" must be a whole number'],
    [{ pollInterval: 'often' }, '"pollInterval" is'],
    [{ pollInterval: NaN }, '"pollInterval" must be from'],
    [{ lease: '30 days' }, '"lease" must be from'],
    [{ queue: 'mail' }, '"queue" must be a job queue'],
    [{ poll: 5 }, 'has no option "poll"'],
    [null, 'takes an object'],
  ])('refuses %j', (options, message) => {
    expect(() => db.flow.startWorker(options as never)).toThrow(message);
  });
});

describe('flow.jobs', () => {
  it('lists by status, kind and entity, in pages', async () => {
    const [ticket] = await mails(5);
    await ticket!.snoozeAndSave();
    await new Hold().save();
    await db.flow.jobs.runDue({ limit: 2 });
    const count = async (filter: object) => (await db.flow.jobs.list(filter)).items.length;
    const filters = [
      { status: 'completed' },
      { status: ['failed', 'scheduled'] },
      { kind: 'timer' },
      { entity: ticket },
      { entity: Hold },
    ];
    expect(await Promise.all(filters.map(count))).toEqual([2, 5, 2, 2, 1]);
    const first = await db.flow.jobs.list({ limit: 4 });
    const second = await db.flow.jobs.list({ limit: 3, after: first.next });
    expect([[...first.items, ...second.items], second.next]).toEqual([await jobs(), null]);
    for (const filter of [
      { status: 'done' },
      { limit: 1001 },
      { after: "' OR 1" },
      { kind: '\0' },
      { state: 'failed' },
    ])
      await expect(count(filter)).rejects.toThrow(InvalidArgument);
  });

  it("cancels in the caller's transaction, and says why it cannot", async () => {
    await ticketAfter('mail');
    const { id } = (await jobs())[0]!;
    const undone = db.dataSource.transaction(() =>
      db.flow.jobs.cancel(id).then(() => Promise.reject(new Error('no'))),
    );
    await expect(undone).rejects.toThrow('no');
    await expect(db.flow.jobs.retry(id)).rejects.toThrow(InvalidStatus);
    expect(await db.flow.jobs.cancel(id)).toMatchObject({ status: 'cancelled', finishedAt: START });
    await expect(db.flow.jobs.cancel(id)).rejects.toThrow(InvalidStatus);
    for (const unknown of [id.replace(/^./, 'f'), '\0', 0 as never]) {
      await expect(db.flow.jobs.cancel(unknown)).rejects.toThrow(NotFound);
      expect(await db.flow.jobs.get(unknown)).toBeNull();
    }
  });

  it('stops a drain at its signal', async () => {
    const controller = new AbortController();
    hooks.mail = () => controller.abort();
    await mails(3);
    expect(await db.flow.jobs.runDue({ signal: controller.signal })).toBe(1);
  });

  it('prunes what finished, and keeps what is scheduled or failed', async () => {
    const [failed] = await mails(2);
    hooks.mail = ({ id }) => (id === failed?.id ? Promise.reject(new Error('down')) : undefined);
    await (await ticketAfter('resolve')).resolveAndSave();
    for (let round = 0; round < 8; round++) await db.flow.jobs.runDue().then(() => db.advance('1h'));
    expect(await db.flow.prune({ before: START })).toMatchObject({ jobs: 0 });
    expect(await db.flow.prune({ before: db.now })).toMatchObject({ jobs: 2 });
    expect(await statuses()).toEqual(['failed', 'scheduled']);
  });

  it('tells listeners of each committed change, and traces each attempt', async () => {
    const events: Job[] = [];
    const traces: unknown[] = [];
    const onEnd = (trace: unknown) => void traces.push({ ...(trace as JobTrace) });
    const { asyncEnd } = tracingChannel('typeorm-flowchart:job');
    asyncEnd.subscribe(onEnd);
    const stop = db.flow.on('job', (job) => events.push(job));
    hooks.mail = (_ticket, { attempt }) => (attempt === 1 ? Promise.reject(new Error('down')) : undefined);
    await (await ticketAfter('resolve')).mailAndSave();
    for (const wait of ['0s', '1s']) await (db.advance(wait), db.flow.jobs.runDue());
    stop();
    asyncEnd.unsubscribe(onEnd);
    expect(events.map(({ kind, status, error }) => [kind, status, error])).toEqual([
      ['timer', 'scheduled', null],
      ['timer', 'cancelled', null],
      ['background', 'scheduled', null],
      ['background', 'scheduled', 'Error: down'],
      ['background', 'completed', null],
    ]);
    expect(traces).toMatchObject([
      { kind: 'background', name: 'mailing', attempt: 1, error: new Error('down') },
      { attempt: 2, result: 'completed' },
    ]);
  });
});

describe('a kind of job', () => {
  async function start(run: (job: RunningJob<number>) => Promise<void>) {
    const store = storeOf(db.flow);
    jobsOf(store).register<number>({ name: 'spec', routes: () => ['any'], run });
    await store.transactions.run((transaction) => jobsOf(store).enqueue(transaction, [step(1)]));
  }
  const step = (payload: number) => ({ kind: 'spec', route: 'any', name: 'step', payload });

  it('may discard its writes and still commit an outcome', async () => {
    await start(async (job) => {
      await job.transact(({ manager }) => write(manager, 'part'));
      const discarded = job.commit(async ({ manager }) => {
        await job.hold();
        await write(manager, 'discarded');
        throw new Error('no');
      });
      await discarded.catch(() => job.commit(async ({ manager }) => void (await write(manager, 'outcome'))));
    });
    await db.flow.jobs.runDue();
    expect([await effects(), await statuses()]).toEqual([['part', 'outcome'], ['completed']]);
  });

  it('hands the next job to the same worker with no claim, up to the limit', async () => {
    const board = jobsOf(storeOf(db.flow));
    await start((job) =>
      job.commit((transaction) => board.enqueue(transaction, [step(job.payload + 1)], job)),
    );
    const queries = await db.queriesOf(async () => expect(await db.flow.jobs.runDue({ limit: 4 })).toBe(4));
    expect(queries.filter((sql) => sql.includes("= 'running'"))).toHaveLength(1);
    expect(await statuses()).toEqual(['completed', 'completed', 'completed', 'completed', 'scheduled']);
  });
});
