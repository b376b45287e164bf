import { InvalidArgument, InvalidDefinition, WorkForbidden, WorkNotOpen, WorkTaken } from 'typeorm-flowchart';
import { operation } from 'typeorm-flowchart/operations';
import { useDatabase } from '../support/database';
import { Purchase, purchaseIn, reloaded, stateOf } from './purchase';
import { clearTables, Clerk, expectRefusal, hire, idOf, itemsOf, nameOf } from './support';

const endorsing = operation('endorsing').action('purchase', 'endorse');
const db = useDatabase([Clerk, Purchase], { flow: { operations: [endorsing] } });
let ann: Clerk, bob: Clerk, eve: Clerk, fay: Clerk, lou: Clerk;

beforeEach(async () => {
  await clearTables(db);
  [ann, bob, eve] = [await hire('ann', 'managers'), await hire('bob', 'managers'), await hire('eve')];
  [fay, lou] = [await hire('fay', 'finance'), await hire('lou', 'legal')];
});

async function withAnn(fields?: Partial<Purchase>) {
  const id = await idOf(db, await purchaseIn('withManager', fields));
  const { subject } = await db.flow.work.claim(id, ann);
  return { id, purchase: await reloaded(subject as Purchase) };
}

async function outcomeOf(id: string) {
  const item = await db.flow.work.get(id);
  return [item?.status, nameOf(item?.owner), nameOf(item?.completedBy)];
}

const openTasks = async (entity: Purchase) =>
  (await itemsOf(db, { entity })).map(({ delegate }) => delegate).sort();

describe('an owner-only action', () => {
  it('is refused to all but the owner, and to a call with no actor', async () => {
    const { purchase } = await withAnn();
    for (const call of [{ by: bob }, { by: eve }, {}]) {
      expect(await purchase.whyNot('endorse', call)).toMatchObject([{ code: 'NOT_OWNER' }]);
      expect(await purchase.canEndorse(call)).toBe(false);
      expect(await purchase.availableActions(call)).toEqual(['sendBack', 'hold']);
      expect(await purchase.endorse(call)).toBe(false);
      await expectRefusal(db, () => purchase.endorseAndSave(call), false);
    }
    expect(await purchase.availableActions({ by: ann })).toEqual(['endorse', 'reject', 'sendBack', 'hold']);
    expect(await purchase.endorseAndSave({ by: ann })).toBe(true);
  });

  it.each(['at once', 'later'])('claims and completes an offered item, saved %s', async (when) => {
    const purchase = await purchaseIn('withManager');
    const id = await idOf(db, purchase);
    await expectRefusal(db, () => purchase.endorseAndSave({ by: eve }), false);
    if (when === 'at once') await purchase.endorseAndSave({ by: bob });
    else await purchase.endorse({ by: bob }).then(() => purchase.save());
    expect(await outcomeOf(id)).toEqual(['completed', 'bob', 'bob']);
  });

  it('claims nothing when a condition refuses', async () => {
    const purchase = await purchaseIn('withManager', { isFrozen: true });
    const id = await idOf(db, purchase);
    await expectRefusal(db, () => purchase.endorseAndSave({ by: ann }), false);
    await expectRefusal(db, () => db.flow.work.complete(id, ann, { action: 'endorse' }), false);
  });

  it('goes by the stored owner, not by the one that a copy has seen', async () => {
    const { id, purchase } = await withAnn();
    const unsaved = await reloaded(purchase);
    await unsaved.endorse({ by: ann });
    await db.flow.work.reassign(id, bob, null);
    await expectRefusal(db, () => unsaved.save(), WorkTaken);
    await expectRefusal(db, () => purchase.endorseAndSave({ by: ann }), false);
    expect(await purchase.endorseAndSave({ by: bob })).toBe(true);
  });

  it('is needed to complete the item', async () => {
    const { id } = await withAnn();
    await expectRefusal(db, () => db.flow.work.complete(id, ann), InvalidArgument);
    await db.flow.work.complete(id, ann, { action: 'endorse', note: 'Fine' });
    expect(await db.flow.work.get(id)).toMatchObject({ status: 'completed', note: 'Fine' });
  });

  it('is free once the item has ended', async () => {
    expect(await (await purchaseIn('checks')).rejectAndSave({ by: eve })).toBe(true);
  });

  it('passes for the owner of any task that lists it, and completes only theirs', async () => {
    const purchase = await purchaseIn('checks', { amount: 10_000 });
    await expectRefusal(db, () => purchase.signOffAndSave({ by: eve }), false);
    await purchase.signOffAndSave({ by: lou });
    expect(await openTasks(purchase)).toEqual(['finance']);
    await expectRefusal(db, () => purchase.signOffAndSave({ by: lou }), false);
    await purchase.signOffAndSave({ by: fay });
    expect(purchase.currentState).toBe('board');
  });

  it('completes only the item that is named, for someone who owns two', async () => {
    const purchase = await purchaseIn('checks', { amount: 10_000 });
    for (const { id } of await itemsOf(db)) await db.flow.work.reassign(id, fay, null);
    await db.flow.work.complete(await idOf(db, purchase, 'finance'), fay, { action: 'signOff' });
    expect(await openTasks(purchase)).toEqual(['legal']);
  });

  it('waits for a lent item to come back', async () => {
    const { id, purchase } = await withAnn();
    await db.flow.work.lend(id, eve, ann);
    for (const by of [ann, eve]) await expectRefusal(db, () => purchase.endorseAndSave({ by }), false);
    expect((await purchase.whyNot('endorse', { by: eve }))[0].message).toMatch(/back from its loan/);
    await db.flow.work.complete(id, eve);
    expect(await purchase.endorseAndSave({ by: ann })).toBe(true);
  });

  it('stays with its owner through a hold', async () => {
    const { id, purchase } = await withAnn();
    await purchase.holdAndSave({ by: ann });
    expect(await itemsOf(db, { for: ann })).toMatchObject([{ id, actions: [], pausedAt: db.now }]);
    await expectRefusal(db, () => db.flow.work.complete(id, ann, { action: 'endorse' }), WorkNotOpen);
    await purchase.resumeAndSave({ by: ann });
    expect(await purchase.endorseAndSave({ by: bob })).toBe(false);
    expect(await purchase.endorseAndSave({ by: ann })).toBe(true);
  });

  it('is judged row by row in a bulk move', async () => {
    const { id } = await withAnn();
    const offered = await idOf(db, await purchaseIn('withManager'));
    await purchaseIn('withManager', { authorId: bob.id });
    expect(await db.flow.bulk(Purchase, 'reject')).toMatchObject({ moved: 0, refused: 3 });
    expect(await db.flow.bulk(Purchase, 'reject', { by: bob })).toMatchObject({
      moved: 1,
      refused: 2,
      failed: 0,
    });
    expect(await outcomeOf(id)).toEqual(['assigned', 'ann', null]);
    expect(await outcomeOf(offered)).toEqual(['completed', 'bob', 'bob']);
  });

  it('is refused to a run that acts for nobody', async () => {
    const { purchase } = await withAnn();
    const { id } = await db.flow.runs.launch(endorsing, { purchase });
    await db.flow.jobs.runDue();
    expect(JSON.stringify(await db.flow.runs.get(id))).toContain('Only the owner');
    expect(await stateOf(purchase)).toBe('withManager');
  });

  it('is open to timers and escalations, which complete the item as nobody', async () => {
    const [slow, urgent] = [await withAnn(), await withAnn({ isUrgent: true })];
    db.advance('1h');
    await db.flow.jobs.runDue();
    db.advance('10 days');
    await db.flow.jobs.runDue();
    expect([await stateOf(slow.purchase), await stateOf(urgent.purchase)]).toEqual(['rejected', 'checks']);
    for (const { id } of [slow, urgent]) expect(await outcomeOf(id)).toEqual(['completed', 'ann', null]);
  });
});

it('credits an item to whoever fired the action that ended it, and keeps its last holder as owner', async () => {
  const { id, purchase } = await withAnn();
  await purchase.sendBackAndSave({ by: eve });
  expect(await outcomeOf(id)).toEqual(['completed', 'ann', 'eve']);
  expect(nameOf((await itemsOf(db, { status: 'completed' }))[0].completedBy)).toBe('eve');
});

describe('exclude', () => {
  it('keeps an author from their own request, by every way of getting it', async () => {
    const purchase = await purchaseIn('withManager', { authorId: ann.id });
    const { work } = db.flow;
    const id = await idOf(db, purchase);
    expect([await work.count({ for: ann }), await work.count({ for: bob })]).toEqual([0, 1]);
    expect((await work.candidates(id)).map(nameOf)).toEqual(['bob']);
    expect(await work.claimNext(ann)).toBeNull();
    await expectRefusal(db, () => purchase.endorseAndSave({ by: ann }), false);
    for (const call of [
      () => work.claim(id, ann),
      () => work.reassign(id, ann, bob),
      () => work.lend(id, ann, bob),
      () => work.complete(id, ann, { action: 'endorse' }),
      () => purchase.managerReviewAndSave(ann, bob),
    ])
      await expectRefusal(db, call, WorkForbidden);
  });

  it.each([
    ['a column that was not loaded', undefined],
    ['an object that is no owner', { id: 1 }],
    ['a promise', Promise.resolve(1)],
  ])('fails the move for %s', async (_name, value) => {
    const purchase = await purchaseIn('draft');
    purchase.authorId = value as never;
    await expectRefusal(db, () => purchase.submitAndSave(), InvalidDefinition);
  });
});

describe('when', () => {
  it('opens a task only if it holds, and is not asked again in that stay', async () => {
    const [small, large] = [await purchaseIn('checks'), await purchaseIn('checks', { amount: 10_000 })];
    expect([await openTasks(small), await openTasks(large)]).toEqual([['finance'], ['finance', 'legal']]);
    await expectRefusal(db, () => small.legalAndSave(lou, null), WorkNotOpen);
    await Object.assign(small, { amount: 20_000 }).save();
    await Object.assign(large, { amount: 1 }).save();
    expect([await openTasks(small), await openTasks(large)]).toEqual([['finance'], ['finance', 'legal']]);
  });
});
