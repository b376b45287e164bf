import { BaseEntity, Column, Entity, PrimaryColumn } from 'typeorm';
import { Flowchart, withFlow } from 'typeorm-flowchart';
import { isSqlite, type SpecDatabase, useDatabase } from '../support/database';
import {
  Account,
  entities,
  failOn,
  FAILURE_CASES,
  idsIn,
  Invoice,
  newInvoices,
  ran,
  receipts,
  script,
  upTo,
  usePages,
  writeReceipt,
} from '../support/invoices';
import { watchStatements } from '../support/statements';
import { gate } from './support';

const asked: [number, string][] = [];
const noting = (name: string, answer: boolean) => (loan: { id: number }) => {
  asked.push([loan.id, name]);
  return answer;
};

/** Its first two timers are refused, so one stay sees all three. */
@Entity()
@Flowchart({
  flowstates: {
    late: {
      after: [
        { wait: '3h', action: 'sue' },
        { wait: '1h', action: 'remind' },
        { wait: '2h', action: 'warn' },
      ],
    },
  },
  actions: {
    remind: { from: 'late', to: 'ended', condition: noting('remind', false) },
    warn: { from: 'late', to: 'ended', condition: noting('warn', false) },
    sue: { from: 'late', to: 'ended', condition: noting('sue', true) },
  },
})
class Loan extends withFlow(BaseEntity, { states: ['late', 'ended'], actions: ['remind', 'warn', 'sue'] }) {
  @PrimaryColumn() id!: number;
  @Column({ default: 'late' }) processStatus!: string;
}

/** With one slot, claims grow as 1, 4 and 16 jobs, so the timers of invoices 6 to 12 share a page. */
const [COUNT, EARLIER, MIDDLE, LATER] = [12, 7, 8, 10];
const ascending = (ids: number[]) => ids.toSorted((left, right) => left - right);

function useTimers(db: SpecDatabase) {
  return {
    stopwatch: usePages(db, [...entities, Loan]),
    overdue: async (count = COUNT) => {
      await newInvoices(count);
      db.advance('1h');
    },
    /** The status and attempts of each job that did not complete at its first attempt, by invoice. */
    unusual: async () => {
      const { items } = await db.flow.jobs.list({ limit: 1000 });
      return Object.fromEntries(
        items
          .filter(({ status, attempts }) => status !== 'completed' || attempts !== 1)
          .map(({ subject, status, attempts }) => [String(subject!.id), `${status} ${attempts}`]),
      );
    },
  };
}

describe('timers that run code', () => {
  const db = useDatabase([...entities, Loan]);
  const { stopwatch, overdue, unusual } = useTimers(db);

  it('share their statements', async () => {
    await overdue(85);
    const queries = await db.queriesOf(() => db.flow.jobs.runDue());
    expect([await idsIn('sent'), ran.hook, await unusual()]).toEqual([upTo(85), upTo(85), {}]);
    const writes = queries.filter((sql) => /INSERT INTO \S*flowchart_history/.test(sql));
    expect(writes.length).toBeGreaterThan(0);
    expect(writes.length).toBeLessThan(10);
    expect(queries.length).toBeLessThan(2 * 85);
  });

  it.each(FAILURE_CASES)(
    'count one attempt for the one that $name fails, and none for the others (writes: $writes)',
    async ({ name, writes }) => {
      await overdue();
      failOn(MIDDLE, name, writes);
      const others = upTo(COUNT, MIDDLE);
      expect(await db.flow.jobs.runDue()).toBe(COUNT);
      expect(await unusual()).toEqual({ [MIDDLE]: 'scheduled 1' });
      expect([await idsIn('sent'), ran.afterCommit]).toEqual([others, others]);
      expect(ran.hook).toEqual(name === 'a condition' ? others : upTo(COUNT));
      expect(await receipts()).toEqual(writes ? others : []);
    },
  );

  it('are retried one to a transaction', async () => {
    await overdue();
    script.hook = ({ id }) => id >= EARLIER && Promise.reject(new Error('No paper'));
    await db.flow.jobs.runDue();
    const committed: number[] = [];
    script.hook = (invoice, manager) => (
      committed.push(ran.afterCommit.length),
      writeReceipt(invoice, manager)
    );
    db.advance('1m');
    expect(await db.flow.jobs.runDue()).toBe(6);
    expect(committed).toEqual([6, 7, 8, 9, 10, 11]);
    expect(await receipts()).toEqual([7, 8, 9, 10, 11, 12]);
    expect(Object.values(await unusual())).toEqual(Array(6).fill('completed 2'));
  });

  it('are skipped, not failed, beside the only one of their page that moves and throws', async () => {
    await overdue();
    const ended = [6, 7, 9, 10, 11, 12];
    await Invoice.update(ended, { processStatus: 'dropped' });
    failOn(MIDDLE, 'a hook', true);
    await db.flow.jobs.runDue();
    const skipped = Object.fromEntries(ended.map((id) => [id, 'skipped 1']));
    expect(await unusual()).toEqual({ ...skipped, [MIDDLE]: 'scheduled 1' });
    expect(await receipts()).toEqual(upTo(5));
  });

  it('count an attempt only for those that ran, when a page that ended early cannot be committed', async () => {
    await overdue();
    let isRefusing = false;
    script.hook = ({ id }) => {
      isRefusing = id === MIDDLE;
      if (isRefusing) stopwatch.elapsed += 251;
    };
    const stop = watchStatements(db.dataSource, ({ sql }) => {
      if (!isRefusing || !/\bCOMMIT\b/.test(sql)) return;
      isRefusing = false;
      throw new Error('No space left');
    });
    await db.flow.jobs.runDue().finally(stop);
    expect(await unusual()).toEqual({ 6: 'scheduled 1', 7: 'scheduled 1', 8: 'scheduled 1' });
    expect([await idsIn('due'), ran.hook]).toEqual([[6, 7, 8], upTo(COUNT)]);
  });

  it('show a condition what earlier hooks wrote to an eager relation', async () => {
    await newInvoices(COUNT, { account: await Account.save({ id: 1, balance: MIDDLE }) });
    db.advance('1h');
    script.condition = ({ account }) => account!.balance > 0;
    script.hook = (_, manager) => manager.decrement(Account, { id: 1 }, 'balance', 1);
    await db.flow.jobs.runDue();
    expect(await idsIn('sent')).toEqual(upTo(MIDDLE));
  });

  it('tell listeners of each move and of the end of each job, once', async () => {
    await overdue();
    script.condition = ({ id }) => id !== MIDDLE;
    const [moves, jobs]: [number[], string[]] = [[], []];
    const stops = [
      db.flow.on('transition', ({ entity }) => void moves.push((entity as Invoice).id)),
      db.flow.on('job', ({ status }) => void jobs.push(status)),
    ];
    await db.flow.jobs.runDue().finally(() => stops.forEach((stop) => stop()));
    expect(moves).toEqual(upTo(COUNT, MIDDLE));
    expect(jobs.sort()).toEqual([...Array<string>(COUNT - 1).fill('completed'), 'skipped']);
  });

  it('let a hook move an earlier row of the page, and cancel the timer of a later one', async () => {
    await overdue();
    script.hook = async ({ id }, manager) => {
      for (const other of id === MIDDLE ? [EARLIER, LATER] : [])
        await (await manager.findOneByOrFail(Invoice, { id: other })).dropAndSave();
    };
    await db.flow.jobs.runDue();
    expect([await idsIn('dropped'), ran.hook]).toEqual([[EARLIER, LATER], upTo(COUNT, LATER)]);
    expect(await unusual()).toEqual({ [LATER]: expect.stringMatching(/^cancelled/) });
  });

  it('give the rest of a page back after a slow hook, with no attempt counted', async () => {
    await overdue();
    const committed: number[] = [];
    script.hook = ({ id }) => {
      committed.push(ran.afterCommit.length);
      if (id >= MIDDLE) stopwatch.elapsed += 251;
    };
    expect(await db.flow.jobs.runDue()).toBe(COUNT);
    expect(committed.slice(5)).toEqual([5, 5, 5, 8, 9, 10, 11]);
    expect([ran.hook, await unusual()]).toEqual([upTo(COUNT), {}]);
  });

  // SQLite has one connection, and so one move at a time.
  (isSqlite ? it.skip : it)('use every slot when they are slow', async () => {
    await overdue(9);
    let [together, waiting] = [gate(), 0];
    // Each hook ends only once three are running.
    script.hook = async () => {
      const { opened, open } = together;
      if (++waiting % 3 === 0) [together] = [gate(), open()];
      await opened;
      stopwatch.elapsed += 251;
    };
    expect(await db.flow.jobs.runDue({ concurrency: 3 })).toBe(9);
    expect([ascending(ran.hook), await unusual()]).toEqual([upTo(9), {}]);
  });

  it.each([1, 4])('keep their order within a stay, with %i slots', async (concurrency) => {
    asked.length = 0;
    await Loan.save(upTo(15).map((id) => Loan.create({ id })));
    db.advance('3h');
    expect(await db.flow.jobs.runDue({ concurrency })).toBe(45);
    const orders = upTo(15).map((id) => asked.flatMap(([loan, name]) => (loan === id ? name : [])).join());
    expect(orders).toEqual(Array(15).fill('remind,warn,sue'));
  });

  describe('on a worker that is stopped in the middle of a page', () => {
    async function stopInMiddle(options: { timeout: number } | undefined) {
      await overdue();
      const [reached, released] = [gate(), gate()];
      script.hook = async (invoice, manager) => {
        await writeReceipt(invoice, manager);
        if (invoice.id === MIDDLE) await (reached.open(), released.opened);
      };
      const worker = db.flow.startWorker({ concurrency: 1 });
      await reached.opened;
      const stopped = worker.stop(options);
      stopwatch.elapsed += 251;
      if (options) await stopped;
      released.open();
      await stopped;
      const sent = await idsIn('sent');
      expect(await receipts()).toEqual(sent);
      await db.flow.jobs.runDue();
      expect([await receipts(), await unusual(), db.errors]).toEqual([upTo(COUNT), {}, []]);
      return sent;
    }

    it('commit the moves that were made, and leave the rest due', async () => {
      expect(await stopInMiddle(undefined)).toEqual(upTo(MIDDLE));
    });

    it('are all due again, with no attempt counted, when the timeout rolls the page back', async () => {
      expect(await stopInMiddle({ timeout: 1 })).toEqual(upTo(5));
    });
  });
});

describe('timers that run code under jobs.timeout', () => {
  const db = useDatabase([...entities, Loan], { flow: { jobs: { timeout: '1m' } } });
  const { overdue } = useTimers(db);

  it('each have a transaction of their own, so that a timeout undoes no other', async () => {
    await overdue();
    const committed: number[] = [];
    script.hook = () => committed.push(ran.afterCommit.length);
    await db.flow.jobs.runDue();
    expect(committed).toEqual([0, ...upTo(COUNT - 1)]);
  });
});
