import { InvalidArgument, type WorkFilter, WorkForbidden } from 'typeorm-flowchart';
import { driver, useDatabase } from '../support/database';
import { clearTables, idOf, itemsOf, nameOf, titlesOf } from '../work/support';
import { helpdesk, type KeyType, TENANTS } from './helpdesk';

describe.each(Object.keys(TENANTS) as KeyType[])('with tenant keys of the type %s', (type) => {
  const { Agent, Engineer, Outage, Ticket, entities, hire, open } = helpdesk(type);
  const [acme, globex] = TENANTS[type];
  const db = useDatabase(entities, { flow: { tenant: 'tenantId' } });
  let ann: InstanceType<typeof Agent>, bob: typeof ann;
  let ours: InstanceType<typeof Ticket>, theirs: typeof ours;

  const ownersOf = async (filter: WorkFilter) =>
    (await itemsOf(db, { ...filter, order: 'oldest' })).map(({ owner }) => nameOf(owner));

  beforeEach(async () => {
    await clearTables(db);
    [ann, bob] = [await hire(acme, 'Ann'), await hire(globex, 'Bob')];
    [theirs, ours] = [await open(globex, 'Theirs'), await open(acme, 'Ours')];
  });

  it("shows a person only their own tenant's items, though the group has one name", async () => {
    const { work } = db.flow;
    for (const order of ['priority', 'deadline', 'oldest', 'newest'] as const)
      expect(await titlesOf(db, { for: ann, order })).toEqual(['Ours']);
    expect(await titlesOf(db, { for: ann, tenant: globex })).toEqual([]);
    expect(await titlesOf(db, { for: ann, entity: theirs })).toEqual([]);
    const matching = { entity: Ticket, where: [{ title: 'Theirs' }, { title: 'Ours' }] };
    expect(await titlesOf(db, { for: ann, ...matching })).toEqual(['Ours']);
    expect(await titlesOf(db, { tenant: globex, ...matching })).toEqual(['Theirs']);
    expect(await work.count({ for: bob })).toBe(1);
    expect(await work.get(await idOf(db, theirs), { for: ann })).toBeNull();
    expect(await work.get(await idOf(db, theirs), { tenant: acme })).toBeNull();
    expect(await work.claimNext(ann)).toMatchObject({ tenant: `${acme}`, subject: { title: 'Ours' } });
    expect(await work.claimNext(ann)).toBeNull();
  });

  it("rejects every way of giving a person another tenant's item", async () => {
    const { work } = db.flow;
    const id = await idOf(db, theirs);
    const copy = () => Ticket.findOneByOrFail({ id: theirs.id });
    const ways = [
      () => work.claim(id, ann),
      () => work.complete(id, ann, { action: 'solve' }),
      () => work.reassign(id, ann, bob),
      () => work.lend(id, ann, bob),
      () => work.lend(id, bob, ann),
      () => work.reassignAll(bob, ann, null),
      async () => (await copy()).answerAndSave(ann, bob),
      async () => {
        const ticket = await copy();
        await ticket.answer(ann, bob);
        await ticket.save();
      },
    ];
    for (const way of ways) await expect(way()).rejects.toThrow(WorkForbidden);
    expect(await work.get(id)).toMatchObject({ status: 'offered' });
    expect((await work.candidates(id)).map(nameOf)).toEqual(['Bob']);
  });

  it('gives an escalated item to no lead of another tenant', async () => {
    await Object.assign(theirs, { leadId: ann.id }).save();
    await Object.assign(ours, { leadId: ann.id }).save();
    db.advance('5 hours');
    await db.flow.jobs.runDue();
    expect(await ownersOf({})).toEqual([null, 'Ann']);
    expect(db.errors).toEqual([expect.any(WorkForbidden)]);
  });

  it('takes turns within each tenant, and passes over a substitute from another', async () => {
    await hire(acme, 'Amy');
    await hire(globex, 'Ben');
    await Agent.create({ tenantId: acme, name: 'Away', standInId: bob.id }).save();
    for (let turn = 0; turn < 3; turn++)
      for (const tenant of [acme, globex]) await open(tenant, '', 'inTurn');
    expect(await ownersOf({ delegate: 'turn', tenant: acme })).toEqual(['Ann', 'Amy', 'Ann']);
    expect(await ownersOf({ delegate: 'turn', tenant: globex })).toEqual(['Bob', 'Ben', 'Bob']);
  });

  it('counts load within the tenant', async () => {
    await db.flow.work.claimNext(bob);
    await Object.assign(bob, { tenantId: acme }).save();
    await db.flow.work.claimNext(ann);
    await open(acme, '', 'byLoad');
    expect(await ownersOf({ delegate: 'load' })).toEqual(['Bob']);
    // What he had before the move is out of his sight, and can still be given back.
    expect(await titlesOf(db, { for: bob, delegate: 'answer' })).toEqual([]);
    expect(await db.flow.work.releaseAll(bob, null)).toEqual({ released: 2 });
  });

  it('narrows lists, counts and reports to a tenant, and covers all without one', async () => {
    const { work } = db.flow;
    await (await open(globex, 'Done')).solveAndSave();
    await open(globex, 'More');
    const figures = async (scope: { tenant?: string | number }) => [
      (await itemsOf(db, scope)).length,
      (await itemsOf(db, { ...scope, status: 'completed' })).length,
      await work.count(scope),
      (await work.counts({ ...scope, by: 'group' }))[0].open,
      (await work.report(scope)).completed,
      (await db.flow.countByState(Ticket, scope)).open,
    ];
    expect(await figures({ tenant: acme })).toEqual([1, 0, 1, 1, 0, 1]);
    expect(await figures({ tenant: `${globex}` })).toEqual([2, 1, 2, 2, 1, 2]);
    expect(await figures({})).toEqual([3, 1, 3, 3, 1, 3]);
  });

  it('moves and prunes the rows of one tenant only', async () => {
    await db.flow.bulk(Ticket, 'solve', { tenant: acme });
    expect(await titlesOf(db)).toEqual(['Theirs']);
    await db.flow.bulk(Ticket, 'solve');
    for (const tenant of [acme, globex])
      expect((await db.flow.jobs.list({ tenant, kind: 'timer' })).items).toHaveLength(1);
    await db.flow.jobs.runDue();
    for (const tenant of [acme, globex])
      await db.flow.runs.kill((await db.flow.runs.launch('survey', {}, { tenant })).id);

    db.advance('1 hour');
    const kept = await db.flow.jobs.list({ tenant: globex });
    expect(await db.flow.prune({ before: db.now, tenant: acme })).toEqual({
      history: 2,
      work: 1,
      jobs: 5,
      runs: 1,
    });
    expect(await db.flow.jobs.list({ tenant: globex })).toEqual(kept);
    expect(await titlesOf(db, { status: 'completed' })).toEqual(['Theirs']);
    expect(await db.flow.history(theirs)).toHaveLength(2);
    expect((await db.flow.runs.list()).items).toMatchObject([{ tenant: `${globex}` }]);
  });

  it('offers the items of a shared class to every tenant', async () => {
    const outage = await Outage.create({ title: 'Shared' }).save();
    expect(await titlesOf(db, { for: ann })).toEqual(['Ours', 'Shared']);
    expect(await titlesOf(db, { for: bob, tenant: globex })).toEqual(['Theirs', 'Shared']);
    expect(await titlesOf(db, { tenant: globex })).toEqual(['Theirs']);
    expect(await db.flow.work.claim(await idOf(db, outage), bob)).not.toHaveProperty('tenant');
    expect(await titlesOf(db, { owner: bob })).toEqual(['Shared']);
    expect(await db.flow.check()).not.toContainEqual(expect.objectContaining({ code: 'MISSING_TENANT' }));
  });

  it('lets an owner model without the column serve all tenants', async () => {
    const eve = await Engineer.create({ name: 'Eve' }).save();
    expect(await titlesOf(db, { for: eve })).toEqual(['Theirs', 'Ours']);
    expect(await titlesOf(db, { for: eve, tenant: acme })).toEqual(['Ours']);
    expect((await db.flow.work.claimNext(eve, { tenant: acme }))?.subject).toMatchObject({ title: 'Ours' });
    await db.flow.work.reassign(await idOf(db, theirs), eve, null);
    expect(await titlesOf(db, { owner: eve, tenant: globex })).toEqual(['Theirs']);
    expect(await db.flow.work.reassignAll(eve, ann, null)).toEqual({ reassigned: 1, refused: 1 });
  });

  it('matches nothing for a person or an entity whose tenant is null or was not loaded', async () => {
    const [nobody, lost] = [await hire(null, 'Nobody'), await open(null, 'Lost')];
    const partial = await Agent.findOneOrFail({ where: { id: ann.id }, select: { id: true, team: true } });
    await Outage.create({ title: 'Shared' }).save();
    for (const person of [nobody, partial]) {
      expect(await titlesOf(db, { for: person })).toEqual([]);
      expect(await db.flow.work.claimNext(person)).toBeNull();
      for (const ticket of [ours, lost])
        await expect(db.flow.work.claim(await idOf(db, ticket), person)).rejects.toThrow(WorkForbidden);
    }
    await expect(db.flow.work.claim(await idOf(db, lost), ann)).rejects.toThrow(WorkForbidden);
    await Object.assign(lost, { tenantId: acme }).save();
    expect(await titlesOf(db, { for: ann, entity: Ticket })).toEqual(['Ours', 'Lost']);
  });

  it("takes an entity's work and jobs along to its new tenant, and releases it", async () => {
    await ours.solveAndSave();
    await ours.reopenAndSave();
    await db.flow.work.claimNext(ann);
    const copy = await Ticket.findOneOrFail({ where: { id: ours.id }, select: { id: true } });
    await Object.assign(copy, { tenantId: globex }).save();

    expect(await titlesOf(db, { for: ann })).toEqual([]);
    expect(await titlesOf(db, { for: bob, status: 'offered' })).toEqual(['Theirs', 'Ours']);
    expect(await titlesOf(db, { tenant: globex, status: 'completed' })).toEqual(['Ours']);
    expect((await db.flow.jobs.list({ tenant: acme })).items).toEqual([]);
  });

  it('keeps new work in the new tenant when a copy from before the change moves on', async () => {
    await ours.solveAndSave();
    await Object.assign(await Ticket.findOneByOrFail({ id: ours.id }), { tenantId: globex }).save();
    await ours.reopenAndSave();
    expect(await titlesOf(db, { tenant: globex })).toEqual(['Theirs', 'Ours']);
    expect((await db.flow.jobs.list({ tenant: acme })).items).toEqual([]);
  });

  it('follows a change of tenant that is saved together with a move', async () => {
    await db.flow.work.claimNext(ann);
    await ours.reload();
    await Object.assign(ours, { tenantId: globex }).solveAndSave();
    expect(await titlesOf(db, { tenant: globex, status: 'completed' })).toEqual(['Ours']);
    expect((await db.flow.jobs.list({ tenant: acme })).items).toEqual([]);
  });

  it('refuses a tenant that is no key', async () => {
    const isTyped = type === 'int' || (type === 'uuid' && driver === 'postgres');
    for (const tenant of [undefined, null, 'a\0', ...(isTyped ? ['acme', 1.5] : [])])
      await expect(db.flow.work.list({ tenant: tenant as never })).rejects.toThrow(InvalidArgument);
  });
});
