import { randomBytes } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { Redis } from 'ioredis';
import { DataSource, type DataSourceOptions, type EntityManager } from 'typeorm';
import {
  connectFlowchart,
  type Flow,
  flowchartEntities,
  type TenantKey,
  WorkForbidden,
} from 'typeorm-flowchart';
import { bullmqQueue } from 'typeorm-flowchart/bullmq';
import { administer, createDatabase, REDIS_URL, type ScratchDatabase } from '../support/servers';
import { helpdesk, TENANTS } from './helpdesk';

const POOL = 4;
const HOUR = 3_600_000;
const role = `flowchart_spec_${randomBytes(6).toString('hex')}`;
const { Agent, Engineer, Note, Outage, Ticket, survey, entities } = helpdesk('uuid');
const tenants = TENANTS.uuid;
const errors: unknown[] = [];
let now = Date.UTC(2027, 0, 4);
let database: ScratchDatabase;
let admin: DataSource;
let dataSource: DataSource;
let flow: Flow;

const inTenant = (tenant: TenantKey, manager: EntityManager) =>
  manager.query("SELECT set_config('app.tenant', $1, true)", [tenant]);

/** As a request of the application would. */
const request = <T>(tenant: TenantKey, work: (manager: EntityManager) => Promise<T>) =>
  dataSource.transaction(async (manager) => (await inTenant(tenant, manager), await work(manager)));

const hire = (tenantId: string, name: string) =>
  request(tenantId, (manager) => manager.save(Agent.create({ tenantId, name })));

async function until(condition: () => Promise<boolean>) {
  while (!(await condition())) {
    const stuck = (await flow.jobs.list()).items.flatMap(({ error }) => error ?? []);
    expect([...errors, ...stuck]).toEqual([]);
    await sleep(20);
  }
}

const idle = () =>
  until(async () => {
    const { items } = await flow.jobs.list({ status: ['scheduled', 'running'] });
    return items.every(({ runAt }) => runAt.getTime() > now);
  });

beforeAll(async () => {
  database = await createDatabase('postgres');
  await administer('postgres', `CREATE ROLE ${role} LOGIN NOSUPERUSER NOBYPASSRLS PASSWORD '${role}'`);
  admin = await new DataSource(database.options).initialize();
  await admin.query(`GRANT ALL ON SCHEMA public TO ${role}`);
  dataSource = new DataSource({
    ...database.options,
    username: role,
    password: role,
    poolSize: POOL,
    entities: [...entities, ...flowchartEntities],
    synchronize: true,
  } as DataSourceOptions);
  flow = await connectFlowchart(dataSource, {
    tenant: 'tenantId',
    inTenant,
    clock: () => new Date(now),
    onError: (error) => errors.push(error),
  });
  // With no tenant set this policy throws, so a read that the library forgot cannot pass for an empty one.
  for (const table of ['agent', 'note', 'ticket'])
    await dataSource.query(
      `ALTER TABLE ${table} ENABLE ROW LEVEL SECURITY, FORCE ROW LEVEL SECURITY;
       CREATE POLICY own ON ${table} USING ("tenantId" = current_setting('app.tenant')::uuid)`,
    );
});

beforeEach(() =>
  admin.query(`TRUNCATE ${dataSource.entityMetadatas.map(({ tableName }) => tableName).join(', ')}`),
);

afterEach(async () => {
  const runners = Array.from({ length: POOL }, () => dataSource.createQueryRunner());
  const settings = [];
  for (const runner of runners)
    settings.push(
      ...(await runner.query("SELECT COALESCE(current_setting('app.tenant', true), '') AS tenant")),
    );
  for (const runner of runners) await runner.release();
  expect(settings).toEqual(Array(POOL).fill({ tenant: '' }));
  expect(errors.splice(0)).toEqual([]);
});

afterAll(async () => {
  await flow?.close();
  await dataSource?.destroy();
  await admin?.destroy();
  await database.drop();
  await administer('postgres', `DROP ROLE ${role}`);
});

test("the role sees a tenant's rows only inside that tenant", async () => {
  await hire(tenants[0], 'Ann');
  expect(await request(tenants[0], (manager) => manager.count(Agent))).toBe(1);
  expect(await request(tenants[1], (manager) => manager.count(Agent))).toBe(0);
  await expect(Agent.count()).rejects.toThrow();
});

test.each(['a worker', 'BullMQ'])(
  'timers, escalations, background hooks, runs and schedules of two tenants complete on %s',
  async (way) => {
    const prefix = `${role}-queue`;
    const queue = way === 'BullMQ' ? bullmqQueue({ connection: { url: REDIS_URL }, prefix }) : undefined;
    const worker = flow.startWorker({ queue, concurrency: 2, pollInterval: 50 });
    const pass = async (hours: number) => ((now += hours * HOUR), await idle());
    const each = <T>(work: (position: number) => Promise<T>) => Promise.all([0, 1].map(work));
    try {
      const agents = await each((at) => hire(tenants[at], `Agent ${at}`));
      const tickets = await each((at) =>
        Ticket.create({ tenantId: tenants[at], title: `Ticket ${at}`, leadId: agents[at].id }).save(),
      );
      await pass(5);
      const finish = (action?: string) =>
        each(async (at) => {
          const { items } = await flow.work.list({ for: agents[at] });
          expect(items).toMatchObject([{ tenant: tenants[at] }]);
          expect(await flow.work.complete(items[0].id, agents[at], { action })).toBe(true);
        });
      await finish('solve');
      await pass(24);
      await pass(1);
      await finish();
      await idle();

      for (const [at, tenant] of tenants.entries()) {
        const entity = { title: `Ticket ${at}`, processStatus: 'closed' };
        expect((await flow.runs.list({ tenant })).items).toMatchObject([
          { status: 'completed', data: { entity } },
        ]);
        const texts = ['assigned', 'completed', 'late', 'offered', 'solved', 'survey filed', 'survey sent'];
        const notes = await request(tenant, (manager) => manager.find(Note, { order: { text: 'ASC' } }));
        expect(notes.map(({ text }) => text)).toEqual(texts.map((text) => `Ticket ${at}: ${text}`));
        await flow.runs.schedule(survey, '0 * * * *', { input: { entity: tickets[at] } });
      }
      await pass(1);
      expect(await admin.query("SELECT 1 FROM note WHERE text LIKE '%survey sent'")).toHaveLength(4);
      expect((await flow.jobs.list({ status: ['failed', 'skipped'] })).items).toEqual([]);
    } finally {
      await worker.stop();
      const redis = new Redis(REDIS_URL);
      for (const key of await redis.keys(`${prefix}:*`)) await redis.del(key);
      redis.disconnect();
    }
  },
);

test("the library's calls need no transaction of the caller's", async () => {
  const [tenant, other] = tenants;
  const { work, runs } = flow;
  const [ann, amy, bob] = [await hire(tenant, 'Ann'), await hire(tenant, 'Amy'), await hire(other, 'Bob')];
  const ticket = await Ticket.create({ tenantId: tenant, title: 'Ours' }).save();
  const allocated = await Ticket.create({ tenantId: tenant, processStatus: 'byLoad' }).save();
  expect(allocated.currentWorkOwners.load?.assignedTo).toMatchObject({ name: 'Ann' });

  const ours = { entity: Ticket, where: { title: 'Ours' } };
  const { id } = (await work.claimNext(ann, ours))!;
  await expect(work.reassign(id, bob, ann)).rejects.toThrow(WorkForbidden);
  expect(await work.candidates(id)).toHaveLength(2);
  await work.lend(id, amy, ann);
  await work.update(id, { priority: 3 }, ann);
  expect(await work.counts({ ...ours, tenant, by: 'owner' })).toMatchObject([{ owner: { name: 'Amy' } }]);
  expect(await work.releaseAll(ann, null)).toEqual({ released: 2 });
  expect(await work.reassignAll(amy, ann, null)).toEqual({ reassigned: 1, refused: 0 });
  expect((await work.stranded(Ticket, { tenant })).entities).toEqual([]);

  await ticket.reload();
  await ticket.solveAndSave({ by: ann });
  expect((await flow.history(ticket)).at(-1)?.by).toMatchObject({ name: 'Ann' });
  await flow.bulk(Ticket, 'solve', { tenant });
  expect(await flow.countByState(Ticket, { tenant })).toMatchObject({ solved: 2 });
  expect(await flow.reconcile(Ticket, { tenant })).toEqual({ opened: 0, scheduled: 0, cancelled: 0 });
  expect((await work.report({ tenant, by: 'owner' })).completed).toBe(2);

  const run = await runs.launch(survey, { entity: ticket }, { key: 'once' });
  expect((await runs.launch(survey, { entity: ticket }, { key: 'once' })).id).toBe(run.id);
  expect((await runs.cancel(run.id)).data.entity).toMatchObject({ title: 'Ours' });
  await ticket.remove();
  await flow.prune({ before: new Date(now + 1), tenant });
});

test('lists that cover all tenants load the rows of each, and shared items their owner', async () => {
  const eve = await Engineer.create({ name: 'Eve' }).save();
  for (const tenantId of tenants) {
    const entity = await Ticket.create({ tenantId, title: tenantId }).save();
    await flow.runs.launch(survey, { entity });
  }
  const titled = tenants.map((title) => ({ subject: { title } }));
  expect((await flow.work.list({ for: eve })).items).toMatchObject(titled);
  expect((await flow.runs.list()).items.reverse()).toMatchObject(
    tenants.map((title) => ({ data: { entity: { title } } })),
  );
  expect([await flow.work.claimNext(eve), await flow.work.claimNext(eve)]).toMatchObject(titled);

  const ann = await hire(tenants[0], 'Ann');
  await Outage.create({ title: 'Shared' }).save();
  const { id } = (await flow.work.claimNext(ann))!;
  expect((await flow.work.list({ for: ann })).items).toMatchObject([{ owner: { name: 'Ann' } }]);
  expect(await flow.work.complete(id, ann, { action: 'mend' })).toBe(true);
});

test('a crowd that claims at once gets each item once', async () => {
  const agents = [];
  for (let count = 0; count < POOL; count++) agents.push(await hire(tenants[0], 'Agent'));
  await Ticket.save(Array.from({ length: 12 }, () => Ticket.create({ tenantId: tenants[0] })));
  const claimed: string[] = [];
  await Promise.all(
    agents.map(async (agent) => {
      for (let item; (item = await flow.work.claimNext(agent));) claimed.push(item.id);
    }),
  );
  expect([claimed.length, new Set(claimed).size]).toEqual([12, 12]);
});
