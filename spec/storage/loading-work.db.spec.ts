import {
  BaseEntity,
  Column,
  DataSource,
  Entity,
  In,
  JoinColumn,
  ManyToOne,
  PrimaryGeneratedColumn,
  VersionColumn,
} from 'typeorm';
import {
  connectFlowchart,
  InvalidDefinition,
  InvalidWorkOwner,
  NotConnected,
  withFlow,
  Workchart,
  WorkNotLoaded,
} from 'typeorm-flowchart';
import { storeOf } from '../../lib/runtime/store-of';
import { assignmentSchema, workSchema } from '../../lib/storage/tables/work-tables';
import { openDatabase, useDatabase } from '../support/database';
import { copyOf, newOrder, newUsers, Order, User } from '../support/orders';

const withWork = () => withFlow(BaseEntity, { delegates: ['check', 'sign'], owners: { user: () => User } });

@Entity()
class Mirrored extends withWork() {
  @PrimaryGeneratedColumn() id!: number;
  @VersionColumn() version!: number;
  @Column('text', { nullable: true }) assignedTo!: string | null;
  @Column('simple-json', { nullable: true }) assignedBy!: unknown;
}

@Entity()
@Workchart({ eager: false, assignedByColumn: false })
class Lazy extends withWork() {
  @PrimaryGeneratedColumn() id!: number;
  @ManyToOne(() => User, { eager: true }) @JoinColumn() assignedTo!: User;
  @Column({ default: 'mine' }) assignedBy!: string;
}

@Entity()
class Employee extends withFlow(BaseEntity, {
  delegates: ['mentor'],
  owners: { employee: (): new () => Employee => Employee },
}) {
  @PrimaryGeneratedColumn() id!: number;
}

const db = useDatabase([Order, User, Mirrored, Lazy, Employee]);

describe('eager work', () => {
  /** Stores `count` orders, each with an owner of its own, by copying the rows of one real assignment. */
  async function assignedOrders(count: number) {
    const [first] = await newUsers('first');
    const model = await newOrder();
    await model.feedPairingWorkAndSave(first, first);
    const store = storeOf(db.flow);
    const [work, assignments] = [store.table(workSchema), store.table(assignmentSchema)];
    const base = (model.id + first.id) * 100;
    const ids = Array.from({ length: count }, (_, position) => base + position);
    await store.transactions.run(async ({ runner }) => {
      const [item] = await work.select(runner, "WHERE {subjectType} = 'orders' AND {subjectId} = ?", [
        String(model.id),
      ]);
      const [assignment] = await assignments.select(runner, 'WHERE {workId} = ?', [item.id]);
      const quote = (name: string) => db.dataSource.driver.escape(name);
      await runner.query(
        `INSERT INTO ${quote('user')} (id, name) VALUES ${ids.map((id) => `(${id}, 'user ${id}')`).join()}`,
      );
      await runner.query(
        `INSERT INTO orders (id, title) VALUES ${ids.map((id) => `(${id}, 'many ${count}')`).join()}`,
      );
      await work.insert(
        runner,
        ids.map((id) => ({ ...item, id: `w${id}`, subjectId: `${id}`, ownerId: `${id}` })),
      );
      await assignments.insert(
        runner,
        ids.map((id) => ({ ...assignment, workId: `w${id}`, toId: `${id}` })),
      );
    });
    return ids;
  }
  const misowned = (orders: Order[]) =>
    orders.filter(
      ({ id, currentWorkOwners }) => currentWorkOwners.feedPairingWork?.assignedTo.name !== `user ${id}`,
    );

  it('takes as many queries for 1,000 entities as for 10, and keeps 50,000 within the limit on parameters', async () => {
    const ids = await assignedOrders(50_000);
    const counts = [];
    for (const count of [10, 1_000]) {
      const queries = await db.queriesOf(async () => {
        const orders = await Order.findBy({ id: In(ids.slice(0, count)) });
        expect([orders.length, misowned(orders)]).toEqual([count, []]);
      });
      counts.push(queries.length);
    }
    expect(counts).toEqual([3, 3]);
    const all = await Order.findBy({ title: 'many 50000' });
    expect([all.length, misowned(all)]).toEqual([50_000, []]);
  });

  it('keeps a deleted owner in the trace by id', async () => {
    const [ann, bob] = await newUsers('ann', 'bob');
    const order = await newOrder();
    await order.feedPairingWorkAndSave(bob, ann);
    await User.delete(bob.id);
    const { assignedTo, assignedBy } = (await copyOf(order)).workprocessor.delegateActions.feedPairingWork
      .workOwnersTrace[0];
    expect([assignedTo instanceof User, { ...assignedTo }, assignedBy]).toEqual([true, { id: bob.id }, ann]);
  });

  it('ends for a class that owns its own work', async () => {
    const [one, two] = await Employee.save([new Employee(), new Employee()]);
    await one.mentorAndSave(two, one);
    await two.mentorAndSave(one, two);
    const mentor = (await Employee.findOneByOrFail({ id: one.id })).currentWorkOwners.mentor?.assignedTo;
    expect(() => mentor?.currentWorkOwners).toThrow(WorkNotLoaded);
    expect((await mentor?.loadWork())?.currentWorkOwners.mentor?.assignedTo.id).toBe(one.id);
  });

  it('refuses an owner that is not saved, and stores nothing', async () => {
    const order = await newOrder();
    await expect(order.feedPairingWorkAndSave(new User(), null)).rejects.toThrow(InvalidWorkOwner);
    expect([
      order.currentWorkOwners.feedPairingWork,
      (await copyOf(order)).currentWorkOwners.feedPairingWork,
    ]).toEqual([null, null]);
  });
});

describe('eager: false', () => {
  it('throws until loadWork(), which keeps unsaved assignments', async () => {
    const [ann, bob] = await newUsers('ann', 'bob');
    const saved = new Lazy();
    await saved.checkAndSave(ann, ann);
    let lazy!: Lazy;
    expect(await db.queriesOf(async () => ([lazy] = await Lazy.findBy({ id: saved.id })))).toHaveLength(1);
    expect(() => lazy.workprocessor).toThrow(WorkNotLoaded);
    await lazy.sign(bob, ann);
    expect(() => lazy.currentWorkOwners).toThrow(WorkNotLoaded);
    await lazy.loadWork();
    expect(lazy.currentWorkOwners).toEqual({
      check: { assignedTo: ann, assignedBy: ann },
      sign: { assignedTo: bob, assignedBy: ann },
    });
  });
});

describe('the mirror columns', () => {
  it('hold the current owners as JSON, with no new version', async () => {
    const [ann, bob] = await newUsers('ann', 'bob');
    const item = await new Mirrored().save();
    await item.checkAndSave(bob, ann);
    const expected = {
      id: item.id,
      version: 1,
      assignedTo: JSON.stringify({ check: bob.id, sign: null }),
      assignedBy: { check: ann.id, sign: null },
    };
    expect([{ ...item }, { ...(await Mirrored.findOneByOrFail({ id: item.id })) }]).toEqual([
      expected,
      expected,
    ]);
  });

  it("never overwrite a value that is not the library's", async () => {
    const [ann] = await newUsers('ann');
    const item = await new Mirrored().save();
    await Mirrored.update(item.id, { assignedTo: 'the night shift' });
    await expect(item.checkAndSave(ann, ann)).rejects.toThrow('set "assignedToColumn" to false');
    expect(await Mirrored.findOneByOrFail({ id: item.id })).toMatchObject({
      assignedTo: 'the night shift',
      currentWorkOwners: { check: null },
    });
  });

  it('leave alone a relation, and a column that is switched off', async () => {
    const [ann, bob] = await newUsers('ann', 'bob');
    const lazy = Object.assign(new Lazy(), { assignedTo: ann });
    await lazy.checkAndSave(bob, bob);
    expect(await Lazy.findOneByOrFail({ id: lazy.id })).toMatchObject({
      assignedTo: ann,
      assignedBy: 'mine',
    });
  });
});

describe('connecting', () => {
  const refusal = (message: string) => ({
    constructor: InvalidDefinition,
    message: expect.stringContaining(message),
  });

  it('refuses a column that a generated name collides with, a missing state column and an unknown owner', async () => {
    @Entity()
    class Clash extends withFlow({ states: ['open'] }) {
      @PrimaryGeneratedColumn() id!: number;
    }
    await expect(openDatabase([Clash])).rejects.toMatchObject(refusal('no column "processStatus"'));
    Column('int')(Clash.prototype, 'isOpen');
    await expect(openDatabase([Clash])).rejects.toMatchObject(refusal('Clash.isOpen collides'));
    @Entity()
    class Orphan extends withFlow({ delegates: ['check'], owners: { user: () => User } }) {
      @PrimaryGeneratedColumn() id!: number;
    }
    await expect(openDatabase([Orphan])).rejects.toMatchObject(refusal('The owner "user"'));
  });

  it('shows the two lines to an entity that saves without them', async () => {
    @Entity()
    class Stray extends withWork() {}
    const setUp = {
      constructor: NotConnected,
      message: expect.stringMatching(/flowchartEntities.*connectFlowchart/s),
    };
    const stray = new Stray();
    await expect(stray.checkAndSave(new User(), null)).rejects.toMatchObject(setUp);
    await stray.check(new User(), null);
    await expect(stray.save()).rejects.toMatchObject(setUp);
    const bare = new DataSource({ ...db.options, entities: [] });
    await expect(connectFlowchart(bare)).rejects.toMatchObject(setUp);
    expect(bare.isInitialized).toBe(false);
  });
});
