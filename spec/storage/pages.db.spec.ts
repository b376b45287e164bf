import { BaseEntity, Column, Entity, type EntityManager, ManyToOne, PrimaryColumn } from 'typeorm';
import { Flowchart, withFlow, Workchart } from 'typeorm-flowchart';
import { driver, isSqlite, useDatabase } from '../support/database';
import {
  Account,
  entities,
  failOn,
  FAILURE_CASES,
  idsIn,
  Invoice,
  newInvoices,
  ran,
  Receipt,
  receipts,
  script,
  upTo,
  usePages,
  writeReceipt,
} from '../support/invoices';

@Entity()
class Clerk extends BaseEntity {
  @PrimaryColumn() id!: number;
}

@Entity()
@Flowchart({
  lock: true,
  actions: {
    deal: { from: 'new', to: 'dealt', condition: ({ id }) => id !== 100 },
    weigh: { from: ['new', 'dealt'], to: 'weighed' },
  },
})
@Workchart({
  delegates: {
    check: { during: 'dealt', allocate: 'roundRobin' },
    pay: { during: 'weighed', allocate: 'leastLoaded' },
  },
})
class Claim extends withFlow(BaseEntity, {
  states: ['new', 'dealt', 'weighed'],
  actions: ['deal', 'weigh'],
  delegates: ['check', 'pay'],
  owners: { clerk: () => Clerk },
}) {
  @PrimaryColumn() id!: number;
  @Column({ default: 'new' }) processStatus!: string;
}

const NONE = { moved: 0, refused: 0, conflicted: 0, failed: 0, errors: [] };
/** Pages grow as 1, 4 and 16 rows, so invoices 6 to 12 share one. */
const [COUNT, EARLIER, MIDDLE, LATER] = [12, 7, 8, 10];

describe('a bulk move that runs code', () => {
  const db = useDatabase([...entities, Claim, Clerk]);
  const stopwatch = usePages(db, ['FlowchartWork', Claim, Clerk, ...entities]);
  const send = (options = {}) => db.flow.bulk(Invoice, 'send', options);
  const statesOf = async (id: number) =>
    (await db.flow.history(await Invoice.findOneByOrFail({ id }))).map(({ to }) => to);
  const inMiddle = (work: (manager: EntityManager) => unknown) => {
    script.hook = (invoice, manager) => invoice.id === MIDDLE && work(manager);
  };

  it('shares its statements among the rows of a page', async () => {
    await newInvoices(85);
    const queries = await db.queriesOf(send);
    expect(await idsIn('sent')).toEqual(upTo(85));
    expect(ran.hook).toEqual(upTo(85));
    expect(queries.length).toBeLessThan(60);
  });

  it.each(FAILURE_CASES)(
    'undoes only the row that $name fails (writes: $writes)',
    async ({ name, writes }) => {
      await newInvoices(COUNT);
      failOn(MIDDLE, name, writes);
      const others = upTo(COUNT, MIDDLE);
      expect(await send()).toMatchObject({ moved: COUNT - 1, failed: 1, errors: [{ id: MIDDLE }] });
      expect(await idsIn('sent')).toEqual(others);
      expect(ran.hook).toEqual(name === 'a condition' ? others : upTo(COUNT));
      expect(ran.afterCommit).toEqual(others);
      expect(await receipts()).toEqual(writes ? others : []);
      expect([await statesOf(EARLIER), await statesOf(MIDDLE)]).toEqual([['due', 'sent'], ['due']]);
      expect(await Invoice.findOneBy({ id: MIDDLE })).toMatchObject({ amount: 0, serial: null, version: 1 });
      expect((await db.flow.jobs.list({ status: 'scheduled' })).items).toHaveLength(1);
    },
  );

  it('undoes only the row whose hook sends a statement that fails', async () => {
    await newInvoices(COUNT);
    inMiddle((manager) => manager.query('SELECT * FROM missing_table'));
    expect(await send()).toMatchObject({ moved: COUNT - 1, errors: [{ id: MIDDLE }] });
    expect(await idsIn('due')).toEqual([MIDDLE]);
  });

  it('counts a refusal, and stores nothing of that row', async () => {
    await newInvoices(COUNT);
    script.condition = (invoice) => ((invoice.amount = 5), invoice.id !== MIDDLE);
    expect(await send()).toEqual({ ...NONE, moved: COUNT - 1, refused: 1 });
    expect(await Invoice.findBy({ amount: 0 })).toMatchObject([{ id: MIDDLE, processStatus: 'due' }]);
  });

  it('shows a hook the moves before its own', async () => {
    await newInvoices(COUNT);
    const seen: number[] = [];
    script.hook = async ({ id }, manager) =>
      id % 3 === 0 && seen.push(await manager.countBy(Invoice, { processStatus: 'sent' }));
    await send();
    expect(seen).toEqual([2, 5, 8, 11]);
  });

  it('raises each version once, sets the update date, and tells the instance of both', async () => {
    await newInvoices(COUNT);
    const old = new Date('2020-01-01T00:00:00Z');
    await db.dataSource.createQueryBuilder().update(Invoice).set({ updatedAt: old, version: 4 }).execute();
    const told: unknown[] = [];
    script.hook = (invoice) => (invoice.amount = invoice.id);
    script.afterCommit = ({ version, updatedAt }) => told.push({ version, updatedAt });
    await send();
    const stored = await Invoice.find({ order: { id: 'ASC' } });
    expect(stored.map(({ amount, version }) => [amount, version])).toEqual(upTo(COUNT).map((id) => [id, 5]));
    expect(stored.filter(({ updatedAt }) => updatedAt <= old)).toEqual([]);
    expect(stored).toMatchObject(told);
  });

  it('runs afterCommit hooks and listeners once for each row, in order, after its page has committed', async () => {
    await newInvoices(COUNT);
    const [heard, sent]: [number[], number[]] = [[], []];
    const stop = db.flow.on('transition', ({ entity }) => void heard.push((entity as Invoice).id));
    script.afterCommit = async () => sent.push(await Invoice.countBy({ processStatus: 'sent' }));
    await send().finally(stop);
    expect([ran.afterCommit, heard]).toEqual([upTo(COUNT), upTo(COUNT)]);
    expect(sent).toEqual([1, 5, 5, 5, 5, 12, 12, 12, 12, 12, 12, 12]);
  });

  it('ends a page after a slow hook, and keeps to one row while hooks are slow', async () => {
    await newInvoices(COUNT);
    const committed: number[] = [];
    script.hook = ({ id }) => {
      committed.push(ran.afterCommit.length);
      if (id >= MIDDLE) stopwatch.elapsed += 251;
    };
    expect(await send()).toEqual({ ...NONE, moved: COUNT });
    expect(committed).toEqual([0, 1, 1, 1, 1, 5, 5, 5, 8, 9, 10, 11]);
  });

  it('stops inside a page on a signal, and keeps the moves that it made', async () => {
    await newInvoices(COUNT);
    const controller = new AbortController();
    inMiddle(() => controller.abort());
    expect(await send({ signal: controller.signal })).toEqual({ ...NONE, moved: MIDDLE });
    expect([await idsIn('sent'), ran.hook]).toEqual([upTo(MIDDLE), upTo(MIDDLE)]);
  });

  describe.each([
    ['an earlier', EARLIER],
    ['a later', LATER],
  ])('with a hook that reaches %s row of its page', (_, id) => {
    const isLater = id === LATER;
    const load = (manager: EntityManager) => manager.findOneByOrFail(Invoice, { id });
    const counts = isLater ? { ...NONE, moved: COUNT - 1, conflicted: 1 } : { ...NONE, moved: COUNT };
    beforeEach(() => newInvoices(COUNT));

    it.each<[string, (manager: EntityManager) => Promise<unknown>]>([
      ['increment()', (manager) => manager.increment(Invoice, { id }, 'amount', 10)],
      ['raw SQL', (manager) => manager.query(`UPDATE invoice SET amount = amount + 10 WHERE id = ${id}`)],
      ['save()', (manager) => load(manager).then((other) => ((other.amount += 10), manager.save(other)))],
    ])('keeps a change by %s', async (_name, change) => {
      script.hook = (invoice, manager) => (invoice.amount++, invoice.id === MIDDLE && change(manager));
      expect(await send()).toEqual({ ...NONE, moved: COUNT });
      expect(await load(db.dataSource.manager)).toMatchObject({ amount: 11, processStatus: 'sent' });
      expect(ran.hook).toEqual(upTo(COUNT));
    });

    it('keeps a move', async () => {
      inMiddle(async (manager) => (await load(manager)).dropAndSave());
      expect(await send()).toEqual(counts);
      expect(await statesOf(id)).toEqual(isLater ? ['due', 'dropped'] : ['due', 'sent', 'dropped']);
      expect(ran.hook).toEqual(isLater ? upTo(COUNT, id) : upTo(COUNT));
    });

    it.each<[string, (manager: EntityManager) => Promise<unknown>]>([
      ['remove()', async (manager) => manager.remove(await load(manager))],
      ['delete()', (manager) => manager.delete(Invoice, id)],
    ])('keeps a removal by %s', async (_name, remove) => {
      inMiddle(remove);
      expect(await send()).toEqual(counts);
      expect(await idsIn('sent')).toEqual(upTo(COUNT, id));
      expect(ran.hook).toEqual(isLater ? upTo(COUNT, id) : upTo(COUNT));
    });

    it('keeps a change that does not go through its manager', async () => {
      let change: Promise<unknown> | undefined;
      inMiddle(async () => {
        change = db.dataSource.manager.increment(Invoice, { id }, 'amount', 10);
        let timer;
        const blocked = new Promise((_, reject) => (timer = setTimeout(reject, 1500, new Error('Blocked'))));
        await Promise.race([change, blocked]).finally(() => clearTimeout(timer));
      });
      const result = await send();
      await change;
      expect(result).toEqual({ ...NONE, moved: COUNT });
      expect(await load(db.dataSource.manager)).toMatchObject({ amount: 10, processStatus: 'sent' });
    });
  });

  it('keeps to one row, and so does not wait for itself, while hooks use another connection', async () => {
    await newInvoices(COUNT);
    script.hook = ({ id }) => db.dataSource.manager.increment(Invoice, { id: id + 1 }, 'amount', id);
    expect(await send()).toEqual({ ...NONE, moved: COUNT });
    const stored = await Invoice.find({ order: { id: 'ASC' } });
    expect(stored.map(({ amount }) => amount)).toEqual([0, ...upTo(COUNT - 1)]);
  });

  it('loses no change that cascades to an entity which its rows share', async () => {
    await newInvoices(COUNT, { payer: await Account.save({ id: 1, balance: 0 }) });
    script.hook = ({ payer }) => payer!.balance++;
    await send();
    expect(await Account.findOneBy({ id: 1 })).toMatchObject({ balance: COUNT });
  });

  describe('on rows that share an eager relation', () => {
    beforeEach(async () => newInvoices(COUNT, { account: await Account.save({ id: 1, balance: MIDDLE }) }));

    it('shows a condition what earlier hooks wrote to it', async () => {
      script.condition = ({ account }) => account!.balance > 0;
      script.hook = (_, manager) => manager.decrement(Account, { id: 1 }, 'balance', 1);
      expect(await send()).toEqual({ ...NONE, moved: MIDDLE, refused: COUNT - MIDDLE });
    });

    it('runs no hook for a row that the database deleted along with it', async () => {
      await Invoice.update(LATER, { account: await Account.save({ id: 2, balance: 0 }) });
      inMiddle((manager) => manager.delete(Account, 2));
      expect(await send()).toEqual({ ...NONE, moved: COUNT - 1, conflicted: 1 });
      expect(ran.hook).toEqual(upTo(COUNT, LATER));
    });
  });

  describe("inside the caller's transaction", () => {
    beforeEach(() => newInvoices(COUNT));

    it.each(['a hook', 'a constraint'])('undoes only the row that %s fails', async (name) => {
      failOn(MIDDLE, name, name === 'a hook');
      await db.dataSource.transaction(async (manager) => {
        expect(await send()).toMatchObject({ moved: COUNT - 1, failed: 1 });
        expect(ran.afterCommit).toEqual([]);
        await manager.insert(Account, { id: 1, balance: 0 });
      });
      expect([await idsIn('due'), await Account.count()]).toEqual([[MIDDLE], 1]);
      expect(ran.afterCommit).toEqual(upTo(COUNT, MIDDLE));
    });

    it('is undone with it', async () => {
      script.hook = (invoice, manager) => invoice.id % 2 === 0 && writeReceipt(invoice, manager);
      const undone = db.dataSource.transaction(async () => {
        throw new Error(`Moved ${(await send()).moved}`);
      });
      await expect(undone).rejects.toThrow(`Moved ${COUNT}`);
      expect([await idsIn('due'), await Receipt.count(), ran.afterCommit]).toEqual([upTo(COUNT), 0, []]);
    });
  });

  describe('on a chart with lock: true and allocated work', () => {
    const owners = async (task: 'check' | 'pay') =>
      (await Claim.find({ order: { id: 'ASC' } })).map(
        ({ currentWorkOwners }) => currentWorkOwners[task]?.assignedTo.id,
      );
    beforeEach(async () => {
      await Clerk.insert(upTo(3).map((id) => ({ id })));
      await Claim.insert(upTo(COUNT).map((id) => ({ id })));
    });

    it('does not load the rows of a page again, one by one', async () => {
      await Claim.insert(upTo(85, ...upTo(COUNT)).map((id) => ({ id })));
      const queries = await db.queriesOf(() => db.flow.bulk(Claim, 'deal'));
      expect(await Claim.countBy({ processStatus: 'dealt' })).toBe(85);
      expect(queries.filter((sql) => /FROM ["`]claim["`]/.test(sql)).length).toBeLessThan(20);
    });

    it('goes round in turn, and stores whose turn is next', async () => {
      await db.flow.bulk(Claim, 'deal');
      await (await Claim.create({ id: COUNT + 1 }).save()).dealAndSave();
      const dealt = await owners('check');
      expect(dealt.slice(0, 3).sort()).toEqual([1, 2, 3]);
      expect(dealt.slice(3)).toEqual(dealt.slice(0, -3));
    });

    it('counts the items of its own page when it looks for the least loaded', async () => {
      const busy = await Clerk.findOneByOrFail({ id: 1 });
      for (const id of [21, 22, 23]) {
        const claim = await Claim.create({ id }).save();
        await claim.weighAndSave();
        await claim.payAndSave(busy, null);
      }
      expect(await db.flow.bulk(Claim, 'weigh')).toEqual({ ...NONE, moved: COUNT, refused: 3 });
      const paying = await owners('pay');
      expect(paying.slice(0, 6)).not.toContain(1);
      expect(upTo(3).map((id) => paying.filter((owner) => owner === id).length)).toEqual([5, 5, 5]);
    });
  });
});

// MySQL and MariaDB check every constraint at once.
(isSqlite || driver === 'postgres' ? describe : describe.skip)(
  'a bulk move beside a deferred constraint',
  () => {
    @Entity()
    class Stamp {
      @PrimaryColumn() id!: number;
      @ManyToOne(() => Account, { deferrable: 'INITIALLY DEFERRED' }) account!: Account;
    }
    const db = useDatabase([...entities, Stamp]);
    usePages(db);

    it('fails only the row that breaks it', async () => {
      await newInvoices(COUNT);
      script.hook = ({ id }, manager) => id === MIDDLE && manager.insert(Stamp, { id, account: { id: 404 } });
      expect(await db.flow.bulk(Invoice, 'send')).toMatchObject({
        moved: COUNT - 1,
        errors: [{ id: MIDDLE }],
      });
      expect([await idsIn('due'), ran.hook, ran.afterCommit]).toEqual([
        [MIDDLE],
        upTo(COUNT),
        upTo(COUNT, MIDDLE),
      ]);
    });
  },
);
