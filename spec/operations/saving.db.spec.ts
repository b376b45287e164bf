import { operation } from 'typeorm-flowchart/operations';
import { useDatabase } from '../support/database';
import { entities, Receipt, receipts } from '../support/invoices';

let during: (step: string) => unknown = () => undefined;
const ran: string[] = [];
const noting = (step: string) => async () => {
  ran.push(step);
  await during(step);
  return { [step]: `${ran.length}`.padEnd(5_000, '.') };
};
const relay = operation<object>('relay').step('first', noting('first')).step('last', noting('last'));

const db = useDatabase(entities, { flow: { operations: [relay] } });
const count = (table: string) => db.dataSource.getRepository(table).count();
const counts = () =>
  Promise.all(['FlowchartRun', 'FlowchartRunStep', 'FlowchartRunValue', 'FlowchartJob'].map(count));

// A subscriber to transactions keeps a write from taking its BEGIN and COMMIT along.
describe.each([false, true])('saving a run (with a transaction subscriber: %p)', (isSubscribed) => {
  beforeEach(() => {
    ran.length = 0;
    during = () => undefined;
    if (isSubscribed) db.dataSource.subscribers.push({ afterTransactionCommit: () => undefined });
  });
  afterEach(() => void (isSubscribed && db.dataSource.subscribers.pop()));

  it.each(['first', 'last'])(
    'keeps nothing of a %s step whose job another worker has taken',
    async (step) => {
      const { id } = await db.flow.runs.launch(relay, {});
      let before: number[] = [];
      during = async (name) => {
        if (name !== step) return;
        during = () => undefined;
        await db.dataSource.getRepository('FlowchartJob').update({ status: 'running' }, { lease: id });
        before = await counts();
      };
      await db.flow.jobs.runDue();
      expect(await counts()).toEqual(before);

      db.advance('1m');
      await db.flow.jobs.runDue();
      expect(ran).toEqual(['first', step, 'last']);
      const { status, data } = await db.flow.runs.wait(id);
      const { first, last } = data as Record<string, string>;
      expect([status, first![0], last![0]]).toEqual(['completed', step === 'first' ? '2' : '1', '3']);
    },
  );

  it('stores one run and one job for two launches with one key', async () => {
    const [runs, , , jobs] = await counts();
    const launch = () => db.flow.runs.launch(relay, {}, { key: `twice ${isSubscribed}` });
    const [one, other] = await Promise.all([launch(), launch()]);
    expect(other.id).toBe(one.id);
    expect([await count('FlowchartRun'), await count('FlowchartJob')]).toEqual([runs! + 1, jobs! + 1]);
    await db.flow.jobs.runDue();
    expect(ran).toEqual(['first', 'last']);
  });

  it("leaves the commit of a launch to the caller's transaction", async () => {
    const before = await counts();
    const undone = db.dataSource.transaction(async (manager) => {
      await manager.insert(Receipt, { invoiceId: 1 });
      await db.flow.runs.launch(relay, {});
      throw new Error('Never mind');
    });
    await expect(undone).rejects.toThrow('Never mind');
    expect([await counts(), await receipts()]).toEqual([before, []]);
  });
});
