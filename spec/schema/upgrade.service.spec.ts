import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { DataSource } from 'typeorm';
import { TablesOutdated } from 'typeorm-flowchart';
import { createDatabase, type ScratchDatabase } from '../support/servers';
import { defineClaims } from './claims';
import { currentLibrary, type Library, pendingStatements, releasedLibrary } from './released';
import { typeormCli } from './typeorm-cli';

const START = Date.UTC(2027, 0, 4);
const DAY = 86_400_000;

jest.setTimeout(180_000);

// The tests are the steps of one upgrade, and each goes on from the one before.
describe.each(['better-sqlite3', 'postgres', 'mariadb'] as const)(
  'a database that the released code wrote on %s',
  (driver) => {
    const errors: unknown[] = [];
    const opened: DataSource[] = [];
    let now = START;
    let database: ScratchDatabase;
    let folder: string;
    let old: Deployment;
    let current: Deployment;
    let runs: string[];

    type Deployment = Awaited<ReturnType<typeof deploy>>;

    async function deploy(library: Library, synchronize = false) {
      const application = defineClaims(library);
      const { Claim, entities, payOut } = application;
      const dataSource = new DataSource({ ...database.options, entities, synchronize });
      opened.push(dataSource);
      const flow = await library.connectFlowchart(dataSource, {
        clock: () => new Date(now),
        onError: (error) => errors.push(error),
        operations: [payOut],
      });
      const { manager } = dataSource;
      return {
        ...application,
        flow,
        clerk: () => manager.findOneByOrFail(application.Clerk, { id: 1 }),
        claim: (id: number) => manager.findOneByOrFail(Claim, { id }),
        async submit(id: number) {
          const claim = await manager.save(manager.create(Claim, { id }));
          await claim.submitAndSave();
          return claim;
        },
        /** Every column that this version knows, of every table. */
        rows: () =>
          Promise.all(
            dataSource.entityMetadatas.map(async ({ target }) => {
              const rows = await manager.createQueryBuilder(target, 'row').getRawMany();
              return rows.map((row) => JSON.stringify(row)).sort();
            }),
          ),
      };
    }

    beforeAll(async () => {
      database = await createDatabase(driver, { file: true });
      folder = mkdtempSync(join(tmpdir(), 'flowchart-upgrade-'));
      old = await deploy(releasedLibrary(), true);
      const clerk = await old.flow.dataSource.manager.save(Object.assign(new old.Clerk(), { id: 1 }));
      const [done, assigned] = [await old.submit(1), await old.submit(2), await old.submit(3)];
      for (const claim of [done, assigned]) await claim.checkAndSave(clerk, clerk);
      runs = [];
      for (const sum of [10, 20]) runs.push((await old.flow.runs.launch(old.payOut, { sum })).id);
      await old.flow.jobs.runDue();
      await done.closeAndSave({ by: clerk, note: 'Paid' });
      current = await deploy(currentLibrary());
    });
    afterEach(() => expect(errors).toEqual([]));
    afterAll(async () => {
      for (const dataSource of opened) if (dataSource.isInitialized) await dataSource.destroy();
      rmSync(folder, { recursive: true });
      await database.drop();
    });

    it('rejects TablesOutdated, with the remedy and with nothing written, until it is upgraded', async () => {
      const before = await old.rows();
      const { flow, Claim } = current;
      const calls = {
        find: () => current.claim(2),
        claim: async () => await flow.work.claimNext(await current.clerk()),
        work: () => flow.work.list(),
        jobs: () => flow.jobs.list(),
        runDue: () => flow.jobs.runDue(),
        run: () => flow.runs.get(runs[0]),
        signal: () => flow.runs.signal(runs[0], 'confirmed', { fee: 0 }),
        check: () => flow.check(),
        reconcile: () => flow.reconcile(Claim),
        prune: () => flow.prune({ before: new Date(0) }),
      };
      for (const [name, call] of Object.entries(calls)) {
        const error = await call().then(String, (thrown: unknown) => thrown);
        expect({ name, error }).toEqual({ name, error: expect.any(TablesOutdated) });
        expect(error).toMatchObject({
          code: 'TABLES_OUTDATED',
          message: expect.stringContaining('migration:generate'),
        });
      }
      expect(await old.rows()).toEqual(before);
    });

    it('loses nothing to migration:generate, which only adds to it', async () => {
      const before = await old.rows();
      const statements = await pendingStatements(current.flow.dataSource);
      expect(statements.length).toBeGreaterThan(0);
      // TypeORM adds a column on SQLite by copying the table.
      if (driver !== 'better-sqlite3')
        expect(statements.filter((sql) => !/^(CREATE (TABLE|INDEX)|ALTER TABLE \S+ ADD) /.test(sql))).toEqual(
          [],
        );

      const typeorm = typeormCli('1', { ...database.options, migrations: [join(folder, '*.js')] });
      await typeorm('migration:generate', join(folder, 'Upgrade'), '--outputJs');
      await typeorm('migration:run');
      expect(await pendingStatements(current.flow.dataSource)).toEqual([]);
      expect(await old.rows()).toEqual(before);
    });

    it("is read by today's code, which finds nothing to mend", async () => {
      const { flow, Claim } = current;
      expect(await flow.history(await current.claim(1))).toMatchObject([
        { to: 'draft' },
        { to: 'review' },
        { to: 'closed', by: { id: 1 }, note: 'Paid' },
      ]);
      expect((await flow.work.list()).items).toMatchObject([
        { subject: { id: 2 }, owner: { id: 1 }, deadlineAt: new Date(START + DAY) },
        { subject: { id: 3 }, status: 'offered' },
      ]);
      expect(await flow.work.report()).toMatchObject({ completed: 1, met: 1 });
      expect(await flow.check()).toEqual([]);
      expect(await flow.reconcile(Claim)).toEqual({ opened: 0, scheduled: 0, cancelled: 0 });
    });

    it("has its jobs and a waiting run carried on by today's code", async () => {
      const { flow } = current;
      now = START + DAY + 1;
      await flow.runs.signal(runs[0], 'confirmed', { fee: 1 });
      await flow.jobs.runDue();
      expect(current.mailed).toEqual([1]);
      expect((await flow.work.list()).items.map(({ priority }) => priority)).toEqual([10, 10]);
      expect(await flow.runs.get(runs[0])).toMatchObject({ status: 'completed', data: { paid: 19 } });
    });

    it("numbers the format of a run's state as it writes it, and refuses a later one", async () => {
      const { flow } = current;
      const table = flow.dataSource.getRepository<{ id: string; state: string }>('FlowchartRun');
      const stateOf = async (id: string) => (await table.findOneByOrFail({ id })).state;
      const { id } = await flow.runs.launch(current.payOut, { sum: 0 });
      const [earlier, state] = [await stateOf(runs[1]), await stateOf(id)];
      expect([earlier, state].map((one) => (Object(one) === one ? one : JSON.parse(one)).format)).toEqual([
        undefined,
        2,
      ]);
      await flow.dataSource.query(`UPDATE flowchart_run SET state = '{"format":3}' WHERE id = '${id}'`);
      await expect(flow.runs.get(id)).rejects.toThrow(/format 3.*Upgrade typeorm-flowchart/);
      await table.update({ id }, { state });
    });

    it("still serves the released code, also on what today's code writes", async () => {
      await current.submit(4);
      const launched = await current.flow.runs.launch(current.payOut, { sum: 30 });
      await current.flow.jobs.runDue();

      const { flow } = old;
      await old.submit(5);
      const clerk = await old.clerk();
      const [item] = (await flow.work.list({ entity: await old.claim(4) })).items;
      await flow.work.claim(item.id, clerk);
      expect(await flow.work.complete(item.id, clerk, { action: 'close' })).toBe(true);
      for (const id of [runs[1], launched.id]) await flow.runs.signal(id, 'confirmed', { fee: 2 });
      now = START + 3 * DAY;
      await flow.jobs.runDue();
      expect(old.mailed.sort()).toEqual([2, 3, 4]);
      expect(await flow.runs.get(runs[1])).toMatchObject({ status: 'completed', data: { paid: 38 } });
      expect(await flow.runs.get(launched.id)).toMatchObject({ status: 'completed', data: { paid: 58 } });

      now = START + 5 * DAY;
      await current.flow.jobs.runDue();
      expect(await current.flow.countByState(current.Claim)).toEqual({ draft: 0, review: 0, closed: 5 });
      expect(await current.flow.work.report()).toMatchObject({ completed: 5, cancelled: 0 });
    });
  },
);
