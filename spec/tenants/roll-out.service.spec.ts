import { DataSource } from 'typeorm';
import { type FlowOptions, WorkForbidden } from 'typeorm-flowchart';
import { currentLibrary, type Library, pendingStatements, releasedLibrary } from '../schema/released';
import { createDatabase, type ScratchDatabase } from '../support/servers';
import { helpdesk } from './helpdesk';
import { statementsOfDay } from './working-day';

const HOUR = 3_600_000;

jest.setTimeout(120_000);

// The tests are the steps of one roll-out, and each goes on from the one before.
describe.each(['better-sqlite3', 'postgres', 'mariadb'] as const)(
  'tenants on a database that the released code wrote on %s',
  (driver) => {
    const errors: unknown[] = [];
    const opened: DataSource[] = [];
    let now = Date.UTC(2027, 0, 4);
    let database: ScratchDatabase;
    let app: Awaited<ReturnType<typeof deploy>>;
    let keyed: string;

    async function deploy(options: FlowOptions, released?: Library) {
      const { connectFlowchart, flowchartEntities } = released ?? currentLibrary();
      const application = helpdesk('int', released);
      const entities = [...application.entities, ...flowchartEntities];
      const dataSource = new DataSource({
        ...database.options,
        entities,
        synchronize: released !== undefined,
      });
      opened.push(dataSource);
      const flow = await connectFlowchart(dataSource, {
        clock: () => new Date(now),
        onError: (error) => errors.push(error),
        ...options,
      });
      return { ...application, flow };
    }

    const agent = (name: string) => app.Agent.findOneByOrFail({ name });
    const ticket = (title: string) => app.Ticket.findOneByOrFail({ title });
    const inboxOf = async (name: string) =>
      (await app.flow.work.list({ for: await agent(name), order: 'oldest' })).items.map(
        ({ subject, delegate, status }) => `${(subject as { title?: string }).title ?? delegate} ${status}`,
      );
    const missing = async () =>
      (await app.flow.check())
        .filter(({ code }) => code === 'MISSING_TENANT')
        .map(({ className, rows }) => `${className} ${rows}`)
        .sort();
    const pass = (hours: number) => ((now += hours * HOUR), app.flow.jobs.runDue());

    beforeAll(async () => {
      database = await createDatabase(driver, { file: true });
      app = await deploy({}, releasedLibrary());
      const { flow, hire, open, survey } = app;
      const ann = await hire(1, 'Ann');
      await hire(2, 'Bob');
      const entity = await open(2, 'Solved');
      await entity.solveAndSave();
      ({ id: keyed } = await flow.runs.launch(survey, { entity }, { key: 'once' }));
      await flow.runs.schedule(survey, '0 0 1 6 *', { input: { entity } });
      await flow.runs.schedule(survey, '0 0 1 6 *', { input: { entity }, key: 'again' });
      await pass(0);
      await pass(1);
      await (await open(1, 'Hers')).answerAndSave(ann, ann);
      await (await open(2, 'Crossed')).answerAndSave(ann, ann);
    });

    afterEach(() => expect(errors.splice(0)).toEqual([]));

    afterAll(async () => {
      for (const dataSource of opened) if (dataSource.isInitialized) await dataSource.destroy();
      await database.drop();
    });

    it('migrates, and works as before while both versions are deployed', async () => {
      const entities = [...helpdesk('int').entities, ...currentLibrary().flowchartEntities];
      const migrator = await new DataSource({ ...database.options, entities }).initialize();
      opened.push(migrator);
      await migrator.synchronize();
      expect(await pendingStatements(migrator)).toEqual([]);

      await app.open(1, 'Old code');
      app = await deploy({});
      await app.open(2, 'New code');
      expect(await inboxOf('Bob')).toEqual(['call offered', 'Old code offered', 'New code offered']);
      expect(await missing()).toEqual([]);
    });

    it('shows a tenant nothing from before once the option is set, and counts those items', async () => {
      app = await deploy({ tenant: 'tenantId' });
      await app.open(1, 'Fresh');
      expect([await inboxOf('Ann'), await inboxOf('Bob')]).toEqual([['Fresh offered'], []]);
      const [{ id }] = (await app.flow.work.list({ entity: await ticket('Old code') })).items;
      await expect(app.flow.work.claim(id, await agent('Ann'))).rejects.toThrow(WorkForbidden);
      expect((await app.flow.runs.list({ tenant: 2 })).items).toEqual([]);
      expect(await missing()).toEqual(['Run 1', 'Ticket 4']);
      // An application sets its schedules as it starts.
      const input = { entity: await ticket('Solved') };
      await app.flow.runs.schedule(app.survey, '0 0 1 6 *', { input, key: 'again' });
    });

    it('fills the tenants in on reconcile, and releases what had crossed', async () => {
      const { flow, Ticket } = app;
      await flow.reconcile(Ticket, { dryRun: true });
      expect(await missing()).toEqual(['Run 1', 'Ticket 4']);
      await flow.reconcile(Ticket, { tenant: 1 });
      expect(await missing()).toEqual(['Run 1', 'Ticket 2']);
      await flow.reconcile(Ticket);
      expect(await missing()).toEqual([]);

      expect(await inboxOf('Ann')).toEqual(['Hers assigned', 'Old code offered', 'Fresh offered']);
      expect(await inboxOf('Bob')).toEqual(['call offered', 'Crossed offered', 'New code offered']);
      expect((await flow.work.report({ tenant: 2 })).completed).toBe(1);
      expect((await flow.jobs.list()).items.filter(({ tenant }) => !tenant)).toEqual([]);
      expect((await flow.runs.schedules()).map(({ key, tenant }) => `${key} ${tenant}`)).toEqual([
        'again 2',
        'survey 2',
      ]);
    });

    it('finishes the old runs, timers and schedules in their tenant', async () => {
      const { flow, survey } = app;
      const again = await flow.runs.launch(survey, { entity: await ticket('Solved') }, { key: 'once' });
      expect(again).toMatchObject({ id: keyed, key: 'once', tenant: '2' });
      const [item] = (await flow.work.list({ delegate: 'call' })).items;
      await flow.work.complete(item.id, await agent('Bob'));
      await pass(24 * 180);
      expect((await flow.runs.get(keyed))?.status).toBe('completed');
      expect((await ticket('Solved')).processStatus).toBe('closed');
      expect((await flow.runs.list({ tenant: 2 })).items).toHaveLength(4);
      expect(await flow.runs.unschedule('survey', { tenant: 2 })).toBe(true);
    });
  },
);

test.each(['better-sqlite3', 'postgres', 'mariadb'] as const)(
  'an application without "tenant" sends no more statements than with the released code on %s',
  async (driver) => {
    const counts = [];
    for (const library of [releasedLibrary(), currentLibrary()]) {
      const [database, application] = [await createDatabase(driver), helpdesk('int', library)];
      const entities = [...application.entities, ...library.flowchartEntities];
      const dataSource = new DataSource({ ...database.options, entities, synchronize: true });
      let now = Date.UTC(2027, 0, 4);
      try {
        const flow = await library.connectFlowchart(dataSource, { clock: () => new Date(now) });
        counts.push((await statementsOfDay(flow, application, () => (now += 24 * HOUR))).length);
      } finally {
        await dataSource.destroy();
        await database.drop();
      }
    }
    expect(counts[1]).toBeLessThanOrEqual(counts[0]);
  },
);
