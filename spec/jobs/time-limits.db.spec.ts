import { setTimeout as sleep } from 'node:timers/promises';
import type { EntityManager } from 'typeorm';
import { InvalidArgument, type JobQueue, TimedOut } from 'typeorm-flowchart';
import { operation } from 'typeorm-flowchart/operations';
import { readRetryPolicy } from '../../lib/jobs/settings';
import { driver, isSqlite, type SpecDatabase, useDatabase } from '../support/database';
import {
  Effect,
  effects,
  entities,
  gate,
  hooks,
  stateOf,
  Ticket,
  ticketAfter,
  until,
  useJobs,
  write,
} from './support';

const never = () => new Promise<never>(() => undefined);
const HOUR = 3_600_000;
const ENDLESS = isSqlite
  ? 'WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n) SELECT count(*) FROM n'
  : `SELECT ${driver === 'postgres' ? 'pg_sleep' : 'SLEEP'}(600)`;

/** Ways for a job to write and then never end. Each calls `hang` once it has written. */
const hangs: Record<
  string,
  (manager: EntityManager, db: SpecDatabase, hang: () => Promise<unknown>) => unknown
> = {
  'in its own code': async (manager, _db, hang) => {
    await write(manager, 'early');
    await hang();
  },
  'in a nested transaction': (manager, _db, hang) =>
    manager.transaction(async (inner) => {
      await write(inner, 'early');
      await hang();
    }),
  'in the hook of another move': async (manager, _db, hang) => {
    hooks.resolving = async (_ticket, transition) => {
      await write(transition.manager, 'early');
      await hang();
    };
    await (await manager.save(new Ticket())).resolveAndSave();
  },
  "in a transaction of the data source's": (_manager, { dataSource }, hang) =>
    dataSource.transaction(async (other) => {
      await write(other, 'early');
      await hang();
    }),
  'in a savepoint that it began by hand': async (manager, _db, hang) => {
    await write(manager, 'early');
    await manager.queryRunner!.startTransaction();
    await hang();
    await manager.queryRunner!.commitTransaction();
  },
  'in a transaction that it began by hand': async (_manager, { dataSource }, hang) => {
    const runner = dataSource.createQueryRunner();
    try {
      await runner.startTransaction();
      await write(runner.manager, 'early');
      await hang();
      await runner.commitTransaction();
    } finally {
      await runner.release();
    }
  },
};

describe('stop() with a timeout', () => {
  const db = useDatabase(entities);
  const { jobs } = useJobs(db);

  /** Hands out what is due as it starts. */
  const queue: JobQueue = {
    start(source) {
      const running = source.due(10).then((due) => Promise.all(due.map(({ id }) => source.run(id))));
      const stop = async () => void (await running);
      return { stop, pause: stop, resume: () => undefined };
    },
  };

  async function stopOnce(isStuck: Promise<unknown>, options = {}) {
    const worker = db.flow.startWorker(options);
    await isStuck;
    await worker.stop({ timeout: 0 });
  }

  it.each(Object.keys(hangs))(
    'rolls back a job that hangs %s, and its later code stores nothing',
    async (way) => {
      const [stuck, wake, ended] = [gate(), gate(), gate<PromiseSettledResult<unknown>[]>()];
      const other = await new Ticket().save();
      hooks.mail = (_ticket, { manager }) =>
        hangs[way](manager, db, async () => {
          stuck.open();
          await wake.opened;
          const late = [
            () => write(manager, 'late'),
            () => write(db.dataSource.manager, 'late'),
            () => Effect.create({ text: 'late' }).save(),
            () => db.dataSource.transaction((inner) => write(inner, 'late')),
            () => other.reopenAndSave(),
          ];
          ended.open(await Promise.allSettled(late.map(async (attempt) => await attempt())));
        });
      const ticket = await ticketAfter('mail');
      await stopOnce(stuck.opened);
      expect(await jobs(ticket)).toMatchObject([{ status: 'scheduled', attempts: 0, runAt: db.now }]);

      // The tracking of contexts is switched off after an idle while, unless abandoned code needs it.
      await sleep(30);
      wake.open();
      expect((await ended.opened).map(({ status }) => status)).toEqual(Array(5).fill('rejected'));
      hooks.mail = (_ticket, { manager }) => write(manager, 'again');
      await db.flow.jobs.runDue();
      expect(await effects()).toEqual(['again']);
      expect(await Ticket.count()).toBe(2);
      expect(db.errors).toEqual([]);
    },
  );

  it.each([
    ['polling', {}],
    ['queue', { queue }],
  ])('frees the entity that a timer of a %s worker has locked', async (_name, options) => {
    const stuck = gate();
    hooks.closing = () => (stuck.open(), never());
    const ticket = await ticketAfter('resolve');
    db.advance('5 days');
    await stopOnce(stuck.opened, options);
    expect(await jobs()).toMatchObject([{ status: 'scheduled', attempts: 0 }]);
    await ticket.reopenAndSave();
    expect(await stateOf(ticket)).toBe('open');
  });

  (driver === 'better-sqlite3' ? it.skip : it)('cancels the statements that a job is in', async () => {
    const stuck = gate();
    hooks.mail = async (_ticket, { manager }) => {
      await write(manager, 'early');
      setTimeout(stuck.open, 20);
      // With two statements at once the sqlite3 driver blocks the whole process until the second has ended.
      await Promise.all([manager.query(ENDLESS), isSqlite || manager.query(ENDLESS)]);
    };
    await ticketAfter('mail');
    await stopOnce(stuck.opened);
    expect(await effects()).toEqual([]);
    expect(await jobs()).toMatchObject([{ status: 'scheduled', attempts: 0 }]);
    expect(db.errors).toEqual([]);
  });

  it('lets a job end that is in time, and can follow a stop() with none', async () => {
    const [stuck, wake] = [gate(), gate()];
    const [quick] = [await ticketAfter('mail'), await ticketAfter('mail')];
    hooks.mail = ({ id }) => (id === quick.id ? wake.opened : (stuck.open(), never()));
    const worker = db.flow.startWorker();
    await stuck.opened;
    const patient = [worker.stop(), worker.stop({ timeout: '1h' })];
    wake.open();
    await until(async () => (await jobs(quick))[0].status === 'completed');
    await Promise.all([...patient, worker.stop({ timeout: '1ms' })]);
    expect((await jobs()).map(({ status }) => status)).toEqual(['completed', 'scheduled']);
  });

  it("refuses wrong options, and still serves as a signal's listener", async () => {
    const worker = db.flow.startWorker();
    await expect(worker.stop({ timeout: -1 })).rejects.toThrow(InvalidArgument);
    await expect(worker.stop({ timeOut: 1 } as never)).rejects.toThrow('timeOut');
    const listener: (signal: string) => Promise<void> = worker.stop.bind(worker);
    await expect(listener('SIGTERM')).resolves.toBeUndefined();
  });
});

describe('jobs.timeout', () => {
  let step: () => Promise<unknown> = never;
  const slow = operation('slow')
    .step('first', () => step().then(() => ({})))
    .step('second', () => step().then(() => ({})));
  const db = useDatabase(entities, { flow: { jobs: { timeout: '1h', attempts: 2 }, operations: [slow] } });
  const { jobs } = useJobs(db);

  let timers: jest.SpyInstance;
  beforeEach(() => void (timers = jest.spyOn(globalThis, 'setTimeout')));
  afterEach(() => jest.restoreAllMocks());

  /** Never ends, and lets the hour pass. */
  function hang() {
    setImmediate(timers.mock.calls.findLast(([, delay]) => delay === HOUR)[0] as () => void);
    return never();
  }

  it('aborts the signal, rolls the job back and counts the attempt, until the job has failed', async () => {
    const signals: AbortSignal[] = [];
    hooks.mail = async (_ticket, { manager, signal }) => {
      signals.push(signal);
      signal.addEventListener(
        'abort',
        () => void write(db.dataSource.manager, 'late').catch(() => undefined),
      );
      await write(manager, 'early');
      await hang();
    };
    await ticketAfter('mail');
    expect(await db.flow.jobs.runDue()).toBe(1);
    expect(signals[0].reason).toBeInstanceOf(TimedOut);
    const error = expect.stringMatching(/^TimedOut: .* 3600000 ms.*"jobs.timeout"/);
    expect(await jobs()).toMatchObject([{ status: 'scheduled', attempts: 1, error }]);

    db.advance('1s');
    const worker = db.flow.startWorker();
    await until(() => db.errors.length > 0);
    await worker.stop();
    expect(await jobs()).toMatchObject([{ status: 'failed', attempts: 2, error }]);
    expect(db.errors).toEqual([expect.any(TimedOut)]);
    expect(await effects()).toEqual([]);
  });

  it('ends a job that sends statements without a pause', async () => {
    let skipped = 0;
    jest.spyOn(performance, 'now').mockImplementation(() => skipped);
    hooks.mail = async (_ticket, { manager }) => {
      for (; ; skipped += HOUR / 4) await write(manager, 'more');
    };
    await ticketAfter('mail');
    await db.flow.jobs.runDue();
    expect(await jobs()).toMatchObject([{ status: 'scheduled', error: expect.stringMatching(/^TimedOut/) }]);
    expect(await effects()).toEqual([]);
  });

  it('parks a run whose step never ends', async () => {
    step = hang;
    const { id } = await db.flow.runs.launch(slow, {});
    await db.flow.jobs.runDue();
    db.advance('1s');
    await db.flow.jobs.runDue();
    expect(await db.flow.runs.get(id)).toMatchObject({
      error: { message: expect.stringContaining('3600000 ms') },
    });
  });

  it('gives each step of a run the whole time', async () => {
    let skipped = 0;
    jest.spyOn(performance, 'now').mockImplementation(() => skipped);
    step = () => Promise.resolve((skipped += 0.7 * HOUR));
    const { id } = await db.flow.runs.launch(slow, {});
    await db.flow.jobs.runDue();
    expect(await db.flow.runs.get(id)).toMatchObject({ status: 'completed' });
  });

  it.each([0, '2 days', 'soon', null])('may not be %p', (timeout) => {
    expect(() => readRetryPolicy({ timeout: timeout as never }, () => undefined)).toThrow(/"jobs.timeout"/);
  });
});
