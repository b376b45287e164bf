import { InvalidArgument, NotFound, WorkForbidden } from 'typeorm-flowchart';
import type { AmqpInstruction } from 'typeorm-flowchart/amqp';
import { operation } from 'typeorm-flowchart/operations';
import { handleDelivery } from '../../lib/integrations/amqp/handle-delivery';
import { useDatabase } from '../support/database';
import { clearTables } from '../work/support';
import { helpdesk, TENANTS } from './helpdesk';

const { Ticket, Note, entities, hire, open } = helpdesk('varchar');
const [acme, globex] = TENANTS.varchar;

const wait = operation<{ value?: unknown }>('wait').waitFor('go');
const tell = operation('tell').step('tell', ({ tenant }) => ({ seen: tenant ?? null }));
const parent = operation('parent').step('launch', async () => ({
  child: (await db.flow.runs.launch(tell)).id,
}));

const db = useDatabase(entities, { flow: { tenant: 'tenantId', operations: [wait, tell, parent] } });
beforeEach(() => clearTables(db));

const tenantsOf = (rows: readonly { tenant?: string }[]) => rows.map(({ tenant }) => tenant);

describe('the tenant of a run', () => {
  it('is that of the entity whose state launches it, and its jobs and items carry it', async () => {
    const [ann, bob] = [await hire(acme, 'Ann'), await hire(globex, 'Bob')];
    await open(acme, 'Printer', 'closed');
    await db.flow.jobs.runDue();
    db.advance('1 hour');
    await db.flow.jobs.runDue();

    const [item] = (await db.flow.work.list({ for: ann })).items;
    expect(item).toMatchObject({ delegate: 'call', tenant: acme, subject: { tenant: acme } });
    expect(await db.flow.work.count({ for: bob })).toBe(0);
    await expect(db.flow.work.complete(item.id, bob)).rejects.toThrow(WorkForbidden);
    await db.flow.work.complete(item.id, ann);
    await db.flow.jobs.runDue();

    expect((await db.flow.runs.list()).items).toMatchObject([{ status: 'completed', tenant: acme }]);
    expect(new Set(tenantsOf((await db.flow.jobs.list()).items))).toEqual(new Set([acme]));
    expect(await Note.countBy({ tenantId: acme })).toBe(2);
  });

  it('is that of an entity anywhere in its input, or the one that it is given, or none', async () => {
    const { runs } = db.flow;
    const value = [{ deep: await hire(globex, 'Bob') }];
    expect((await runs.launch(wait, { value })).tenant).toBe(globex);
    expect((await runs.launch(wait, {}, { tenant: acme })).tenant).toBe(acme);
    expect(await runs.launch(wait, {})).not.toHaveProperty('tenant');
  });

  it('cannot be two tenants, nor be guessed from an entity that was loaded without it', async () => {
    const { runs } = db.flow;
    const [ours, theirs] = [await open(acme, 'Ours'), await open(globex, 'Theirs')];
    await expect(runs.launch(wait, { value: [ours, theirs] })).rejects.toThrow(/"value".*another tenant/);
    await expect(runs.launch(wait, { value: theirs }, { tenant: acme })).rejects.toThrow(InvalidArgument);
    const value = await Ticket.findOneOrFail({ where: { id: ours.id }, select: { id: true } });
    await expect(runs.launch(wait, { value })).rejects.toThrow(/loaded without its tenant/);
    expect((await runs.list()).items).toEqual([]);
  });

  it('reaches its steps, the runs that they launch, its reruns and its events', async () => {
    const { runs, jobs } = db.flow;
    const heard = new Set<unknown>();
    const stop = db.flow.on('run', ({ tenant }) => void heard.add(tenant));
    const { id } = await runs.launch(parent, {}, { tenant: acme, key: 'once' });
    await jobs.runDue();
    expect(await runs.rerun(id, 'launch')).toMatchObject({ tenant: acme, key: 'once' });
    await jobs.runDue();
    stop();

    const child = { tenant: acme, status: 'completed', data: { seen: acme } };
    expect((await runs.list({ operation: tell, tenant: acme })).items).toMatchObject([child, child]);
    expect([...heard]).toEqual([acme]);
    expect((await runs.launch(tell)).tenant).toBeUndefined();
  });

  it('is kept with a recorded call', async () => {
    const entity = await open(acme, 'Printer');
    const [first, second] = [
      await tell.call({ entity }, { record: db.flow }),
      await tell.call({}, { record: db.flow, tenant: globex }),
    ];
    expect((await db.flow.runs.list({ tenant: acme })).items).toMatchObject([{ id: first.runId }]);
    expect(await db.flow.runs.get(second.runId!)).toMatchObject({ tenant: globex, data: { seen: globex } });
  });

  it('hides an entity in its data that has since gone to another tenant', async () => {
    const ticket = await open(acme, 'Printer');
    const { id } = await db.flow.runs.launch(wait, { value: ticket });
    await Object.assign(ticket, { tenantId: globex, title: 'Secret' }).save();
    const { value } = (await db.flow.runs.get(id, { tenant: acme }))!.data;
    expect(value).toMatchObject({ id: ticket.id });
    expect(value).not.toMatchObject({ title: 'Secret' });
  });

  it('keeps a step from being assigned to a person of another tenant', async () => {
    const bob = await hire(globex, 'Bob');
    const ask = operation('ask').assign('answer', { to: () => bob });
    const run = await db.flow.runs.launch(ask, {}, { tenant: acme });
    expect(run.error?.message).toMatch(/another tenant/);
    expect(await db.flow.work.count()).toBe(0);
  });
});

describe("a run's key", () => {
  it.each(['order-17', 'é'.repeat(255)])(
    'counts within a tenant, and reads back as it was given',
    async (key) => {
      const { runs } = db.flow;
      const launchAll = async () => [
        await runs.launch(wait, {}, { key, tenant: acme }),
        await runs.launch(wait, {}, { key, tenant: globex }),
        await runs.launch(wait, {}, { key }),
      ];
      const launched = await launchAll();
      await runs.launch(wait, {}, { key: 'other', tenant: acme });
      expect(launched.map((run) => [run.key, run.tenant])).toEqual(
        [acme, globex, undefined].map((one) => [key, one]),
      );
      expect(await launchAll()).toEqual(launched);
      expect((await runs.list({ key, tenant: globex })).items).toEqual([launched[1]]);
      expect((await runs.list({ key })).items).toEqual([...launched].reverse());
      expect((await runs.kill(launched[0].id)).key).toBe(key);
    },
  );

  it('gives one run to rivals in one tenant', async () => {
    const launch = () => db.flow.runs.launch(wait, {}, { key: 'k', tenant: acme });
    const [first, second] = await Promise.all([launch(), launch()]);
    expect(first.id).toBe(second.id);
  });
});

describe('a call that names a tenant', () => {
  it("finds no other tenant's run, nor one without a tenant, and changes neither", async () => {
    const { runs } = db.flow;
    const call = { tenant: acme };
    for (const run of [await runs.launch(wait, {}, { tenant: globex }), await runs.launch(wait, {})]) {
      const { id } = run;
      expect(await runs.get(id, call)).toBeNull();
      const attempts = [
        () => runs.history(id, call),
        () => runs.wait(id, { ...call, for: 'waiting' }),
        () => runs.signal(id, 'go', {}, call),
        () => runs.pause(id, call),
        () => runs.resume(id, call),
        () => runs.cancel(id, call),
        () => runs.kill(id, call),
        () => runs.fail(id, { code: 'no' }, call),
        () => runs.retry(id, call),
        () => runs.rerun(id, 'go', call),
      ];
      for (const attempt of attempts) await expect(attempt()).rejects.toThrow(NotFound);
      expect(await runs.get(id)).toEqual(run);
    }
    expect((await runs.list(call)).items).toEqual([]);
  });

  it('acts on its own runs, and keeps their history from others', async () => {
    const { runs } = db.flow;
    const call = { tenant: acme };
    const { id } = await runs.launch(wait, {}, call);
    await runs.signal(id, 'go', {}, call);
    expect((await runs.wait(id, call)).status).toBe('completed');
    expect(await runs.history(id, call)).toHaveLength(1);
    await expect(runs.history(id, { tenant: globex })).rejects.toThrow(NotFound);
  });

  it('may come from the route of an AMQP message', async () => {
    const delivery = { content: Buffer.alloc(0), fields: {}, properties: {} } as never;
    const receive = (instruction: AmqpInstruction) =>
      handleDelivery(db.flow.runs, delivery, { queue: 'in', route: () => instruction });
    await receive({ launch: wait, input: {}, tenant: acme });
    const [{ id }] = (await db.flow.runs.list({ tenant: acme })).items;
    await expect(receive({ run: id, signal: 'go', tenant: globex })).rejects.toThrow(NotFound);
    await expect(receive({ run: id, fail: { code: 'no' }, tenant: globex })).rejects.toThrow(NotFound);
    await receive({ run: id, signal: 'go', tenant: acme });
    expect((await db.flow.runs.get(id))?.status).toBe('completed');
  });

  it('lists, gets, retries and cancels only its own jobs', async () => {
    const { jobs } = db.flow;
    await open(acme, 'Ours');
    await open(globex, 'Theirs');
    const { items } = await jobs.list({ tenant: globex, status: 'scheduled' });
    expect(tenantsOf(items)).toEqual([globex, globex]);
    expect((await jobs.list()).items).toHaveLength(4);
    const [{ id }] = items;
    expect(await jobs.get(id, { tenant: acme })).toBeNull();
    await expect(jobs.retry(id, { tenant: acme })).rejects.toThrow(NotFound);
    await expect(jobs.cancel(id, { tenant: acme })).rejects.toThrow(NotFound);
    expect(await jobs.get(id, { tenant: globex })).toEqual(items[0]);
    expect((await jobs.cancel(id, { tenant: globex })).status).toBe('cancelled');
  });

  it.each([undefined, null, {}])(
    'refuses %p, where leaving it out would cover all tenants',
    async (value) => {
      const call = { tenant: value as never };
      await expect(db.flow.runs.list(call)).rejects.toThrow(/must be the key of a tenant/);
      await expect(db.flow.jobs.list(call)).rejects.toThrow(/must be the key of a tenant/);
      await expect(db.flow.jobs.get('x', call)).rejects.toThrow(/must be the key of a tenant/);
    },
  );
});

describe("a tenant's schedule", () => {
  it('has a key of its own, and gives its tenant to its jobs and runs', async () => {
    const { runs, jobs } = db.flow;
    const entity = await open(globex, 'Theirs', 'inTurn');
    expect(await runs.schedule(tell, '0 * * * *', { tenant: acme })).toMatchObject({
      key: 'tell',
      tenant: acme,
    });
    await runs.schedule(tell, '0 * * * *', { input: { entity } });
    await runs.schedule(tell, '0 0 1 1 *');
    expect(await runs.schedules()).toHaveLength(3);
    expect(await runs.schedules({ tenant: globex })).toMatchObject([{ key: 'tell', tenant: globex }]);
    expect((await jobs.list({ tenant: acme })).items).toMatchObject([{ kind: 'schedule', name: 'tell' }]);

    db.advance('1 hour');
    await jobs.runDue();
    for (const tenant of [acme, globex])
      expect((await runs.list({ tenant })).items).toMatchObject([{ data: { seen: tenant } }]);

    expect(await runs.unschedule('tell', { tenant: acme })).toBe(true);
    expect(await runs.unschedule('tell', { tenant: acme })).toBe(false);
    expect(await runs.unschedule('tell')).toBe(true);
    expect(tenantsOf(await runs.schedules())).toEqual([globex]);
  });
});
