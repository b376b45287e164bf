import { InvalidArgument, WorkForbidden, WorkNotOpen } from 'typeorm-flowchart';
import { isSqlite, useDatabase } from '../support/database';
import { Motion, Policy, Purchase, purchaseIn, reloaded, stateOf } from './purchase';
import { clearTables, Clerk, expectRefusal, hire, hour, idOf, itemsOf, nameOf } from './support';

const db = useDatabase([Clerk, Purchase, Motion, Policy]);
let ann: Clerk, bob: Clerk, cy: Clerk, eve: Clerk;

beforeEach(async () => {
  await clearTables(db);
  [ann, bob] = [await hire('ann', 'directors', 'managers'), await hire('bob', 'directors')];
  [cy, eve] = [await hire('cy', 'directors'), await hire('eve', 'finance', 'reserve')];
});

const seatOf = async (owner: Clerk) => (await itemsOf(db, { owner }))[0].id;
const vote = async (voter: Clerk, action: string, note?: string) =>
  db.flow.work.complete(await seatOf(voter), voter, { action, note });
const holders = async (entity?: object) =>
  (await itemsOf(db, { entity })).map(({ owner }) => nameOf(owner) ?? '-').sort();
const offered = async () => (await itemsOf(db, { status: 'offered' }))[0].id;
const directorsOf = async (purchase: Purchase) =>
  (await reloaded(purchase)).workprocessor.delegateActions.directors;

describe('the seats of an approval', () => {
  it('go to each member of the group, with a clock of their own', async () => {
    const purchase = await purchaseIn('board');
    expect(await holders()).toEqual(['ann', 'bob', 'cy']);
    expect(await itemsOf(db, { for: bob })).toMatchObject([
      { delegate: 'directors', actions: ['approve', 'reject'], goalAt: hour(1), deadlineAt: hour(4) },
    ]);
    expect(purchase.currentWorkOwners.directors).toBeNull();
    expect(JSON.parse((await reloaded(purchase)).assignedTo!)).toMatchObject({ directors: null });
    await expectRefusal(db, () => purchase.directorsAndSave(eve, null), InvalidArgument);
  });

  it('leave out those whom exclude and four eyes bar, and the missing ones are offered', async () => {
    const purchase = await purchaseIn('withManager', { authorId: bob.id });
    await purchase.endorseAndSave({ by: ann });
    await purchase.signOffAndSave({ by: eve });
    expect(await holders()).toEqual(['-', 'cy']);
    const id = await offered();
    for (const person of [ann, bob, cy]) {
      expect(await db.flow.work.count({ for: person, status: 'offered' })).toBe(0);
      await expectRefusal(db, () => db.flow.work.claim(id, person), WorkForbidden);
    }
    await vote(cy, 'approve');
    await db.flow.work.complete(id, await hire('dee', 'directors'), { action: 'approve' });
    expect(await stateOf(purchase)).toBe('approved');
  });

  it('are all offered when there is nobody to ask', async () => {
    await Clerk.update([ann.id, bob.id, cy.id], { teams: [] });
    expect(await holders(await purchaseIn('board'))).toEqual(['-', '-']);
    expect(await holders(await purchaseIn('board', { quorum: 'all' }))).toEqual(['-']);
  });

  it('go to substitutes, but never two to one person', async () => {
    await Clerk.update([ann.id, bob.id], { standInId: eve.id });
    expect(await holders(await purchaseIn('board'))).toEqual(['-', 'cy', 'eve']);
    await Clerk.update(ann.id, { standInId: cy.id });
    expect(await holders(await purchaseIn('board'))).toEqual(['-', 'cy', 'eve']);
  });

  it('escalate one by one, and never to someone who has one', async () => {
    await Clerk.update([ann.id, bob.id], { leadId: eve.id });
    await purchaseIn('board');
    await vote(cy, 'approve');
    db.advance('4h');
    await db.flow.jobs.runDue();
    expect((await holders()).filter((name) => name === 'eve')).toHaveLength(1);
    expect(db.errors).toEqual([expect.any(WorkForbidden)]);
  });

  it('open for each row of a bulk move', async () => {
    const motions = await Motion.save([1, 2, 3, 4].map(() => Motion.create({ panelists: ['ann', 'eve'] })));
    expect(await db.flow.bulk(Motion, 'propose')).toMatchObject({ moved: 4 });
    for (const motion of motions) expect(await holders(motion)).toEqual(['ann', 'eve']);
    expect(await db.flow.bulk(Motion, 'pass', { by: ann })).toMatchObject({ moved: 0, refused: 4 });
    expect(await db.flow.bulk(Motion, 'fail')).toMatchObject({ moved: 4 });
    expect(await db.flow.work.report()).toMatchObject({ completed: 0, cancelled: 8 });
  });

  it('follow a live exclude and a live when', async () => {
    const motion = await Motion.create({ processStatus: 'vote', panelists: ['ann', 'bob', 'cy'] }).save();
    await vote(bob, 'pass');
    await Object.assign(motion, { moverId: ann.id }).save();
    expect(await holders()).toEqual(['-', 'cy']);
    await Object.assign(motion, { needsVote: false }).save();
    expect(await holders()).toEqual([]);
    await Object.assign(motion, { needsVote: true }).save();
    expect(await holders()).toEqual(['bob', 'cy']);
    expect((await motion.loadWork()).workprocessor.delegateActions.panel.votes).toEqual([]);
  });
});

describe('a vote', () => {
  it('fires approve as the voter who reaches the quorum, and cancels the other seats', async () => {
    const purchase = await purchaseIn('board');
    const late = await seatOf(bob);
    await vote(cy, 'approve', 'Good value');
    expect(await stateOf(purchase)).toBe('board');
    db.advance('5h');
    await vote(ann, 'approve');
    expect((await db.flow.history(purchase)).at(-1)).toMatchObject({
      action: 'approve',
      by: { name: 'ann' },
    });
    expect((await directorsOf(purchase)).votes).toEqual([
      { by: expect.objectContaining({ name: 'cy' }), action: 'approve', note: 'Good value', at: hour(0) },
      { by: expect.objectContaining({ name: 'ann' }), action: 'approve', note: null, at: hour(5) },
    ]);
    expect(await db.flow.work.report()).toMatchObject({ completed: 2, cancelled: 1, met: 1, missed: 1 });
    expect(purchase.workprocessor.delegateActions.finance).not.toHaveProperty('votes');
    await expectRefusal(db, () => db.flow.work.complete(late, bob, { action: 'reject' }), WorkNotOpen);
  });

  it.each([
    ['1', 'nny', 'approved'],
    ['1', 'nnn', 'rejected'],
    ['2', 'ynn', 'rejected'],
    ['2', 'nn', 'rejected'],
    ['majority', 'yny', 'approved'],
    ['all', 'yyy', 'approved'],
    ['all', 'n', 'rejected'],
  ])('with a quorum of %s among three is decided by the last of %s', async (quorum, votes, state) => {
    const purchase = await purchaseIn('board', { quorum });
    for (const [turn, answer] of [...votes].entries()) {
      expect(await stateOf(purchase)).toBe('board');
      await vote([ann, bob, cy][turn], answer === 'y' ? 'approve' : 'reject');
    }
    expect([await stateOf(purchase), await holders()]).toEqual([state, []]);
  });

  it('fires reject at the first no under a veto', async () => {
    const motion = await Motion.create({ processStatus: 'vote', panelists: ['ann', 'bob', 'eve'] }).save();
    await vote(ann, 'pass');
    await vote(eve, 'fail');
    expect((await db.flow.history(motion)).at(-1)).toMatchObject({ to: 'failed', by: { name: 'eve' } });
  });

  it('is not counted if the conditions of the move refuse', async () => {
    const purchase = await purchaseIn('board', { isFrozen: true });
    await vote(ann, 'approve');
    await expectRefusal(db, () => vote(bob, 'approve'), false);
    await Purchase.update(purchase.id, { isFrozen: false });
    expect(await vote(bob, 'approve')).toBe(true);
  });

  it('needs one of the two actions, and one’s own seat', async () => {
    await purchaseIn('board');
    const id = await seatOf(ann);
    await expectRefusal(db, () => db.flow.work.complete(id, ann), InvalidArgument);
    await expectRefusal(db, () => db.flow.work.complete(id, ann, { action: 'hold' }), WorkForbidden);
    await expectRefusal(db, () => db.flow.work.complete(id, bob, { action: 'approve' }), WorkForbidden);
  });

  it('counts a person once, through reassigning, lending, releasing and pruning', async () => {
    const { work } = db.flow;
    await purchaseIn('board');
    await vote(ann, 'approve');
    db.advance('1m');
    await db.flow.prune({ before: db.now });
    const id = await seatOf(bob);
    for (const person of [ann, cy]) {
      await expectRefusal(db, () => work.reassign(id, person, null), WorkForbidden);
      await expectRefusal(db, () => work.lend(id, person, bob), WorkForbidden);
    }
    expect(await work.reassignAll(bob, ann, null)).toEqual({ reassigned: 0, refused: 1 });
    await work.lend(id, eve, bob);
    await expectRefusal(db, () => vote(eve, 'approve'), WorkForbidden);
    await expectRefusal(db, async () => work.reassign(await seatOf(cy), bob, null), WorkForbidden);
    await work.complete(id, eve);
    expect(await work.release(id, bob)).toMatchObject({ status: 'offered', group: 'directors' });
    await expectRefusal(db, () => work.complete(id, ann, { action: 'approve' }), WorkForbidden);
    expect((await work.candidates(id)).map(nameOf)).toEqual(['bob']);
  });

  it('waits during a hold, which keeps the votes so far and stops the clocks', async () => {
    const purchase = await purchaseIn('board');
    await vote(ann, 'approve');
    await purchase.holdAndSave();
    db.advance('10h');
    await expectRefusal(db, () => vote(bob, 'approve'), WorkNotOpen);
    await purchase.resumeAndSave();
    expect((await itemsOf(db)).map(({ deadlineAt }) => deadlineAt)).toEqual([hour(14), hour(14)]);
    await vote(bob, 'approve');
    expect(await stateOf(purchase)).toBe('approved');
  });

  it('causes one move when all vote at once', async () => {
    const purchase = await purchaseIn('board');
    const seats = await itemsOf(db);
    const results = await Promise.allSettled(
      seats.map(({ id, owner }) => db.flow.work.complete(id, owner!, { action: 'approve' })),
    );
    expect(results.filter(({ status }) => status === 'rejected')).toEqual([
      { status: 'rejected', reason: expect.any(WorkNotOpen) },
    ]);
    expect((await db.flow.history(purchase)).map(({ to }) => to)).toEqual(['board', 'approved']);
  });

  (isSqlite ? it.skip : it)('counts one that was cast after the caller’s transaction began', async () => {
    const purchase = await purchaseIn('board');
    const id = await seatOf(bob);
    const runner = db.dataSource.createQueryRunner();
    try {
      await runner.startTransaction();
      await runner.manager.find(Purchase);
      await vote(ann, 'approve');
      await db.flow.work.complete(id, bob, { action: 'approve', manager: runner.manager });
      await runner.commitTransaction();
    } finally {
      await runner.release();
    }
    expect([await stateOf(purchase), await holders()]).toEqual(['approved', []]);
  });

  it('is undone with the caller’s transaction', async () => {
    await purchaseIn('board', { quorum: '1' });
    const id = await seatOf(ann);
    const failing = () =>
      db.dataSource.transaction(async (manager) => {
        await db.flow.work.complete(id, ann, { action: 'approve', manager });
        throw new Error('Changed my mind');
      });
    await expectRefusal(db, failing, /Changed my mind/);
  });
});

describe('an open approval', () => {
  it('refuses approve with the tally, and leaves reject free', async () => {
    const purchase = await purchaseIn('board');
    await vote(ann, 'approve');
    await expectRefusal(db, () => purchase.approveAndSave({ by: bob }), false);
    expect(await (await reloaded(purchase)).whyNot('approve', { by: bob })).toMatchObject([
      { code: 'VOTE_OPEN', message: expect.stringContaining('1 of 2 have approved, and 0 rejected') },
    ]);
    expect(await purchase.rejectAndSave({ by: eve })).toBe(true);
    expect(await db.flow.work.report()).toMatchObject({ completed: 1, cancelled: 2 });
  });

  it('is cancelled when the entity leaves by another way, and starts afresh when it returns', async () => {
    const purchase = await purchaseIn('board');
    await vote(ann, 'approve');
    await purchase.sendBackAndSave();
    expect(await db.flow.work.count({ status: 'cancelled' })).toBe(2);
    await db.flow.forceState(purchase, 'board');
    await vote(ann, 'approve');
    expect([await stateOf(purchase), (await directorsOf(purchase)).votes?.length]).toEqual(['board', 1]);
  });

  it('is cancelled by a soft removal, and starts afresh on recovery', async () => {
    const purchase = await purchaseIn('board');
    await vote(ann, 'approve');
    await purchase.softRemove();
    expect(await holders()).toEqual([]);
    await purchase.recover();
    expect(await holders()).toEqual(['ann', 'bob', 'cy']);
  });

  it('is joined with another by workDone', async () => {
    const policy = await new Policy().save();
    await vote(ann, 'boardAgree');
    expect(await holders()).toEqual(['eve']);
    await vote(eve, 'staffAgree');
    expect((await db.flow.history(policy)).map(({ action }) => action)).toEqual([
      null,
      'boardAgree',
      'staffAgree',
      'adopt',
    ]);
  });

  it('is passed once by an escalation, as for approval by silence', async () => {
    const motion = await Motion.create({ processStatus: 'vote', panelists: ['ann', 'bob'] }).save();
    db.advance('1 day');
    await db.flow.jobs.runDue();
    expect((await db.flow.history(motion)).map(({ to }) => to)).toEqual(['vote', 'passed']);
    expect([await holders(), db.errors]).toEqual([[], []]);
  });

  it('has the worst SLA of its items', async () => {
    const purchase = await purchaseIn('board');
    await vote(ann, 'approve');
    await db.flow.work.update(await seatOf(bob), { deadlineAt: hour(1.5) }, null);
    const statuses = [];
    for (const hours of [0.5, 1.25, 2]) {
      db.now = hour(hours);
      statuses.push((await directorsOf(purchase)).sla?.status);
    }
    expect(statuses).toEqual(['onTrack', 'pastGoal', 'pastDeadline']);
  });

  it('does not open on a quorum that makes no sense, and the move fails', async () => {
    const purchase = await purchaseIn('checks', { quorum: 'most' });
    const id = await idOf(db, purchase);
    await expectRefusal(
      db,
      () => db.flow.work.complete(id, eve, { action: 'signOff' }),
      /quorum of Purchase.directors must give/,
    );
  });
});
