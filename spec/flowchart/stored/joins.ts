import { Contract } from './entities';
import { actionsOf, complete, copyOf, db, itemOf, people, purchaseAfter, stateOf } from './support';

const missing = (names: string) => [{ code: 'WORK_NOT_DONE', message: `These tasks are not done: ${names}` }];

describe('workDone', () => {
  it('names the tasks that are missing, and passes with the last', async () => {
    const purchase = await purchaseAfter(['submit', 'endorse']);
    expect(await purchase.whyNot('clear')).toEqual(missing('finance, legal'));
    await complete(purchase, 'legal');
    expect(await (await copyOf(purchase)).whyNot('clear')).toEqual(missing('finance'));
    expect(await purchase.clearAndSave()).toBe(false);
    await complete(purchase, 'finance');
    expect((await db.flow.history(purchase)).at(-1)).toMatchObject({
      action: 'clear',
      to: 'board',
      by: null,
    });
  });

  it('does not wait for a task that its "when" left out, whatever is edited later', async () => {
    const purchase = await purchaseAfter(['submit', 'endorse'], { amount: 500 });
    await Object.assign(purchase, { amount: 50_000 }).save();
    await complete(purchase, 'finance');
    expect(await stateOf(purchase)).toBe('board');
  });

  it('causes one move when two people finish the last two tasks at once', async () => {
    const purchase = await purchaseAfter(['submit', 'endorse']);
    const [finance, legal] = [await itemOf(purchase, 'finance'), await itemOf(purchase, 'legal')];
    await Promise.all([
      db.flow.work.complete(finance.id, people.ann),
      db.flow.work.complete(legal.id, people.bob),
    ]);
    expect(await actionsOf(purchase)).toEqual(['submit', 'endorse', 'clear']);
  });

  it('does not count what was completed in an earlier stay', async () => {
    const purchase = await purchaseAfter(['submit', 'endorse']);
    await complete(purchase, 'finance');
    await purchase.sendBackAndSave();
    await purchase.endorseAndSave();
    await complete(purchase, 'legal');
    expect(await (await copyOf(purchase)).whyNot('clear')).toEqual(missing('finance'));
  });

  it('remembers a completed task through a hold and through pruning', async () => {
    const purchase = await purchaseAfter(['submit', 'endorse']);
    await complete(purchase, 'finance');
    await purchase.holdAndSave();
    await db.flow.prune({ before: new Date('2030-01-01') });
    await (await copyOf(purchase)).resumeAndSave();
    await complete(purchase, 'legal');
    expect(await stateOf(purchase)).toBe('board');
  });

  it('does not take a cancelled task for done, and loads the work that it needs', async () => {
    const contract = await new Contract().save();
    await contract.doubtAndSave();
    await complete(contract, 'signature');
    expect(await (await copyOf(contract)).whyNot('close')).toEqual(missing('reference'));
  });

  it('counts a task that is completed with an action', async () => {
    const contract = await new Contract().save();
    await complete(contract, 'reference');
    await complete(contract, 'signature', { action: 'sign' });
    expect(await actionsOf(contract)).toEqual(['sign', 'close']);
  });
});
