import { readFileSync } from 'node:fs';
import { BaseEntity, Column, DataSource, Entity, PrimaryColumn, PrimaryGeneratedColumn } from 'typeorm';
import {
  connectFlowchart,
  Flowchart,
  flowchartEntities,
  inState,
  withFlow,
  Workchart,
} from 'typeorm-flowchart';
import { dumpPath, dumpSchema } from '../schema/dump';
import {
  driver,
  isMysql,
  isSqlite,
  openDatabase,
  type SpecDatabase,
  START,
  useDatabase,
} from '../support/database';
import { SnakeCase } from '../support/snake-case';

@Entity()
class StaffMember extends BaseEntity {
  @PrimaryGeneratedColumn() staffId!: number;
}

@Entity()
@Flowchart({
  flowstates: { approved: { after: { wait: '1 day', action: 'file' } }, filed: { final: true } },
  actions: { approve: { from: 'raised', to: 'approved' }, file: { from: '*', to: 'filed' } },
})
@Workchart({ delegates: { pay: { during: 'approved', deadline: '2h' } } })
class ExpenseClaim extends withFlow(BaseEntity, {
  states: ['raised', 'approved', 'filed'],
  actions: ['approve', 'file'],
  delegates: ['pay'],
  owners: { staff: () => StaffMember },
}) {
  @PrimaryGeneratedColumn() claimId!: number;
  @Column({ default: 'raised' }) processStatus!: string;
  @Column({ type: 'text', nullable: true }) assignedTo!: string | null;
}

/** It moves by the fast paths, which write their own SQL. */
@Entity()
@Flowchart({ actions: { post: { from: 'written', to: 'posted' } } })
class PostCard extends withFlow(BaseEntity, { states: ['written', 'posted'], actions: ['post'] }) {
  @PrimaryColumn() cardCode!: string;
  @Column({ default: 'written' }) processStatus!: string;
}

const ENTITIES = [StaffMember, ExpenseClaim, PostCard];

/** Goes through every kind of statement that the library writes by hand. */
async function expectAllToWork(db: SpecDatabase) {
  const { flow } = db;
  const ann = await new StaffMember().save();
  const claim = await new ExpenseClaim().save();
  await claim.approveAndSave({ by: ann, note: 'fine 😀' });
  await claim.payAndSave(ann, ann);
  await claim.reload();
  expect(claim.workprocessor.delegateActions.pay).toMatchObject({
    workOwnersTrace: [{ assignedTo: ann, at: START }],
    sla: { deadlineAt: new Date('2026-01-05T11:00:00Z') },
  });
  expect((await flow.work.list({ for: ann })).items).toMatchObject([{ subject: { claimId: claim.claimId } }]);
  db.advance('1 day');
  expect(await flow.jobs.runDue()).toBe(1);
  expect(await flow.history(claim)).toMatchObject([
    { to: 'raised', at: START },
    { to: 'approved', by: ann, note: 'fine 😀' },
    { to: 'filed', at: db.now },
  ]);

  const [card] = await PostCard.save(['a', 'b', 'c'].map((cardCode) => PostCard.create({ cardCode })));
  await card.postAndSave({ by: ann });
  expect((await flow.history(card))[1]).toMatchObject({ to: 'posted', by: ann });
  expect((await flow.bulk(PostCard, 'post', { where: inState(PostCard, 'written') })).moved).toBe(2);
  expect(await flow.countByState(PostCard)).toEqual({ written: 0, posted: 3 });
  await claim.remove();
  db.advance('1ms');
  expect(await flow.prune({ before: db.now })).toMatchObject({ history: 9, work: 1 });
  expect(db.errors).toEqual([]);
}

const pendingChanges = async ({ dataSource }: SpecDatabase) =>
  (await dataSource.driver.createSchemaBuilder().log()).upQueries;

it('has the tables of the committed dump; after a change to them, run "npm run update:schema"', async () => {
  const dump = readFileSync(dumpPath(driver), 'utf8').replaceAll('\r\n', '\n');
  expect(await dumpSchema(driver)).toBe(isMysql ? dump.replaceAll('_nopad', '') : dump);
});

describe('with entityPrefix and a snake-case naming strategy', () => {
  const db = useDatabase(ENTITIES, { dataSource: { entityPrefix: 'app_', namingStrategy: new SnakeCase() } });

  it('works, and stores no prefix in the names of subjects and actors', async () => {
    await expectAllToWork(db);
    expect(await pendingChanges(db)).toEqual([]);
    await PostCard.create({ cardCode: 'd' }).postAndSave({ by: await StaffMember.findOneByOrFail({}) });
    expect(
      await db.dataSource.query('SELECT subject_type, by_type FROM app_flowchart_history ORDER BY id'),
    ).toEqual([
      { subject_type: 'post_card', by_type: null },
      { subject_type: 'post_card', by_type: 'table:staff_member' },
    ]);
  });

  const history = () => db.dataSource.getRepository('FlowchartHistory');
  const row = { subjectType: 'x', chart: '', toState: 'y', at: 0 };

  it('starts the work and timers of an adopted row that is forced into its own state', async () => {
    const { identifiers } = await ExpenseClaim.insert({ processStatus: 'approved' });
    const claim = await ExpenseClaim.findOneByOrFail(identifiers[0]);
    await db.flow.forceState(claim, 'approved');
    expect((await db.flow.work.list({ entity: claim })).items).toMatchObject([{ delegate: 'pay' }]);
    expect((await db.flow.jobs.list({ entity: claim })).items).toMatchObject([{ name: 'file' }]);
  });

  it('tells apart keys that differ in case, accent or, except on MySQL, a trailing space', async () => {
    await history().insert(['ana', 'Ana', 'aña', 'ana '].map((subjectId) => ({ ...row, subjectId })));
    expect(await history().countBy({ subjectId: 'ana' })).toBe(isMysql ? 2 : 1);
  });

  it('counts history beyond 32 bits', async () => {
    const far = 2 ** 32;
    const raise = {
      postgres: `SELECT setval('app_flowchart_history_id_seq', ${far})`,
      mariadb: `ALTER TABLE app_flowchart_history AUTO_INCREMENT = ${far}`,
    };
    const card = await PostCard.create({ cardCode: 'far' }).save();
    await db.dataSource.query(isSqlite ? `UPDATE sqlite_sequence SET seq = ${far}` : raise[driver]);
    await card.postAndSave();
    expect((await db.flow.history(card)).map(({ to }) => to)).toEqual(['written', 'posted']);
    const [last] = await history().find({ order: { id: 'DESC' }, take: 1 });
    expect(Number(last.id)).toBeGreaterThanOrEqual(far);
  });
});

if (driver === 'postgres') {
  it('works in a schema that is not on the search path', async () => {
    const db = await openDatabase(ENTITIES, {
      dataSource: { schema: 'Tenant-1', synchronize: false } as never,
    });
    try {
      await db.dataSource.query('CREATE SCHEMA "Tenant-1"');
      await db.dataSource.synchronize();
      await expectAllToWork(db);
      expect(await pendingChanges(db)).toEqual([]);
      expect(
        await db.dataSource.query("SELECT tablename FROM pg_tables WHERE schemaname = 'public'"),
      ).toEqual([]);
    } finally {
      await db.close();
    }
  });
}

if (driver === 'mariadb') {
  it('works in a latin1 database, under the type "mysql" and with other driver flags', async () => {
    const options = { type: 'mysql', bigNumberStrings: false, flags: ['-FOUND_ROWS'] };
    const db = await openDatabase(ENTITIES, { dataSource: { ...options, synchronize: false } as never });
    try {
      await db.dataSource.query('ALTER DATABASE CHARACTER SET latin1');
      await db.dataSource.synchronize();
      await expectAllToWork(db);
    } finally {
      await db.close();
    }
  });
}

describe('a class that is renamed', () => {
  function release(className: string, table: string, key?: string) {
    const Owner = { [`${className}Owner`]: class {} }[`${className}Owner`];
    PrimaryColumn('int')(Owner.prototype, 'id');
    Entity('owners')(Owner);
    const names = {
      states: ['a', 'b'],
      actions: ['go'],
      delegates: ['task'],
      owners: { owner: () => Owner },
    };
    const Subject: any = { [className]: class extends (withFlow(names as never) as any) {} }[className];
    PrimaryColumn('int')(Subject.prototype, 'id');
    Column('varchar')(Subject.prototype, 'processStatus');
    Workchart({})(Subject);
    Flowchart({ key, actions: { go: { from: 'a', to: 'b' } } } as never)(Subject);
    Entity(table)(Subject);
    return { Subject, Owner };
  }

  it('keeps its history and work in the same table, and under a key in a renamed one', async () => {
    const old = release('Ticket', 'tickets');
    const db = await openDatabase([old.Subject, old.Owner], { file: true });
    async function expectKeptBy({ Subject, Owner }) {
      const next = new DataSource({ ...db.options, entities: [Subject, Owner, ...flowchartEntities] });
      const flow = await connectFlowchart(next);
      try {
        const found: any = await next.manager.findOneByOrFail(Subject, { id: 1 });
        expect(await flow.history(found)).toMatchObject([{ to: 'a' }, { to: 'b', by: expect.any(Owner) }]);
        expect(found.currentWorkOwners.task.assignedTo).toBeInstanceOf(Owner);
      } finally {
        await next.destroy();
      }
    }
    try {
      const owner = await db.dataSource.manager.save(Object.assign(new old.Owner(), { id: 7 }));
      const ticket = Object.assign(new old.Subject(), { id: 1 });
      await ticket.goAndSave({ by: owner });
      await ticket.taskAndSave(owner, owner);
      await expectKeptBy(release('Case', 'tickets'));
      await db.dataSource.query('ALTER TABLE tickets RENAME TO cases');
      await expectKeptBy(release('Case', 'cases', 'tickets'));
    } finally {
      await db.close();
    }
  });

  it('cannot take the key of another table', async () => {
    const [one, other] = [release('Ticket', 'tickets'), release('Case', 'cases', 'tickets')];
    await expect(
      openDatabase([one.Subject, one.Owner, other.Subject, other.Owner], {
        dataSource: { synchronize: false },
      }),
    ).rejects.toThrow('Ticket and Case both have the key "tickets"');
  });
});
