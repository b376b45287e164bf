import 'reflect-metadata';
import {
  Column,
  DataSource,
  type DataSourceOptions,
  Entity,
  type MigrationInterface,
  PrimaryColumn,
  type QueryRunner,
} from 'typeorm';
import { connectFlowchart, flowchartEntities, TablesOutdated } from 'typeorm-flowchart';
import { pendingStatements } from '../schema/released';
import { driver, isSqlite, START } from '../support/database';
import { createDatabase, type ScratchDatabase } from '../support/servers';
import { review } from './cases';
import { at, charted, DAY, HOUR, NOTHING, Person, type Release } from './releases';

const SLA = { deadline: '1 day', onDeadlineMissed: { priority: 5 } };

/** The column is an enum on the servers. */
function define(release: Release) {
  class Row {
    @PrimaryColumn('int') id!: number;
    @Column(isSqlite ? { type: 'varchar' } : { type: 'enum', enum: release.states }) processStatus!: string;
  }
  const Case = charted(Row, release);
  Entity('cases')(Case);
  return Case;
}

const Old = define(review({}, SLA));
const New = define(review({ state: 'inReview', action: 'lapse', task: 'inspect' }, SLA));
const Merged = define({ states: ['draft', 'closed'], actions: { close: { from: 'draft', to: 'closed' } } });

const setEnum = (runner: QueryRunner, values: string) =>
  runner.query(`ALTER TABLE cases MODIFY processStatus enum (${values}) NOT NULL`);

/** The recipe of docs/setup.md. */
class RenameReview1800000000000 implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    if (driver === 'postgres')
      await runner.query(`ALTER TYPE cases_processstatus_enum RENAME VALUE 'review' TO 'inReview'`);
    if (driver === 'mariadb') await setEnum(runner, `'draft', 'review', 'closed', 'inReview'`);
    const flow = await connectFlowchart(runner.connection);
    try {
      await flow.rename(New, {
        states: { review: 'inReview' },
        actions: { expire: 'lapse' },
        delegates: { check: 'inspect' },
        manager: runner.manager,
      });
    } finally {
      await flow.close();
    }
    if (driver === 'mariadb') await setEnum(runner, `'draft', 'inReview', 'closed'`);
  }

  down = () => Promise.resolve();
}

/** A second migration connects the same data source, and finds nothing left to do. */
class Reconcile1800000000002 implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    await runner.query('CREATE TABLE unrelated (id integer)');
    const flow = await connectFlowchart(runner.connection);
    const mended = await flow.reconcile(New, { manager: runner.manager }).finally(() => flow.close());
    expect(mended).toEqual(NOTHING);
  }

  down = () => Promise.resolve();
}

class Fail1800000000001 implements MigrationInterface {
  up = () => Promise.reject(new Error('A later migration fails'));
  down = () => Promise.resolve();
}

const opened: DataSource[] = [];
let database: ScratchDatabase;
let now = START;

function dataSourceOf(Case: unknown, more: object) {
  const entities = [Case, Person, ...flowchartEntities];
  opened.push(new DataSource({ ...database.options, entities, ...more } as DataSourceOptions));
  return opened.at(-1)!;
}

const connect = (Case: unknown, more = {}) =>
  connectFlowchart(dataSourceOf(Case, more), { clock: () => now });

beforeAll(async () => {
  database = await createDatabase(driver, { file: true });
  const { dataSource } = await connect(Old, { synchronize: true });
  const ann = await dataSource.manager.save(Object.assign(new Person(), { id: 1 }));
  for (const id of [1, 2, 3]) {
    now = at(id * HOUR);
    const row = await dataSource.manager.save(Object.assign(new Old(), { id }));
    await row.submitAndSave();
    await row.checkAndSave(ann, ann);
  }
  await dataSource.destroy();
});
afterEach(async () => {
  for (const dataSource of opened.splice(0)) if (dataSource.isInitialized) await dataSource.destroy();
});
afterAll(() => database.drop());

// MariaDB and MySQL commit at each ALTER TABLE.
if (driver !== 'mariadb') {
  it('a rename is rolled back with the migrations that it is among', async () => {
    const migrations = [RenameReview1800000000000, Fail1800000000001];
    const dataSource = await dataSourceOf(New, {
      migrations,
      logger: { log() {}, logQuery() {}, logSchemaBuild() {}, logMigration() {} },
    }).initialize();
    await expect(dataSource.runMigrations()).rejects.toThrow('A later migration fails');
    const flow = await connect(Old);
    expect([await flow.check(), await flow.countByState(Old)]).toEqual([
      [],
      { draft: 0, review: 3, closed: 0 },
    ]);
  });
}

if (driver === 'postgres') {
  it('an enum loses a value by the generated statements, once its rows have been renamed to another', async () => {
    const flow = await connect(Merged);
    const statements = await pendingStatements(flow.dataSource);
    const runner = flow.dataSource.createQueryRunner();
    await runner.startTransaction();
    try {
      await flow.rename(Merged, { states: { review: 'draft' }, manager: runner.manager });
      for (const statement of statements) await runner.query(statement);
      expect(
        await runner.query(
          'SELECT enum_range("processStatus")::text AS states, "processStatus" AS state FROM cases',
        ),
      ).toEqual(Array(3).fill({ states: '{draft,closed}', state: 'draft' }));
    } finally {
      await runner.rollbackTransaction();
      await runner.release();
    }
  });
}

it('after a migration has renamed a state, an action and a task, every timer fires at its old time', async () => {
  const flow = await connect(New, {
    migrations: [RenameReview1800000000000, Reconcile1800000000002],
    migrationsRun: true,
  });
  expect([await flow.check(), await pendingStatements(flow.dataSource)]).toEqual([[], []]);
  expect((await flow.work.list({ delegate: 'inspect' })).items.map(({ owner }) => owner)).toEqual(
    Array(3).fill({ id: 1 }),
  );

  const fired: unknown[] = [];
  flow.on(
    'job',
    ({ status, name, subject }) => status === 'completed' && fired.push([name, subject?.id, now]),
  );
  for (let due; (due = await flow.jobs.nextDueAt());) {
    now = due;
    await flow.jobs.runDue();
  }
  expect(fired).toEqual([
    ...[1, 2, 3].map((id) => ['Case.inspect deadline', String(id), at(DAY + id * HOUR)]),
    ...[1, 2, 3].map((id) => ['lapse', String(id), at(2 * DAY + id * HOUR)]),
  ]);
  expect(await flow.countByState(New)).toEqual({ draft: 0, inReview: 0, closed: 3 });
});

it('a call that misses a table or a column of format 2 rejects TablesOutdated, and a query of the application does not', async () => {
  const flow = await connect(New);
  const { dataSource } = flow;
  await dataSource.query('DROP TABLE flowchart_request');
  await dataSource.query('ALTER TABLE flowchart_schedule DROP COLUMN tenant');
  await expect(flow.prune({ before: START })).rejects.toThrow(TablesOutdated);
  await expect(flow.runs.schedules()).rejects.toThrow(TablesOutdated);
  await expect(dataSource.query('SELECT tenant FROM cases')).rejects.not.toBeInstanceOf(TablesOutdated);
});
