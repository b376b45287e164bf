import { DefaultNamingStrategy } from 'typeorm';
import {
  InvalidAction,
  InvalidArgument,
  InvalidWorkOwner,
  NotFound,
  type WorkEvent,
  type WorkFilter,
  WorkForbidden,
  type WorkItem,
  WorkNotOpen,
  WorkTaken,
} from 'typeorm-flowchart';
import { operation } from 'typeorm-flowchart/operations';
import { driver, isSqlite, openDatabase, START, useDatabase } from '../support/database';
import {
  Complaint,
  entities,
  Expense,
  Fault,
  Fitter,
  Letter,
  Parcel,
  Picker,
  Robot,
  Shelf,
} from './entities';
import { type Clerk, clearTables, hire, idOf, itemsOf, nameOf, times, titlesOf } from './support';

const signOff = operation('signOff').assign('sign', { group: 'finance', priority: 1 });
const callBack = operation('callBack').assign('call', { to: ({ data }) => (data as { who: Clerk }).who });

const db = useDatabase([...entities, Fitter, Fault], { flow: { operations: [signOff, callBack] } });
let ann: Clerk, bob: Clerk, cy: Clerk;

beforeEach(async () => {
  await clearTables(db);
  ann = await hire('Ann', 'finance', 'post');
  bob = await hire('Bob', 'finance');
  cy = await hire('Cy', 'legal');
});

const inReview = (title = '', more = {}) =>
  Expense.create({ title, processStatus: 'review', ...more }).save();
const letter = (title = '') => Letter.create({ title }).save();
const fresh = ({ id }: Expense) => Expense.findOneByOrFail({ id });
const reviewOf = async (title = '', more = {}) => idOf(db, await inReview(title, more));

async function preparedBy(clerk: Clerk) {
  const expense = await Expense.create({ title: 'prepared' }).save();
  await db.flow.work.complete(await idOf(db, expense), clerk, { action: 'submit' });
  return { expense: await fresh(expense), id: await idOf(db, expense) };
}

describe('an inbox', () => {
  it('spans classes, by priority and then by deadline', async () => {
    await inReview('no deadline');
    await inReview('late', { hours: 9 });
    await inReview('unimportant', { urgency: -3, hours: 1 });
    await inReview('soon', { hours: 2 });
    await letter('letter');
    await inReview('urgent', { urgency: 100 });
    const order = ['urgent', 'letter', 'soon', 'late', 'no deadline', 'unimportant'];
    expect(await titlesOf(db, { for: ann })).toEqual(order);
    expect(await titlesOf(db)).toEqual(order);
  });

  it('describes an item', async () => {
    const expense = await inReview('taxi', { hours: 2, urgency: 7 });
    const [item] = await itemsOf(db);
    expect(item).toEqual({
      id: expect.any(String),
      delegate: 'review',
      kind: 'entity',
      subject: expense,
      status: 'offered',
      owner: null,
      lender: null,
      group: 'finance',
      priority: 7,
      actions: ['approve', 'sendBack', 'query'],
      openedAt: START,
      goalAt: null,
      deadlineAt: new Date('2026-01-05T11:00Z'),
      pausedAt: null,
      finishedAt: null,
      completedBy: null,
      sla: 'onTrack',
      trace: [],
      note: null,
    });
    expect(await db.flow.work.get(item.id, { for: bob })).toEqual(item);
    expect(await db.flow.work.get(item.id, { for: cy })).toBeNull();
    expect(await db.flow.work.get("x' OR 1=1")).toBeNull();
  });

  it("holds one's own items, one's groups', and those of no group that one's model may own", async () => {
    await inReview('finance');
    await inReview('capital', { team: 'Finance' });
    await inReview('padded', { team: 'finance ' });
    await Expense.create({ title: 'anyone' }).save();
    await Expense.create({ title: 'robots', processStatus: 'approved' }).save();
    await (await inReview('given')).reviewAndSave(cy, ann);
    expect(await titlesOf(db, { for: bob })).toEqual(['finance', 'anyone']);
    expect(await titlesOf(db, { for: cy })).toEqual(['anyone', 'given']);
    expect(await titlesOf(db, { for: await Robot.create({ id: cy.id }).save() })).toEqual(['robots']);
  });

  it('serves a person in hundreds of groups', async () => {
    const busy = await hire('Busy', ...times(600, (position) => `g${position}`));
    await inReview('first', { team: 'g599', urgency: 1 });
    await inReview('second', { team: 'g0' });
    await inReview('other');
    expect(await titlesOf(db, { for: busy })).toEqual(['first', 'second']);
  });

  it('is narrowed by each filter', async () => {
    const mine = await inReview('mine', { hours: 1 });
    await mine.reviewAndSave(ann, bob);
    await inReview('legal', { team: 'legal', hours: 5 });
    await letter('letter');
    await Complaint.create({ title: 'complaint' }).save();
    await (await inReview('done')).approveAndSave();
    db.advance('2h');
    const cases: [WorkFilter, string[]][] = [
      [{ owner: ann }, ['mine']],
      [{ for: bob, owner: ann }, []],
      [{ group: 'legal' }, ['legal']],
      [{ entity: Letter }, ['letter', 'complaint']],
      [{ entity: Complaint, for: ann }, ['complaint']],
      [{ entity: mine, for: ann }, ['mine']],
      [{ entity: mine, for: bob }, []],
      [{ entity: new Expense() }, []],
      [{ delegate: ['review', 'transfer'] }, ['mine', 'legal', 'done']],
      [{ sla: 'pastDeadline' }, ['mine']],
      [{ sla: ['onTrack', 'pastGoal'] }, ['legal']],
      [{ for: ann, status: 'assigned' }, ['mine']],
      [{ for: ann, status: 'offered' }, ['letter', 'complaint']],
      [{ status: 'completed' }, ['done']],
      [{ status: 'completed', for: ann }, []],
    ];
    for (const [filter, titles] of cases)
      expect([filter, await titlesOf(db, filter)]).toEqual([filter, titles]);
  });

  it('is paged by a cursor that work coming and going does not shift', async () => {
    const expenses = await Expense.save(
      times(7, (n) => Expense.create({ title: `e${n}`, processStatus: 'review', urgency: -(n >> 1) })),
    );
    await expenses[3].reviewAndSave(ann, ann);
    const first = await db.flow.work.list({ for: ann, limit: 3 });
    await expenses[2].withdrawAndSave();
    await inReview('new', { urgency: 1 });
    const last = await db.flow.work.list({ for: ann, limit: 4, after: first.next, entity: Expense });
    expect(last.items.map(({ subject }) => subject.title)).toEqual(['e3', 'e4', 'e5', 'e6']);
    expect(last.next).toBeNull();

    await expenses[5].withdrawAndSave();
    const { next } = await db.flow.work.list({ status: 'cancelled', limit: 1 });
    expect(await titlesOf(db, { status: 'cancelled', after: next })).toEqual(['e2']);
  });

  it('takes as many queries for thirty items as for two', async () => {
    const add = async () => {
      await (await inReview()).reviewAndSave(ann, bob);
      await (await letter()).answerAndSave(ann, cy);
    };
    const queries = async () => (await db.queriesOf(() => itemsOf(db, { for: ann }))).length;
    await add();
    const few = await queries();
    for (let round = 1; round < 15; round++) await add();
    expect(await queries()).toBe(few);
  });

  it.each<[object, new (...args: never[]) => Error, RegExp]>([
    [{ for: undefined }, InvalidWorkOwner, /saved entity/],
    [{ for: { id: 1 } }, InvalidWorkOwner, /plain object/],
    [{ user: 1 }, InvalidArgument, /no option "user"/],
    [{ limit: 1001 }, InvalidArgument, /"limit"/],
    [{ limit: '5; DROP TABLE x' }, InvalidArgument, /"limit"/],
    [{ after: 'page 2' }, InvalidArgument, /"after"/],
    [{ sla: 'late' }, InvalidArgument, /pastDeadline/],
    [{ status: 'open' }, InvalidArgument, /offered/],
    [{ group: 'a\0' }, InvalidArgument, /"group"/],
    [{ entity: 'Expense' }, InvalidArgument, /no chart/],
  ])('refuses the filter %j', async (filter, type, message) => {
    const listing = db.flow.work.list(filter);
    await expect(listing).rejects.toThrow(type);
    await expect(listing).rejects.toThrow(message);
  });
});

describe('a copy that has seen no work', () => {
  const untouched = () => Expense.create({ processStatus: 'withdrawn' }).save();

  it('stores its first item after one look for others', async () => {
    const expense = await untouched();
    const queries = await db.queriesOf(() => expense.auditAndSave(ann, bob));
    expect(queries.filter((query) => /^SELECT.*flowchart_work/s.test(query))).toHaveLength(1);
    expect((await fresh(expense)).currentWorkOwners.audit).toEqual({ assignedTo: ann, assignedBy: bob });
    expect(JSON.parse(expense.assignedTo!).audit).toBe(ann.id);
  });

  it("still meets a rival's item, also once the first of them is pruned", async () => {
    const stale = await untouched();
    const rival = await fresh(stale);
    await rival.auditAndSave(bob, bob);
    await db.flow.work.complete(await idOf(db, rival), bob);
    await (await fresh(stale)).auditAndSave(cy, cy);
    db.advance('1h');
    expect(await db.flow.prune({ before: db.now })).toMatchObject({ work: 1 });
    await expect(stale.auditAndSave(ann, ann)).rejects.toThrow(WorkTaken);
    expect(await itemsOf(db)).toMatchObject([{ owner: cy }]);
  });
});

describe('claiming', () => {
  it('shows in the trace, the mirror column and an event', async () => {
    const expense = await inReview();
    const events: WorkEvent[] = [];
    const stop = db.flow.on('work', (event) => events.push(event));
    const item = await db.flow.work.claim(await idOf(db, expense), ann, { note: 'Mine' }).finally(stop);
    expect(item).toMatchObject({
      status: 'assigned',
      owner: ann,
      trace: [{ assignedBy: ann, note: 'Mine' }],
    });
    const stored = await fresh(expense);
    expect(stored.currentWorkOwners.review).toEqual({ assignedTo: ann, assignedBy: ann });
    expect(JSON.parse(stored.assignedTo!).review).toBe(ann.id);
    expect(events).toMatchObject([{ id: item.id, status: 'assigned', owner: ann, group: 'finance' }]);
    expect(await itemsOf(db, { for: bob })).toEqual([]);
    await expect(expense.reviewAndSave(bob, bob)).rejects.toThrow(WorkTaken);
  });

  it('has one winner', async () => {
    const id = await reviewOf();
    const results = await Promise.allSettled(times(20, (n) => db.flow.work.claim(id, n % 2 ? ann : bob)));
    const losses = results.flatMap((result) => (result.status === 'rejected' ? [result.reason] : []));
    expect(losses).toEqual(times(19, () => expect.any(WorkTaken)));
    expect((await db.flow.work.get(id))?.trace).toHaveLength(1);
  });

  it('is refused outside one’s groups, to the wrong model, and for an item that is not there', async () => {
    const expense = await inReview();
    const id = await idOf(db, expense);
    await expect(db.flow.work.claim(id, cy)).rejects.toThrow(WorkForbidden);
    await expect(db.flow.work.claim('nonsense', ann)).rejects.toThrow(NotFound);
    await expense.approveAndSave();
    await expect(db.flow.work.claim(id, ann)).rejects.toThrow(WorkNotOpen);
    await expect(db.flow.work.claim(await idOf(db, expense), ann)).rejects.toThrow(WorkForbidden);
  });

  it('hands each item out once to 50 parallel claimNext calls', async () => {
    await Expense.save(times(40, () => Expense.create({ processStatus: 'review' })));
    const claimed = await Promise.all(times(50, (n) => db.flow.work.claimNext(n % 2 ? ann : bob)));
    const ids = claimed.flatMap((item) => item?.id ?? []);
    expect([ids.length, new Set(ids).size]).toEqual([40, 40]);
    const stored = await itemsOf(db, { status: 'assigned' });
    const owners = (items: (WorkItem | null)[]) =>
      Object.fromEntries(
        items.flatMap((item) => (item ? [[item.id, [nameOf(item.owner), item.trace.length]]] : [])),
      );
    expect(owners(stored)).toEqual(owners(claimed));
  });

  it('takes the most pressing item that fits the filter', async () => {
    await inReview('plain');
    await inReview('urgent', { urgency: 9 });
    await letter('letter');
    const next = async (filter = {}) =>
      ((await db.flow.work.claimNext(ann, filter))?.subject as Expense)?.title;
    expect([await next({ group: 'post' }), await next(), await next(), await next()]).toEqual([
      'letter',
      'urgent',
      'plain',
      undefined,
    ]);
  });

  it('waits for an entity that is only being edited, and does not call the queue empty', async () => {
    const expense = await inReview('edited');
    let locked!: () => void;
    const isLocked = new Promise<void>((resolve) => (locked = resolve));
    const editing = db.dataSource.transaction(async (manager) => {
      await manager.update(Expense, expense.id, { amount: 11 });
      locked();
      await new Promise((resolve) => setTimeout(resolve, 100));
    });
    await isLocked;
    expect((await db.flow.work.claimNext(ann))?.subject).toMatchObject({ amount: 11 });
    await editing;
  });

  it("is undone with the caller's transaction", async () => {
    await inReview('kept');
    const undone = db.dataSource.transaction(async () => {
      await db.flow.work.claimNext(ann);
      expect(await titlesOf(db, { owner: ann })).toEqual(['kept']);
      throw new Error('no');
    });
    await expect(undone).rejects.toThrow(/^no$/);
    expect(await titlesOf(db, { for: bob })).toEqual(['kept']);
  });

  // On SQLite nobody else can commit while a transaction is open.
  (isSqlite ? it.skip : it)("sees what a rival claimed after the caller's transaction began", async () => {
    const id = await reviewOf('first');
    await inReview('second');
    const runner = db.dataSource.createQueryRunner();
    const { manager } = runner;
    await runner.startTransaction();
    try {
      expect(await titlesOf(db, { for: ann, manager })).toEqual(['first', 'second']);
      await db.flow.work.claim(id, bob);
      await expect(db.flow.work.claim(id, ann, { manager })).rejects.toThrow(WorkTaken);
      await expect(db.flow.work.complete(id, ann, { manager })).rejects.toThrow(WorkForbidden);
      expect((await db.flow.work.claimNext(ann, { manager }))?.subject).toMatchObject({ title: 'second' });
    } finally {
      await runner.rollbackTransaction();
      await runner.release();
    }
  });

  it('cancels an item whose row was deleted past the chart', async () => {
    const [first, second] = [await inReview('first'), await inReview('second')];
    await inReview('third');
    const id = await idOf(db, first);
    await Expense.delete([first.id, second.id]);
    await expect(db.flow.work.claim(id, ann)).rejects.toThrow(WorkNotOpen);
    expect((await db.flow.work.claimNext(ann))?.subject).toMatchObject({ title: 'third' });
    expect(await titlesOf(db)).toEqual(['third']);
  });
});

describe('passing work on', () => {
  it('takes a reassigned item out of the old inbox, and a released one back to its group', async () => {
    const id = await reviewOf('taxi');
    const inboxes = async () =>
      Promise.all([ann, bob, cy].map(async (clerk) => (await itemsOf(db, { for: clerk })).length));
    await db.flow.work.claim(id, ann);
    await db.flow.work.reassign(id, cy, bob);
    expect(await inboxes()).toEqual([0, 0, 1]);
    await expect(db.flow.work.release(id, ann)).rejects.toThrow(WorkForbidden);
    const { trace } = await db.flow.work.release(id, cy);
    expect(await inboxes()).toEqual([1, 1, 0]);
    expect(trace.map(({ assignedTo, assignedBy }) => [nameOf(assignedTo), nameOf(assignedBy)])).toEqual([
      ['Ann', 'Ann'],
      ['Cy', 'Bob'],
      [null, 'Cy'],
    ]);
  });

  it('refuses an owner of the wrong model, and one that is not saved', async () => {
    const id = await reviewOf();
    for (const to of [await Robot.create({ id: 1 }).save(), Object.create(Object.getPrototypeOf(ann)), null])
      await expect(db.flow.work.reassign(id, to, ann)).rejects.toThrow(InvalidWorkOwner);
  });

  it('moves all of a person’s work, but for what the other may not have', async () => {
    const { id } = await preparedBy(bob);
    await db.flow.work.claim(id, ann);
    await (await inReview('taxi')).reviewAndSave(ann, ann);
    await (await letter('letter')).answerAndSave(ann, ann);
    expect(await db.flow.work.reassignAll(ann, bob, cy)).toEqual({ reassigned: 2, refused: 1 });
    expect(await titlesOf(db, { owner: bob })).toEqual(['letter', 'taxi']);
    expect(await titlesOf(db, { owner: ann })).toEqual(['prepared']);
  });

  it('hands a lent item back, loan by loan', async () => {
    const id = await reviewOf();
    await db.flow.work.claim(id, ann);
    await db.flow.work.lend(id, bob, ann);
    expect(await db.flow.work.lend(id, cy, bob)).toMatchObject({ owner: cy, lender: bob, actions: [] });
    await expect(db.flow.work.complete(id, cy, { action: 'approve' })).rejects.toThrow(/It is lent/);
    expect(await db.flow.work.release(id, cy)).toMatchObject({ owner: bob, lender: ann });
    await db.flow.work.complete(id, bob, { note: 'Looks right' });
    const back = await db.flow.work.get(id);
    expect(back).toMatchObject({ status: 'assigned', owner: ann, lender: null });
    expect(back?.trace.at(-1)?.note).toBe('Looks right');
    expect(await db.flow.work.complete(id, ann, { action: 'approve' })).toBe(true);
  });

  it('gives an offered item back to whoever lent it, and ends a loan on reassigning', async () => {
    const id = await reviewOf();
    await expect(db.flow.work.lend(id, bob, null)).rejects.toThrow(InvalidArgument);
    expect(await db.flow.work.lend(id, bob, ann)).toMatchObject({ owner: bob, lender: ann });
    expect(await db.flow.work.reassign(id, cy, ann)).toMatchObject({ owner: cy, lender: null });
  });
});

describe('completing', () => {
  it('fires the action as the owner, and opens what follows', async () => {
    const expense = await inReview();
    const id = await idOf(db, expense);
    await db.flow.work.claim(id, ann);
    await expect(db.flow.work.complete(id, bob, { action: 'approve' })).rejects.toThrow(WorkForbidden);
    expect(await db.flow.work.complete(id, ann, { action: 'approve', note: 'Fine' })).toBe(true);
    expect((await db.flow.history(expense)).at(-1)).toMatchObject({ to: 'approved', by: ann, note: 'Fine' });
    expect(await db.flow.work.get(id)).toMatchObject({ status: 'completed', owner: ann, note: 'Fine' });
    expect(await itemsOf(db)).toMatchObject([{ delegate: 'transfer' }]);
    await expect(db.flow.work.complete(id, ann)).rejects.toThrow(WorkNotOpen);
  });

  it('changes nothing if the action is refused, unknown or not among its actions', async () => {
    const id = await reviewOf('yacht', { amount: 5000 });
    expect(await db.flow.work.complete(id, ann, { action: 'approve' })).toBe(false);
    await expect(db.flow.work.complete(id, ann, { action: 'withdraw' })).rejects.toThrow(WorkForbidden);
    await expect(db.flow.work.complete(id, ann, { action: 'fly' })).rejects.toThrow(InvalidAction);
    await expect(db.flow.work.complete(id, ann, { input: 1 })).rejects.toThrow(InvalidArgument);
    await expect(db.flow.work.complete(id, cy)).rejects.toThrow(WorkForbidden);
    expect(await db.flow.work.get(id)).toMatchObject({ status: 'offered', trace: [] });
  });

  it('ends the item although the state stays, and conditions still find its owner', async () => {
    for (const call of [{}, { action: 'query' }])
      expect(await db.flow.work.complete(await reviewOf(), ann, call)).toBe(true);
    expect(await itemsOf(db)).toEqual([]);
  });

  it('takes any action on a class with one delegate', async () => {
    const { id } = await letter();
    await db.flow.work.complete((await itemsOf(db))[0].id, ann, { action: 'file' });
    expect((await Letter.findOneByOrFail({ id })).currentState).toBe('filed');
  });

  it('happens once when two people try at once', async () => {
    const id = await reviewOf();
    const results = await Promise.allSettled([
      db.flow.work.complete(id, ann, { action: 'approve' }),
      db.flow.work.complete(id, bob, { action: 'sendBack' }),
    ]);
    expect(results.map(({ status }) => status).sort()).toEqual(['fulfilled', 'rejected']);
    expect(await itemsOf(db)).toHaveLength(1);
  });

  it('is what a final state does to all work, and cancelIn cancels', async () => {
    const [paid, withdrawn] = [await inReview(), await inReview()];
    await paid.approveAndSave();
    await paid.auditAndSave(ann, ann);
    await paid.payAndSave();
    await withdrawn.withdrawAndSave();
    expect(await itemsOf(db)).toEqual([]);
    expect(await itemsOf(db, { status: 'completed', entity: paid })).toHaveLength(3);
    expect(await itemsOf(db, { status: 'cancelled' })).toMatchObject([{ subject: { id: withdrawn.id } }]);
  });
});

describe('four eyes', () => {
  it('hide the item from whoever did the other task', async () => {
    const { id } = await preparedBy(ann);
    expect(await titlesOf(db, { for: ann })).toEqual([]);
    expect(await db.flow.work.claimNext(ann)).toBeNull();
    expect(await db.flow.work.candidates(id)).toEqual([bob]);
    await db.flow.work.claim(id, bob);
    await db.flow.work.release(id, bob);
    expect([await titlesOf(db, { for: ann }), await titlesOf(db, { for: bob })]).toEqual([[], ['prepared']]);
  });

  it('hold for every way of assigning', async () => {
    const { expense, id } = await preparedBy(ann);
    const unloaded = Expense.create({ id: expense.id, processStatus: 'review' });
    const ways = [
      () => db.flow.work.claim(id, ann),
      () => db.flow.work.complete(id, ann, { action: 'approve' }),
      () => db.flow.work.reassign(id, ann, bob),
      () => db.flow.work.lend(id, ann, bob),
      () => db.flow.work.lend(id, bob, ann),
      () => expense.review(ann, bob),
      () => expense.reviewAndSave(ann, bob),
      () => unloaded.reviewAndSave(ann, bob),
    ];
    for (const way of ways) await expect(way()).rejects.toThrow(WorkForbidden);
    expect(await db.flow.work.get(id)).toMatchObject({ status: 'offered', trace: [] });
  });

  it('hold against a copy that did not see who prepared it', async () => {
    const stale = await Expense.create().save();
    await (await fresh(stale)).prepareAndSave(ann, ann);
    await stale.submit();
    await stale.review(ann, ann);
    await expect(stale.save()).rejects.toThrow(WorkForbidden);
  });

  it('count someone who helped on a loan, and outlast pruning', async () => {
    const expense = await Expense.create().save();
    const first = await idOf(db, expense);
    await db.flow.work.lend(first, bob, cy);
    await db.flow.work.complete(first, bob);
    await db.flow.work.complete(first, cy, { action: 'submit' });
    await (await inReview()).withdrawAndSave();
    db.advance('1 day');
    expect(await db.flow.prune({ before: db.now })).toMatchObject({ work: 1 });
    await expect(db.flow.work.claim(await idOf(db, expense), bob)).rejects.toThrow(WorkForbidden);
    await (await fresh(expense)).withdrawAndSave();
    db.advance('1 day');
    expect(await db.flow.prune({ before: db.now })).toMatchObject({ work: 2 });
    expect(await db.dataSource.getRepository('FlowchartAssignment').count()).toBe(0);
  });
});

describe('allocation', () => {
  let dee: Clerk, eve: Clerk, fay: Clerk;
  beforeEach(async () => {
    dee = await hire('Dee', 'yard');
    eve = await hire('Eve', 'yard');
    fay = await hire('Fay', 'yard');
  });

  const parcel = (processStatus: string, title = '') => Parcel.create({ processStatus, title }).save();
  const ownerOf = ({ currentWorkOwners }: Parcel) =>
    nameOf(Object.values(currentWorkOwners).find(Boolean)?.assignedTo);
  const away = (clerk: Clerk, standIn: Clerk) => Object.assign(clerk, { standInId: standIn.id }).save();
  const loads = async () =>
    Object.fromEntries(
      (await db.flow.work.counts({ by: 'owner' })).map(({ owner, open }) => [nameOf(owner), open]),
    );

  async function owners(state: string, count: number) {
    const names = [];
    while (names.length < count) names.push(ownerOf(await parcel(state)));
    return names;
  }

  it('goes round, and keeps its place as people join and leave', async () => {
    expect(await owners('turn', 4)).toEqual(['Dee', 'Eve', 'Fay', 'Dee']);
    await hire('Gus', 'yard');
    await eve.remove();
    expect(await owners('turn', 4)).toEqual(['Gus', 'Fay', 'Dee', 'Gus']);
  });

  it.each(['turn', 'load'])('is even when 30 saves by %s run at once', async (state) => {
    await Promise.all(times(30, () => parcel(state)));
    expect(await loads()).toEqual({ Dee: 10, Eve: 10, Fay: 10 });
  });

  it('gives a turn back when the save is rolled back', async () => {
    const undone = db.dataSource.transaction(() =>
      parcel('turn').then(() => Promise.reject(new Error('no'))),
    );
    await expect(undone).rejects.toThrow(/^no$/);
    expect(await owners('turn', 1)).toEqual(['Dee']);
  });

  it('finds the least loaded, counting every class', async () => {
    for (const clerk of [dee, dee, fay]) await (await letter()).answerAndSave(clerk, ann);
    expect(await owners('load', 3)).toEqual(['Eve', 'Fay', 'Eve']);
  });

  it('draws at random from the members', async () => {
    await Parcel.save(times(60, () => Parcel.create({ processStatus: 'chance' })));
    expect(Object.keys(await loads()).sort()).toEqual(['Dee', 'Eve', 'Fay']);
  });

  it('asks a function, and leaves the item offered if there is nobody', async () => {
    expect([ownerOf(await parcel('named', 'Eve')), ownerOf(await parcel('named', 'Ann'))]).toEqual([
      'Eve',
      null,
    ]);
    await db.dataSource.manager.remove([dee, eve, fay]);
    expect(await owners('turn', 1)).toEqual([null]);
  });

  it('takes all owners where there is no group', async () => {
    expect(await owners('any', 4)).toEqual(['Ann', 'Bob', 'Cy', 'Dee']);
  });

  it('leaves alone what was assigned by hand', async () => {
    const given = new Parcel();
    await given.inTurnAndSave(cy, ann);
    expect([ownerOf(given), ...(await owners('turn', 1))]).toEqual(['Cy', 'Dee']);
  });

  it('has the absent give way to their substitutes, and passes over a circle of them', async () => {
    await away(dee, bob);
    await away(bob, cy);
    await away(eve, fay);
    await away(fay, eve);
    expect(await owners('turn', 2)).toEqual(['Cy', 'Cy']);
  });

  it('minds four eyes, also in a substitute', async () => {
    const parcels = [await parcel('named', 'Dee'), await parcel('named', 'Dee')];
    await away(eve, dee);
    for (const one of parcels) await one.checkAndSave();
    expect(parcels.map(ownerOf)).toEqual(['Fay', 'Fay']);
  });

  it('keeps a task with whoever did another, or their substitute, but not with someone deleted', async () => {
    const parcels = [
      await parcel('named', 'Dee'),
      await parcel('named', 'Eve'),
      await parcel('named', 'Fay'),
    ];
    await away(eve, cy);
    await fay.remove();
    const copies = await Parcel.find({ order: { id: 'ASC' } });
    for (const one of copies) await one.finishAndSave();
    expect([parcels.map(ownerOf), copies.map(ownerOf)]).toEqual([
      ['Dee', 'Eve', 'Fay'],
      ['Dee', 'Cy', null],
    ]);
  });

  it('minds an absence that began after the copy was loaded', async () => {
    const one = await parcel('named', 'Eve');
    await away(eve, cy);
    await one.finishAndSave();
    expect(ownerOf(one)).toBe('Cy');
  });

  it('sends rework back to its author', async () => {
    const { id } = await preparedBy(ann);
    await db.flow.work.complete(id, bob, { action: 'sendBack' });
    expect(await itemsOf(db)).toMatchObject([{ delegate: 'prepare', owner: ann }]);
  });
});

describe('a relation between people, which TypeORM cannot make eager', () => {
  const fitter = (name: string, more: Partial<Fitter> = {}) => Fitter.create({ name, ...more }).save();
  const ownerOf = async (entity: Fault) => (await itemsOf(db, { entity }))[0].owner;

  it('is there for substitute, at every step, and is not left on the person', async () => {
    const standIn = await fitter('Away too', { standIn: await fitter('Here') });
    await fitter('Away', { team: 'repairs', standIn });
    const fault = await new Fault().save();
    const owner = fault.currentWorkOwners.mend?.assignedTo;
    expect([owner?.name, owner?.standIn]).toEqual(['Here', undefined]);
  });

  it('is there for assignTo', async () => {
    const lead = await fitter('Lead', { lead: await fitter('Head') });
    await fitter('Fay', { team: 'repairs', lead });
    const fault = await new Fault().save();
    const owners = [];
    for (let day = 0; day < 3; day++) {
      db.advance('1 day');
      await db.flow.jobs.runDue();
      owners.push(nameOf(await ownerOf(fault)));
    }
    expect(owners).toEqual(['Lead', 'Head', 'Head']);
    expect(db.errors).toEqual([]);
  });

  it('is loaded for a whole group at once', async () => {
    const queries = async () => (await db.queriesOf(() => new Fault().save())).length;
    await fitter('First', { team: 'repairs' });
    const few = await queries();
    for (const name of ['Second', 'Third']) await fitter(name, { team: 'repairs' });
    expect(await queries()).toBe(few);
  });
});

describe("a run's item", () => {
  async function launch(definition: unknown) {
    const { id } = await db.flow.runs.launch(definition as typeof signOff, { who: cy } as never);
    await db.flow.jobs.runDue();
    return id;
  }

  it("shares the inbox, by the workcharts' groups", async () => {
    await inReview('taxi');
    const runId = await launch(signOff);
    const [item, other] = await itemsOf(db, { for: bob });
    expect([item, other]).toMatchObject([
      { kind: 'run', subject: { id: runId }, actions: [] },
      { kind: 'entity' },
    ]);
    expect(await itemsOf(db, { for: cy })).toEqual([]);
    await expect(db.flow.work.claim(item.id, cy)).rejects.toThrow(WorkForbidden);
    expect(await db.flow.work.claimNext(bob)).toMatchObject({ id: item.id, owner: bob });
    await db.flow.work.claimNext(bob);
    expect(await db.flow.work.counts({ by: 'owner' })).toMatchObject([{ owner: bob, open: 2 }]);
    expect(await db.flow.work.candidates(item.id)).toEqual([ann, bob]);
  });

  it('is lent and handed back before it resumes the run', async () => {
    const runId = await launch(callBack);
    const [{ id }] = await itemsOf(db, { for: cy });
    await db.flow.work.lend(id, bob, cy);
    await db.flow.work.complete(id, bob);
    await db.flow.jobs.runDue();
    expect((await db.flow.runs.get(runId))?.status).toBe('waiting');
    await expect(db.flow.work.complete(id, cy, { action: 'approve' })).rejects.toThrow(WorkForbidden);
    await db.flow.work.complete(id, cy, { input: { reached: true } });
    await db.flow.jobs.runDue();
    expect(await db.flow.runs.get(runId)).toMatchObject({ status: 'completed', data: { reached: true } });
  });
});

it('works with a prefix, a naming strategy, a composite key and groups from the options', async () => {
  class Shouting extends DefaultNamingStrategy {
    override columnName(property: string, custom: string | undefined, prefixes: string[]) {
      return `C_${super.columnName(property, custom, prefixes)}`;
    }
  }
  const other = await openDatabase([Shelf, Picker], {
    dataSource: {
      entityPrefix: 'app_',
      namingStrategy: new Shouting(),
      ...(driver === 'postgres' && { schema: 'public' }),
    },
    flow: { groups: ({ id }: Picker) => (id > 1 ? 'store' : []) },
  });
  try {
    const { manager } = other.dataSource;
    const [outsider, first, second] = await manager.save(
      [1, 2, 3].map((id) => manager.create(Picker, { id })),
    );
    await manager.save(
      ['a/b', 'A/b'].map((aisle) => manager.create(Shelf, { aisle, level: aisle.charCodeAt(0) })),
    );
    const [item] = await itemsOf(other, { for: second });
    await other.flow.work.release(item.id, second);
    expect(await other.flow.work.claimNext(outsider)).toBeNull();
    expect(await other.flow.work.claimNext(first)).toMatchObject({ subject: { aisle: 'A/b' } });
    expect(await other.flow.work.counts({ by: 'owner' })).toMatchObject([{ owner: first, open: 2 }]);
    await other.flow.work.complete(item.id, first);
    expect((await other.flow.work.report({ by: 'group' })).breakdown).toMatchObject([{ group: 'store' }]);
  } finally {
    await other.close();
  }
});
