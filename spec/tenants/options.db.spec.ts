import {
  BaseEntity,
  BeforeInsert,
  Column,
  Entity,
  type EntityManager,
  JoinColumn,
  ManyToOne,
  PrimaryColumn,
  PrimaryGeneratedColumn,
} from 'typeorm';
import { Flowchart, type FlowOptions, withFlow, Workchart } from 'typeorm-flowchart';
import { operation } from 'typeorm-flowchart/operations';
import { openDatabase, type SpecDatabase, useDatabase } from '../support/database';
import { clearTables, itemsOf } from '../work/support';
import { helpdesk } from './helpdesk';
import { statementsOfDay } from './working-day';

describe('connecting', () => {
  const { entities } = helpdesk('int');

  it.each<[FlowOptions, RegExp]>([
    [{ tenant: 'tenant_id' }, /"tenant_id", and no charted class has a column of that name\. Give the name/],
    [{ tenant: true as never }, /must name the column that holds the tenant/],
    [{ inTenant: () => undefined }, /must name the column that holds the tenant/],
  ])('fails on %p, with the remedy', async (flow, message) => {
    await expect(openDatabase(entities, { flow })).rejects.toThrow(message);
  });
});

describe('the statements of a day', () => {
  async function statementsWith(flow: FlowOptions, check?: (db: SpecDatabase) => Promise<unknown>) {
    const application = helpdesk('int');
    const db = await openDatabase(application.entities, { flow });
    try {
      const statements = await statementsOfDay(db.flow, application, () => db.advance('1 day'));
      await check?.(db);
      return statements;
    } finally {
      await db.close();
    }
  }

  it('are the same with "tenant" as without, where nothing shows or takes one', async () => {
    const without = await statementsWith({}, async ({ flow }) => {
      const shown = [
        await flow.work.list({ status: 'completed' }),
        await flow.jobs.list(),
        await flow.runs.list(),
      ];
      for (const { items } of shown) expect(items[0]).not.toHaveProperty('tenant');
      await expect(flow.runs.list({ tenant: 1 })).rejects.toThrow(/needs the "tenant" option/);
    });
    expect(await statementsWith({ tenant: 'tenantId' })).toEqual(without);
  });
});

@Entity()
class Company extends BaseEntity {
  @PrimaryColumn('int') id!: number;
}

const audit = operation('audit').waitFor('done');

@Entity()
@Flowchart({
  flowstates: { sent: { after: { wait: '1 hour', action: 'check' } } },
  actions: {
    send: { from: 'new', to: 'sent' },
    check: { from: 'sent', to: 'checked', run: () => db.flow.runs.launch(audit) },
  },
})
@Workchart({ delegates: { write: { during: 'new' } } })
class Offer extends withFlow(BaseEntity, {
  states: ['new', 'sent', 'checked'],
  actions: ['send', 'check'],
  delegates: ['write'],
  owners: { company: () => Company },
}) {
  @PrimaryGeneratedColumn() id!: number;
  @Column('varchar') processStatus = 'new';
  @Column('int', { name: 'company_id', default: 3 }) companyId!: number;
  @ManyToOne(() => Company) @JoinColumn({ name: 'company_id' }) company!: Company;
  companyOnInsert?: number;

  @BeforeInsert()
  setCompany() {
    if (this.companyOnInsert) this.companyId = this.companyOnInsert;
  }
}

let db: SpecDatabase;
const entered: unknown[] = [];
let refusal: Error | undefined;

async function inTenant(tenant: unknown, manager: EntityManager) {
  if (refusal) throw refusal;
  entered.push(tenant);
  await manager.query('SELECT 42');
}

describe.each([{}, { inTenant }])('a tenant that is also a relation, with the options %p', (options) => {
  const own = useDatabase([Company, Offer], { flow: { tenant: 'companyId', ...options } });
  const tenants = async () => (await itemsOf(db, { order: 'oldest' })).map(({ tenant }) => tenant);
  let companies: Company[];

  beforeEach(async () => {
    db = own;
    await Offer.createQueryBuilder().delete().execute();
    await clearTables(db);
    companies = await Company.save([1, 2, 3].map((id) => Company.create({ id })));
  });

  it('reaches the work from the relation, a listener or the default of the column', async () => {
    await Object.assign(new Offer(), { company: companies[0] }).save();
    await Object.assign(new Offer(), { companyOnInsert: 2 }).save();
    await new Offer().save();
    expect(await tenants()).toEqual(['1', '2', '3']);
  });

  it('is changed through the relation too', async () => {
    const offer = await Offer.create({ companyId: 1 }).save();
    await Object.assign(offer, { company: companies[1] }).save();
    expect((await Offer.findOneByOrFail({ id: offer.id })).companyId).toBe(2);
    expect(await tenants()).toEqual(['2']);
  });

  it("goes to the runs that a hook launches, also among other tenants' rows", async () => {
    await Offer.save([1, 2].map((companyId) => Offer.create({ companyId })));
    await db.flow.bulk(Offer, 'send');
    db.advance('1 hour');
    await db.flow.jobs.runDue();
    await Offer.save([1, 2].map((companyId) => Offer.create({ companyId, processStatus: 'sent' })));
    await db.flow.bulk(Offer, 'check');
    expect((await db.flow.runs.list()).items.map(({ tenant }) => tenant).sort()).toEqual([
      '1',
      '1',
      '2',
      '2',
    ]);
  });

  if (!('inTenant' in options)) return;

  it('is given to "inTenant" first in the transaction of each write', async () => {
    const offer = Offer.create({ companyId: 2 });
    const writes = [
      () => offer.save(),
      async () => await db.flow.work.claimNext(companies[0]),
      () => offer.sendAndSave(),
      () => db.flow.runs.launch(audit, { offer }),
      () => offer.remove(),
    ];
    for (const write of writes) {
      entered.length = 0;
      const statements = await db.queriesOf(write);
      expect(entered).toEqual([2]);
      expect(statements[statements.indexOf('SELECT 42') - 1]).toMatch(/^(BEGIN|START|SET) .*TRANSACTION/);
      expect(statements.at(-1)).toBe('COMMIT');
    }
  });

  it("is not set again in the caller's own transaction", async () => {
    entered.length = 0;
    await db.dataSource.transaction((manager) => Offer.create({ companyId: 2 }).sendAndSave({ manager }));
    expect(entered).toEqual([]);
  });

  it('stores nothing if "inTenant" throws', async () => {
    refusal = new Error('Suspended');
    await expect(Offer.create({ companyId: 2 }).save()).rejects.toThrow('Suspended');
    refusal = undefined;
    expect(await Offer.count()).toBe(0);
  });
});
