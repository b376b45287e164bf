import {
  Any,
  BaseEntity,
  Column,
  Entity,
  In,
  IsNull,
  Like,
  ManyToOne,
  MoreThan,
  PrimaryColumn,
  PrimaryGeneratedColumn,
  Raw,
} from 'typeorm';
import {
  Flowchart,
  InvalidArgument,
  InvalidWorkOwner,
  toPlain,
  withFlow,
  Workchart,
  type WorkFilter,
  WorkTaken,
} from 'typeorm-flowchart';
import { operation } from 'typeorm-flowchart/operations';
import { driver, useDatabase } from '../support/database';
import { clearTables, Clerk, expectRefusal, hire, hour, idOf, itemsOf, nameOf, titlesOf } from './support';

@Entity()
@Flowchart({
  flowstates: { dispatched: { after: { wait: '1 day', action: 'finish' } }, done: { final: true } },
  actions: {
    dispatch: { from: 'new', to: 'dispatched' },
    skip: { from: 'new', to: 'done' },
    finish: { from: '*', to: 'done' },
  },
})
@Workchart({
  workowners: { clerk: { groups: (clerk) => [...clerk.teams, `clerk ${clerk.id}`] } },
  delegates: {
    plan: {
      during: 'new',
      actions: ['dispatch', 'skip'],
      group: (repair) => repair.team,
      priority: (repair) => repair.urgency,
      deadline: ({ hours }) => (hours === null ? null : { hours }),
    },
    drive: { during: 'dispatched', group: 'north', allocate: 'roundRobin', sameAs: 'plan' },
  },
})
class Repair extends withFlow(BaseEntity, {
  states: ['new', 'dispatched', 'done'],
  actions: ['dispatch', 'skip', 'finish'],
  delegates: ['plan', 'drive'],
  owners: { clerk: () => Clerk },
}) {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ default: 'new' }) processStatus!: string;
  @Column('varchar') title = '';
  @Column('varchar') team = 'north';
  @Column('int') urgency = 0;
  @Column('boolean') isPaid = false;
  @Column('int', { nullable: true }) hours: number | null = null;
  @ManyToOne(() => Clerk, { createForeignKeyConstraints: false }) customer!: Clerk | null;
}

/** Its key has two columns, and both of its tasks go to the case's handler. */
@Entity()
@Flowchart({ actions: { stock: { from: 'empty', to: 'full' } } })
@Workchart({
  delegates: {
    fill: {
      during: 'empty',
      actions: 'stock',
      allocate: (bay, all) => all.find(({ id }) => id === bay.handlerId),
    },
    check: { during: 'full', allocate: (bay, all) => all.find(({ id }) => id === bay.handlerId) },
  },
})
class Bay extends withFlow(BaseEntity, {
  states: ['empty', 'full'],
  actions: ['stock'],
  delegates: ['fill', 'check'],
  owners: { clerk: () => Clerk },
}) {
  @PrimaryColumn() title!: string;
  @PrimaryColumn() level!: number;
  @Column({ default: 'empty' }) processStatus!: string;
  @Column('int') handlerId = 0;
}

const signing = operation('signing').assign('sign', { to: 'signer', deadline: '1 day' });
const db = useDatabase([Clerk, Repair, Bay], { flow: { operations: [signing] } });
let ann: Clerk, bob: Clerk, cy: Clerk;

beforeEach(async () => {
  await clearTables(db);
  [ann, bob, cy] = [await hire('ann', 'north', 'south'), await hire('bob', 'north'), await hire('cy')];
});

const repair = (title: string, fields: Partial<Repair> = {}) =>
  Object.assign(new Repair(), { title, ...fields }).save();
const itemFor = async (title: string, fields?: Partial<Repair>) => idOf(db, await repair(title, fields));
const ownerOf = async (id: string) => nameOf((await db.flow.work.get(id))?.owner);

async function startSigning() {
  const run = await db.flow.runs.launch(signing, { signer: ann });
  await db.flow.jobs.runDue();
  return { run, id: (await itemsOf(db, { delegate: 'sign' }))[0].id };
}

async function paged(filter: WorkFilter) {
  const titles = [];
  for (let after: string | null | undefined; after !== null;) {
    const page = await db.flow.work.list({ ...filter, limit: 2, after });
    titles.push(...page.items.map(({ subject }) => (subject as Repair).title));
    after = page.next;
  }
  return titles.join('');
}

describe('a list', () => {
  it('comes in the order that the person asks for, page after page', async () => {
    const rows = [
      { hours: 9 },
      { urgency: 1 },
      { hours: 1, team: 'south' },
      { team: 'south' },
      { hours: 5, urgency: 2 },
      {},
      { hours: 1 },
    ];
    for (const [position, fields] of rows.entries()) {
      db.now = hour(Math.floor(position / 2));
      const id = await itemFor('abcdefg'[position], fields);
      if (position % 3 === 0) await db.flow.work.claim(id, ann);
    }
    const orders = {
      priority: 'ebcgadf',
      deadline: 'cgeabdf',
      oldest: 'abcdefg',
      newest: 'gfedcba',
    } as const;
    for (const [order, titles] of Object.entries(orders) as [keyof typeof orders, string][])
      for (const filter of [{ for: ann }, {}])
        expect([order, await paged({ ...filter, order })]).toEqual([order, titles]);
    expect([await paged({ for: ann }), await db.flow.work.count({ for: ann, limit: 1 })]).toEqual([
      orders.priority,
      7,
    ]);
    expect(await db.flow.work.count({ for: bob })).toBe(3);

    const { next } = await db.flow.work.list({ order: 'oldest', limit: 1 });
    await expect(db.flow.work.list({ order: 'deadline', after: next })).rejects.toThrow(InvalidArgument);
    await expect(db.flow.work.list({ order: 'best' as never })).rejects.toThrow(
      /priority, deadline, oldest, newest/,
    );
  });

  it('has the items that finished between two instants', async () => {
    for (const title of 'abc') {
      await (await repair(title)).finishAndSave();
      db.advance('1h');
    }
    const status = 'completed';
    expect(await paged({ status, from: hour(1) })).toBe('cb');
    expect(await paged({ status, order: 'oldest' })).toBe('abc');
    expect(await db.flow.work.count({ status, from: hour(1), to: hour(1) })).toBe(1);
    await expect(db.flow.work.list({ from: hour(1) })).rejects.toThrow(/Add a "status"/);
  });

  it('has what a person has lent out, until it is back or reassigned', async () => {
    const { work } = db.flow;
    const [a, b] = [await itemFor('a'), await itemFor('b')];
    for (const id of [a, b]) await work.lend(id, bob, ann);
    await work.lend(a, cy, bob);
    const loans = async () => [
      await paged({ lender: ann }),
      await paged({ lender: bob }),
      await paged({ lender: cy }),
    ];
    expect(await loans()).toEqual(['ab', 'a', '']);
    await work.complete(a, cy);
    await work.reassign(b, cy, null);
    expect(await loans()).toEqual(['a', '', '']);
    await work.release(a, bob);
    expect(await loans()).toEqual(['', '', '']);
    await expect(work.list({ lender: undefined })).rejects.toThrow(InvalidWorkOwner);
  });

  it('has an offer to one person, which only they see and need not take', async () => {
    const id = await itemFor('a', { team: `clerk ${cy.id}` });
    expect(await itemsOf(db, { for: cy })).toMatchObject([{ id, status: 'offered' }]);
    expect(await itemsOf(db, { for: ann })).toEqual([]);
  });
});

describe('where', () => {
  beforeEach(async () => {
    await repair('a?', { urgency: 2, customer: cy, isPaid: true });
    await repair('{id}', { urgency: 1, team: 'south' });
    await repair('c', { team: 'west', hours: 1 });
  });

  it('keeps the items whose entity matches, as for find', async () => {
    const cases: [WorkFilter<Repair>['where'], string][] = [
      [{ urgency: MoreThan(0) }, 'a?{id}'],
      [{ isPaid: true }, 'a?'],
      [{ title: In(['{id}', 'a?']), hours: IsNull() }, 'a?{id}'],
      [[{ title: Like('c%') }, { customer: { name: 'cy' } }], 'a?c'],
      [{ title: Raw((title) => `${title} IN ('{id}', 'a?', '(...)')`), urgency: 1 }, '{id}'],
      [[], ''],
    ];
    if (driver === 'postgres') cases.push([{ title: Any(['c', 'a?']) }, 'a?c']);
    for (const [where, titles] of cases) expect(await paged({ entity: Repair, where })).toBe(titles);
    expect(
      await paged({ for: bob, entity: Repair, where: { urgency: MoreThan(0) }, order: 'deadline' }),
    ).toBe('a?');
  });

  it('narrows counts, reports and claimNext, as does a list of groups', async () => {
    const { work } = db.flow;
    const scope = { entity: Repair, where: { isPaid: false } };
    expect(await titlesOf(db, { group: ['south', 'west'] })).toEqual(['{id}', 'c']);
    expect(await work.counts({ ...scope, group: ['north', 'south'], by: 'group' })).toMatchObject([
      { group: 'south', open: 1 },
    ]);
    expect((await work.claimNext(ann, scope))?.subject.title).toBe('{id}');
    await db.flow.bulk(Repair, 'finish');
    expect(await work.report(scope)).toMatchObject({ completed: 2 });
    expect(await work.report({ group: ['west'] })).toMatchObject({ completed: 1 });
  });

  it('works with a composite key', async () => {
    await Bay.save([Bay.create({ title: 'x', level: 1 }), Bay.create({ title: 'y', level: 2 })]);
    expect(await paged({ entity: Bay, where: { level: 2 } })).toBe('y');
    expect(await paged({ entity: Bay, where: { level: 3 } })).toBe('');
  });

  it('needs a class, and refuses a value that is missing', async () => {
    await expect(db.flow.work.list({ where: {} })).rejects.toThrow(/Name that class as "entity"/);
    await expect(db.flow.work.list({ entity: Repair, where: { title: undefined } })).rejects.toThrow(
      /where.title is undefined/,
    );
  });
});

describe('handing over', () => {
  it('releases all of a person’s items, and allocates afresh where the task says so', async () => {
    const { work } = db.flow;
    const [own, lent, borrowed] = [await itemFor('own'), await itemFor('lent'), await itemFor('borrowed')];
    await work.claim(own, ann);
    await work.lend(lent, cy, ann);
    await work.lend(borrowed, ann, cy);
    const dispatched = await repair('allocated');
    await work.complete(await idOf(db, dispatched), ann, { action: 'dispatch' });
    const ids = [own, lent, borrowed, await idOf(db, dispatched), (await startSigning()).id];

    expect(await work.releaseAll(ann, bob, { note: 'Left' })).toEqual({ released: 5 });
    expect(await Promise.all(ids.map(ownerOf))).toEqual([null, null, 'cy', 'bob', null]);
    expect((await work.get(own))?.trace.at(-1)).toMatchObject({ assignedBy: { name: 'bob' }, note: 'Left' });
    expect(await work.releaseAll(ann, null)).toEqual({ released: 0 });
  });

  it('does not release them in the name of someone who can own nothing', async () => {
    const other = await repair('a');
    await db.flow.work.claimNext(ann);
    await expectRefusal(db, () => db.flow.work.releaseAll(ann, other), InvalidWorkOwner);
  });

  it.each(['complete', 'release'] as const)(
    'sends a loan to the queue on %s if its lender was deleted',
    async (call) => {
      const id = await itemFor('a');
      await db.flow.work.lend(id, cy, ann);
      await Clerk.delete(ann.id);
      await db.flow.work[call](id, cy);
      expect(await itemsOf(db, { for: bob })).toMatchObject([
        { id, status: 'offered', owner: null, lender: null },
      ]);
    },
  );

  it('reassigns with from only while that person has the item', async () => {
    const { work } = db.flow;
    const id = await itemFor('a');
    await expectRefusal(db, () => work.reassign(id, cy, null, { from: ann }), WorkTaken);
    await work.reassign(id, ann, null, { from: null });
    for (const from of [null, bob])
      await expectRefusal(db, () => work.reassign(id, cy, null, { from }), WorkTaken);
    await work.reassign(id, cy, null, { from: ann });
    expect(await ownerOf(id)).toBe('cy');
  });

  it('gives every task of a case to its handler', async () => {
    const bay = await Bay.create({ title: 'x', level: 1, handlerId: bob.id }).save();
    await db.flow.work.complete(await idOf(db, bay), bob, { action: 'stock' });
    expect(await itemsOf(db)).toMatchObject([{ delegate: 'check', owner: { name: 'bob' } }]);
  });

  it('lets an owner skip an item, and records that', async () => {
    const skipped = await repair('a');
    const id = await idOf(db, skipped);
    await db.flow.work.complete(id, ann, { action: 'skip', note: 'Mended itself' });
    expect(await db.flow.work.get(id)).toMatchObject({ status: 'completed', completedBy: { name: 'ann' } });
    expect((await db.flow.history(skipped)).at(-1)).toMatchObject({ action: 'skip', note: 'Mended itself' });
  });

  it('updates a run’s item, and says who completed it', async () => {
    const { id } = await startSigning();
    await db.flow.work.update(id, { priority: 3, deadlineAt: hour(2) }, bob);
    await db.flow.work.complete(id, ann);
    expect(await db.flow.work.get(id)).toMatchObject({
      priority: 3,
      deadlineAt: hour(2),
      completedBy: { name: 'ann' },
      trace: [{}, { assignedBy: { name: 'bob' } }],
    });
  });
});

it('lists the rows that wait for nobody, page after page', async () => {
  const { work } = db.flow;
  for (const title of 'abc') await work.complete(await itemFor(title), ann);
  await work.complete(await itemFor('has a timer', { processStatus: 'dispatched' }), ann);
  await repair('has an item');
  await repair('is done', { processStatus: 'done' });

  const first = await work.stranded(Repair, { limit: 2 });
  const second = await work.stranded(Repair, { limit: 2, after: first.next });
  expect([first, second].map(({ entities }) => entities.map(({ title }) => title))).toEqual([
    ['a', 'b'],
    ['c'],
  ]);
  expect(second.next).toBeNull();
  await first.entities[0].planAndSave(bob, null);
  expect((await work.stranded(Repair, { where: { title: In(['a', 'b']) } })).entities).toMatchObject([
    { title: 'b' },
  ]);
  await expect(work.stranded(Repair, { after: 'nonsense' })).rejects.toThrow(InvalidArgument);
});

describe('toPlain', () => {
  const plain = (entity: Clerk | Repair, title = `${entity.constructor.name} ${entity.id}`) => ({
    class: entity.constructor.name,
    id: entity.id,
    title,
  });

  it('leaves only the class, id and title of each entity in a page and in history', async () => {
    const subject = await repair('Tap');
    await db.flow.work.lend(await idOf(db, subject), bob, ann);
    const page = toPlain(await db.flow.work.list(), { describe: nameOf });
    expect(page).toMatchObject({
      items: [
        {
          subject: plain(subject),
          owner: plain(bob, 'bob'),
          lender: plain(ann, 'ann'),
          openedAt: db.now.toISOString(),
        },
      ],
      next: null,
    });
    await subject.finishAndSave({ by: cy });
    const history = toPlain(await db.flow.history(subject));
    expect(history).toMatchObject([{ by: null }, { action: 'finish', by: plain(cy) }]);
    const finished = toPlain(await itemsOf(db, { status: 'completed' }));
    expect(JSON.stringify([page, history, finished])).not.toMatch(/teams|urgency/);
  });

  it('does the same for a run, a deleted person and a composite key', async () => {
    const { run } = await startSigning();
    const copies = toPlain([await db.flow.runs.get(run.id), await itemsOf(db)]);
    expect(copies).toMatchObject([{ id: run.id }, [{ kind: 'run', owner: plain(ann) }]]);
    expect(JSON.stringify(copies)).not.toContain('teams');
    await Clerk.delete(ann.id);
    expect(toPlain(await itemsOf(db), { describe: nameOf })).toMatchObject([{ owner: plain(ann) }]);
    expect(toPlain(Bay.create({ title: 'x', level: 1 }))).toMatchObject({ class: 'Bay', id: '["x","1"]' });
  });

  it('knows an instance of a class that extends an entity', () => {
    class SignedIn extends Clerk {}
    expect(toPlain(Object.assign(new SignedIn(), ann))).toEqual(plain(ann));
  });

  it('refuses a promise and a wrong option', () => {
    expect(() => toPlain(Promise.resolve())).toThrow(/Await it first/);
    expect(() => toPlain(ann, { describe: 'name' as never })).toThrow(InvalidArgument);
    expect(() => toPlain(ann, { describe: (() => Promise.resolve('')) as never })).toThrow(/answer at once/);
  });
});
