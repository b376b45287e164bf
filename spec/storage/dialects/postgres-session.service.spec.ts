import { BaseEntity, Column, Entity, PrimaryGeneratedColumn } from 'typeorm';
import { Flowchart, withFlow } from 'typeorm-flowchart';
import { useDatabase } from '../../support/database';

@Entity()
@Flowchart({ actions: { go: { from: 'new', to: 'done' } } })
class Chore extends withFlow(BaseEntity, { states: ['new', 'done'], actions: ['go'] }) {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ type: 'enum', enum: ['new', 'done'], enumName: 'status' }) processStatus: string = 'new';
  @Column({ default: '' }) title!: string;
}

const REMARK = 'a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11';
const hookRuns = jest.fn((errand: Errand) => void Object.assign(errand, { grade: 'good', remark: REMARK }));
afterEach(() => hookRuns.mockClear());

@Entity()
@Flowchart({
  flowstates: { done: { preprocess: (errand) => hookRuns(errand) } },
  actions: { go: { from: 'new', to: 'done' } },
})
class Errand extends withFlow(BaseEntity, { states: ['new', 'done'], actions: ['go'] }) {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ type: 'enum', enum: ['new', 'done'], enumName: 'stage' }) processStatus: string = 'new';
  @Column({ type: 'enum', enum: ['good', 'bad'], enumName: 'grade', nullable: true }) grade!: string;
  @Column({ length: 50, nullable: true }) remark!: string;
}

const db = useDatabase([Chore, Errand], { dataSource: { poolSize: 1 } });
const prepared = () => db.dataSource.query('SELECT name FROM pg_prepared_statements');

async function moveOne(changes = {}) {
  const chore = Object.assign(await new Chore().save(), changes);
  await chore.goAndSave();
  expect((await db.flow.history(chore)).map(({ to }) => to)).toEqual(['new', 'done']);
  return chore;
}

it.each(['DISCARD ALL', 'DEALLOCATE ALL'])('prepares its statements again after %s', async (sql) => {
  await moveOne();
  await db.dataSource.query(sql);
  expect(await prepared()).toEqual([]);
  await moveOne();
  // The first history row, and the move.
  expect(await prepared()).toHaveLength(2);
});

const replaceEnum = (name: string, table: string, column: string, values: string) => `
  ALTER TYPE ${name} RENAME TO ${name}_old;
  CREATE TYPE ${name} AS ENUM (${values});
  ALTER TABLE ${table} ALTER COLUMN "${column}" TYPE ${name} USING "${column}"::text::${name};
  DROP TYPE ${name}_old`;

it('goes on after a migration has replaced the type of the state column', async () => {
  await moveOne();
  await moveOne({ title: 'changed' });
  await db.dataSource.query(replaceEnum('status', 'chore', 'processStatus', "'new', 'done', 'dropped'"));
  const chores = [await moveOne(), await moveOne({ title: 'changed' })];
  expect(await Chore.find({ where: chores.map(({ id }) => ({ id })), order: { id: 'ASC' } })).toMatchObject([
    { processStatus: 'done', title: '' },
    { processStatus: 'done', title: 'changed' },
  ]);
});

describe.each([
  ['its own transaction', (move: () => Promise<unknown>) => move()],
  ["the caller's transaction", (move: () => Promise<unknown>) => db.dataSource.transaction(move)],
])('a move with a hook, in %s,', (_, within) => {
  async function runErrand() {
    const errand = await new Errand().save();
    await within(() => errand.goAndSave());
    return Errand.findOneByOrFail({ id: errand.id });
  }

  const alter = (column: string, type: string) =>
    `ALTER TABLE errand ALTER COLUMN "${column}" TYPE ${type} USING "${column}"::text::${type}`;

  // Each migration starts from the table as it was, and from a connection that has prepared nothing for another.
  beforeEach(() =>
    db.dataSource.query(`
      DROP TABLE errand;
      DROP TYPE stage, grade;
      CREATE TYPE stage AS ENUM ('new', 'done');
      CREATE TYPE grade AS ENUM ('good', 'bad');
      CREATE TABLE errand (id serial PRIMARY KEY, "processStatus" stage NOT NULL, grade grade, remark varchar(50));
      DELETE FROM flowchart_history;
      DEALLOCATE ALL`),
  );

  it.each([
    [
      'replaced the enum of the state column',
      replaceEnum('stage', 'errand', 'processStatus', "'new', 'done'"),
    ],
    ['made the state column text', alter('processStatus', 'text')],
    ['replaced the enum of a column that the hook writes', replaceEnum('grade', 'errand', 'grade', "'good'")],
    ['widened a column that the hook writes', alter('remark', 'varchar(500)')],
    ['given another kind of type to a column that the hook writes', alter('remark', 'uuid')],
  ])('goes on at once after a migration has %s', async (_name, migration) => {
    await runErrand();
    await runErrand();
    await db.dataSource.query(migration);
    const done = { processStatus: 'done', grade: 'good', remark: REMARK };
    expect([await runErrand(), await runErrand()]).toMatchObject([done, done]);
    expect(hookRuns).toHaveBeenCalledTimes(4);
  });
});

it("leaves the driver's connection out of pipeline mode, in which cursors fail", async () => {
  await moveOne({ title: 'changed' });
  const runner = db.dataSource.createQueryRunner();
  expect((await runner.connect()).pipeline).toBe(false);
  await runner.release();
});
