import { Column, Entity, type EntityManager, PrimaryColumn } from 'typeorm';
import { Flowchart, withFlow, Workchart } from 'typeorm-flowchart';
import { createConsole } from 'typeorm-flowchart/console';
import { operation } from 'typeorm-flowchart/operations';
import { routes } from '../../lib/console/routes';
import { driver, isPooled, useDatabase } from '../support/database';
import { type Client, clientOf } from './client';

/* Every id and text of a tenant has the tenant's name in it, but for the ids that the library draws. */

@Entity('members')
class Member {
  @PrimaryColumn('varchar') id!: string;
  @Column('varchar', { nullable: true }) tenantId!: string | null;
}

@Entity('supervisors')
class Supervisor {
  @PrimaryColumn('varchar') id!: string;
}

function fail({ id }: { id?: string }): never {
  throw new Error(`It failed for ${id}`);
}

const WORK = {
  workowners: { member: { groups: () => ['support'], deadline: '1h' } },
  delegates: { handle: { during: 'open', group: 'support', actions: ['close'] } },
} as const;
const NAMES = {
  states: ['open', 'closed'],
  actions: ['close'],
  delegates: ['handle'],
  owners: { member: () => Member },
} as const;

@Entity('cases')
@Flowchart({
  flowstates: { closed: { background: fail } },
  actions: { close: { from: 'open', to: 'closed' } },
})
@Workchart(WORK)
class Case extends withFlow(NAMES) {
  @PrimaryColumn('varchar') id!: string;
  @Column({ default: 'open' }) processStatus!: string;
  @Column('varchar') tenantId!: string;
  @Column('varchar') title = 'Printer';
}

@Entity('bulletins')
@Flowchart({ actions: { close: { from: 'open', to: 'closed' } } })
@Workchart(WORK)
class Bulletin extends withFlow(NAMES) {
  @PrimaryColumn('varchar') id!: string;
  @Column({ default: 'open' }) processStatus!: string;
}

/** By the part of the address that they follow. */
type Ids = Record<'records' | 'work' | 'runs' | 'jobs', string[]>;
const allOf = (ids: Ids) => Object.values(ids).flat();

const review = operation('review')
  .assign('sign', { group: 'support' })
  .step('send', () => fail({}));

// PgBouncer passes no role on, and policies do not bind the superuser that it connects as.
const isSecured = driver === 'postgres' && !isPooled;
const inTenant = (tenant: string, manager: EntityManager) =>
  manager.query("SELECT set_config('app.tenant', $1, true)", [tenant]);

describe.each(isSecured ? [false, true] : [false])('with row level security %s,', (secured) => {
  const db = useDatabase([Member, Supervisor, Case, Bulletin], {
    dataSource: secured ? { extra: { options: '-c role=pg_database_owner' } } : {},
    flow: { tenant: 'tenantId', operations: [review], jobs: { attempts: 1 }, ...(secured && { inTenant }) },
  });

  const within = <T>(tenant: string, work: (manager: EntityManager) => Promise<T>) =>
    db.dataSource.transaction(async (manager) => {
      if (secured) await inTenant(tenant, manager);
      return await work(manager);
    });
  const save = <T extends object>(tenantId: string, type: new () => T, id: string) =>
    within(tenantId, (manager) => manager.save(Object.assign(new type(), { id, tenantId })));

  const as = (user: unknown) =>
    clientOf(
      createConsole(db.flow, {
        basePath: '/flow',
        authenticate: () => user,
        authorize: () => true,
        search: { Case: ['title'] },
      }),
    );

  /** A record, an item, a job and a run in every status that a route needs. */
  async function fill(tenant: string) {
    const { work, runs, jobs } = db.flow;
    const [ann, bob] = [
      await save(tenant, Member, `${tenant}-ann`),
      await save(tenant, Member, `${tenant}-bob`),
    ];
    const ids: Ids = { records: [], work: [], runs: [], jobs: [] };
    for (const name of ['offered', 'held', 'stranded', 'closed', 'lost']) {
      const entity = await save(tenant, Case, `${tenant}-${name}`);
      const { id } = (await work.list({ entity })).items[0]!;
      if (name === 'held') await work.claim(id, ann);
      if (name === 'stranded') await work.complete(id, ann);
      if (name === 'closed') await work.complete(id, bob, { action: 'close', note: tenant });
      ids.records.push(entity.id);
      if (name !== 'lost') ids.work.push(id);
    }
    await within(tenant, (manager) =>
      manager.update(Case, `${tenant}-lost`, { processStatus: `${tenant}-state` }),
    );
    for (const key of ['waiting', 'paused', 'failed']) {
      const { id } = await runs.launch(review, { customer: tenant }, { key, tenant });
      await jobs.runDue();
      const workId = (await runs.get(id))!.position[0]!.workId!;
      if (key === 'paused') await runs.pause(id);
      if (key === 'failed') await work.complete(workId, ann);
      ids.runs.push(id);
      if (key === 'waiting') ids.work.push(workId);
    }
    await runs.schedule(review, '0 0 1 1 *', { key: `${tenant}-yearly`, tenant });
    await jobs.runDue();
    for (const status of ['failed', 'scheduled'] as const)
      ids.jobs.push((await jobs.list({ tenant, status })).items[0]!.id);
    return { ann, bob, ids };
  }

  type Tenant = Awaited<ReturnType<typeof fill>>;
  let north: Tenant;
  let south: Tenant;
  let alone: Awaited<ReturnType<typeof readAll>>;

  const QUERIES = [
    ...['status=completed', 'status=scheduled', 'state=open', 'q=Printer', 'q=south-held', 'id=south-held'],
    ...['owner=south-ann', 'key=waiting', 'only=lent', 'class=Case&group=support', 'tenant=south'],
  ];

  /** Each route's addresses for these ids. A new kind of route or of parameter is given them all. */
  function addresses(method: string, ids: Ids) {
    const known = { class: ['Case'], action: ['close'], delegate: ['handle'], name: ['reminder'] };
    return routes
      .filter((route) => route.method === method && route.guard.permission !== 'anyone')
      .flatMap(({ path: route }) =>
        [...route.matchAll(/:(\w+)/g)]
          .reduce(
            (paths, [part, name]) =>
              paths.flatMap((path) =>
                (
                  (known[name!] ??
                    ids[route.split('/').find((part) => part in ids)!] ??
                    allOf(ids)) as string[]
                ).map((value) => path.replace(part, value)),
              ),
            [route],
          )
          .map((path) => ({ route, path, isById: allOf(ids).some((id) => path.includes(id)) })),
      );
  }

  async function readAll(who: Client, ids: Ids) {
    const answers = [];
    for (const { route, path, isById } of addresses('GET', ids)) {
      for (const query of isById || route.includes('openapi') ? [''] : ['', ...QUERIES]) {
        const { status, text } = await who.send(`${path}?since=2026-01-01&${query}`);
        // Each page draws a key for its forms.
        answers.push({
          route,
          path,
          query,
          isById,
          status,
          text: text.replace(/name="(once|token)" value=".*?"/g, ''),
        });
      }
    }
    return answers;
  }

  /** Posts to every route, with one body that has the members of them all. */
  async function postAll(who: Client, ids: Ids, to: string) {
    const body = {
      to,
      operation: 'review',
      key: 'waiting',
      name: 'go',
      source: 'name: reminder\nversion: 2\nsteps:\n  - sleep: 2h\n',
      tenant: 'south',
    };
    const form: [string, string][] = [
      ...Object.entries(body),
      ['input.priority', '7'],
      ['back', '/check'],
      ...ids.work.map((id): [string, string] => ['items', id]),
    ];
    const answers = [];
    for (const { route, path, isById } of addresses('POST', ids)) {
      const { status, text } = await (route.startsWith('/api')
        ? who.post(path, { ...body, items: ids.work, changes: { priority: 7 } })
        : who.submit(path, form));
      answers.push({ route, path, isById, status, text });
    }
    return answers;
  }

  const stored = (tenant: string) =>
    within(tenant, async (manager) => {
      const tables: object[][] = [await manager.find('FlowchartDefinition')];
      for (const { target, propertiesMap } of db.dataSource.entityMetadatas) {
        const column = ['tenant', 'tenantId'].find((name) => name in propertiesMap);
        if (column)
          tables.push(await manager.find(target, { where: { [column]: tenant }, order: { id: 'ASC' } }));
      }
      return JSON.stringify(tables);
    });

  /** What a request named itself may come back, as in "No case has the id …". */
  function leaks(answers: { path: string; query?: string; text: string }[], name: string, { ids }: Tenant) {
    return answers.flatMap(({ path, query = '', text }) =>
      [name, ...allOf(ids)]
        .filter((secret) => text.includes(secret) && !(path + query).includes(secret))
        .map((secret) => `${path}?${query} ${secret}`),
    );
  }
  const statusesById = (answers: { isById: boolean; status: number }[]) => [
    ...new Set(answers.filter(({ isById }) => isById).map(({ status }) => status)),
  ];

  beforeAll(async () => {
    for (const table of secured ? ['members', 'cases'] : [])
      await db.dataSource.query(`
        ALTER TABLE ${table} ENABLE ROW LEVEL SECURITY, FORCE ROW LEVEL SECURITY;
        CREATE POLICY own ON ${table} USING ("tenantId" = current_setting('app.tenant', true))`);
    await db.flow.definitions.save('name: reminder\nsteps:\n  - sleep: 1h\n');
    north = await fill('north');
    alone = await readAll(as(north.ann), north.ids);
    south = await fill('south');
  }, 120_000);

  test('every page and every GET is the same beside another tenant as alone', async () => {
    const beside = await readAll(as(north.ann), north.ids);
    expect(beside.filter((answer, place) => answer.text !== alone[place]!.text).slice(0, 1)).toEqual([]);
    expect(leaks(beside, 'south', south)).toEqual([]);

    const answered = new Set(beside.filter(({ status }) => status === 200).map(({ route }) => route));
    expect(addresses('GET', north.ids).filter(({ route }) => !answered.has(route))).toEqual([]);
    const report = (await as(north.ann).send('/api/sla')).body;
    expect([report.completed, report.stays]).toMatchObject([3, [{ state: 'open', count: 1 }]]);
    expect(db.errors).toEqual([]);
  }, 120_000);

  test('the walk has every operation of the OpenAPI document', async () => {
    const walked = ['GET', 'POST'].flatMap((method) =>
      addresses(method, north.ids).map(({ route }) => `${method} ${route}`),
    );
    const { paths } = (await as(north.ann).send('/api/openapi.json')).body;
    const documented = Object.entries<object>(paths).flatMap(([path, item]) =>
      Object.keys(item).map((method) => `${method.toUpperCase()} ${path.replace(/\{(\w+)\}/g, ':$1')}`),
    );
    expect(walked).toEqual(expect.arrayContaining(documented));
  });

  test('a user with no tenant sees nothing and changes nothing', async () => {
    const nobody = as(Object.assign(new Member(), { id: 'nobody', tenantId: null }));
    const [before, ids] = [await stored('south'), south.ids];
    const read = await readAll(nobody, ids);
    expect([...leaks(read, 'south', south), ...leaks(read, 'north', north)]).toEqual([]);
    expect(statusesById([...read, ...(await postAll(nobody, ids, south.bob.id))])).toEqual([404]);
    expect((await nobody.send('/')).text).toContain('You have no tenant');
    expect((await nobody.send('/api/sla')).body).toMatchObject({ completed: 0, groups: [], stays: [] });
    expect([await stored('south'), (await db.flow.runs.list()).items.length, db.errors]).toEqual([
      before,
      6,
      [],
    ]);
  }, 120_000);

  test("another tenant's ids answer 404, and no post changes what is theirs or gives them work", async () => {
    const [ann, before] = [as(north.ann), await stored('south')];
    const read = await readAll(ann, south.ids);
    expect(leaks(read, 'south', south)).toEqual([]);
    expect(statusesById([...read, ...(await postAll(ann, south.ids, north.bob.id))])).toEqual([404]);

    const own = await postAll(ann, north.ids, south.bob.id);
    const giving = own.filter(({ route, isById }) => isById && /(reassign|lend|:delegate)$/.test(route));
    expect(giving.filter(({ status }) => status < 400)).toEqual([]);
    expect(own.filter(({ status }) => status === 500)).toEqual([]);
    expect([await stored('south'), db.errors]).toEqual([before, []]);
  }, 120_000);

  test('a tenant does its own work, and its runs and keys are its own', async () => {
    const ann = as(north.ann);
    const { id } = await save('north', Case, 'north-new');
    const [{ id: workId }] = (await ann.send(`/api/records/Case/${id}`)).body.work;
    const steps: [string, object?][] = [
      [`/work/${workId}/reassign`, { to: north.bob.id }],
      [`/work/${workId}/update`, { changes: { priority: 2 } }],
      [`/work/${workId}/reassign`, { to: north.ann.id }],
      [`/work/${workId}/complete`],
      [`/records/Case/${id}/tasks/handle`, { to: north.bob.id }],
      [`/records/Case/${id}/actions/close`],
    ];
    for (const [path, body] of steps)
      expect([path, (await ann.post(`/api${path}`, body)).status]).toEqual([path, 200]);

    const launch = async (tenantId: string) => {
      const user = Object.assign(new Member(), { id: 'moved', tenantId });
      const { body } = await as(user).post(
        '/api/runs',
        { operation: 'review', key: 'k' },
        { 'idempotency-key': 'same' },
      );
      return (await db.flow.runs.get(body.id))?.tenant;
    };
    expect([await launch('north'), await launch('south')]).toEqual(['north', 'south']);
  });

  test('a user with no tenant column sees all, unless it is a plain object that has the property', async () => {
    const boss = as(await db.dataSource.manager.save(Object.assign(new Supervisor(), { id: 'boss' })));
    const runIds = async (who: Client) => (await who.send('/api/runs?key=waiting')).body.items.length;
    const users = [
      { name: 'root' },
      { name: 'token', tenantId: 'south' },
      { name: 'token', tenantId: undefined },
    ];
    expect(await Promise.all([boss, ...users.map(as)].map(runIds))).toEqual([2, 2, 1, 0]);
    expect(
      (await boss.post('/api/definitions', { source: 'name: other\nsteps:\n  - sleep: 1h\n' })).status,
    ).toBe(200);
    expect((await boss.send(`/work/${south.ids.work[1]}`)).text).toContain('south-ann');
    // Outside a tenant, the policies hide the application's rows.
    expect((await boss.send('/api/check')).text.includes('south-state')).toBe(!secured);
  });

  test("a shared class's work is in each tenant's inbox, and names nobody of another", async () => {
    const entity = await save('south', Bulletin, 'news');
    const { id } = (await db.flow.work.list({ entity })).items[0]!;
    const ann = as(north.ann);
    expect((await ann.send('/api/work')).text).toContain(id);
    expect((await as(south.ann).post(`/api/work/${id}/claim`)).status).toBe(200);
    for (const path of [
      `/api/work/${id}`,
      `/api/work/${id}/candidates`,
      '/records/Bulletin/news',
      '/records/Bulletin',
    ]) {
      const { status, text } = await ann.send(path);
      expect([path, status, text.includes('south')]).toEqual([path, 200, false]);
    }
  });
});
