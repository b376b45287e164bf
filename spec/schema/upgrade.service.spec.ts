import { readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { BaseEntity, Column, DataSource, Entity, PrimaryColumn } from 'typeorm';
import { connectFlowchart, Flowchart, flowchartEntities, withFlow, Workchart } from 'typeorm-flowchart';
import { createDatabase } from '../support/servers';
import { dumpPath } from './dump';

@Entity('clerks')
class Clerk extends BaseEntity {
  @PrimaryColumn('int') id!: number;
}

@Entity('claims')
@Flowchart({
  flowstates: { review: { after: { wait: '1 day', action: 'close' } } },
  actions: { submit: { from: 'draft', to: 'review' }, close: { from: 'review', to: 'closed' } },
})
@Workchart({ delegates: { check: { during: 'review' } } })
class Claim extends withFlow(BaseEntity, {
  states: ['draft', 'review', 'closed'],
  actions: ['submit', 'close'],
  delegates: ['check'],
  owners: { clerk: () => Clerk },
}) {
  @PrimaryColumn('int') id!: number;
  @Column('varchar', { length: 20 }) processStatus!: string;
}

async function pendingStatements(dataSource: DataSource) {
  return (await dataSource.driver.createSchemaBuilder().log()).upQueries.map(({ query }) => query);
}

it.each(['better-sqlite3', 'postgres', 'mariadb'] as const)(
  'tables of format 1 work as they are on %s, and their migration only adds an index',
  async (driver) => {
    const database = await createDatabase(driver);
    const dataSource = new DataSource({
      ...database.options,
      entities: [Claim, Clerk, ...flowchartEntities],
    });
    const allRows = () => Promise.all(flowchartEntities.map((table) => dataSource.manager.find(table)));
    try {
      await dataSource.initialize();
      const dump = readFileSync(join(__dirname, 'format-1', basename(dumpPath(driver))), 'utf8');
      for (const statement of dump.split(';\n').filter(Boolean)) await dataSource.query(statement);
      await dataSource.query('CREATE TABLE clerks (id integer NOT NULL, PRIMARY KEY (id))');
      const state = dataSource.driver.escape('processStatus');
      await dataSource.query(
        `CREATE TABLE claims (id integer NOT NULL, ${state} varchar(20) NOT NULL, PRIMARY KEY (id))`,
      );
      let now = Date.UTC(2027, 0, 4);
      const flow = await connectFlowchart(dataSource, { clock: () => new Date(now) });
      const clerk = await Clerk.create({ id: 1 }).save();
      const [done, open] = await Claim.save([Claim.create({ id: 1 }), Claim.create({ id: 2 })]);
      for (const claim of [done, open]) {
        await claim.submitAndSave();
        await claim.checkAndSave(clerk, clerk);
      }
      await done.closeAndSave();
      const before = await allRows();

      const migration = await pendingStatements(dataSource);
      expect(migration).toEqual([expect.stringMatching(/^CREATE INDEX .*flowchart_work.*finishedAt/)]);
      await dataSource.query(migration[0]);
      expect(await pendingStatements(dataSource)).toEqual([]);
      expect(await allRows()).toEqual(before);

      now += 86_400_000;
      await flow.jobs.runDue();
      await open.reload();
      expect((await flow.history(open)).map(({ to }) => to)).toEqual(['draft', 'review', 'closed']);
      expect(open.currentWorkOwners.check).toBeNull();
    } finally {
      if (dataSource.isInitialized) await dataSource.destroy();
      await database.drop();
    }
  },
  60_000,
);
