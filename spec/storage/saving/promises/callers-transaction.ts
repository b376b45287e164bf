import { InvalidArgument, NotConnected, StaleState } from 'typeorm-flowchart';
import { storeOf } from '../../../../lib/runtime/store-of';
import { driver } from '../../../support/database';
import { copyOf, hooks, newOrder, newUsers, Order, User } from '../../../support/orders';
import { Meter } from './entities';
import {
  again,
  ambient,
  db,
  fail,
  gate,
  newInvoice,
  newLine,
  onServers,
  outcomes,
  rolledBack,
  trail,
  withRunner,
} from './support';

const stateOf = async (order: Order) => (await copyOf(order)).currentState;

describe("6. the caller's transaction", () => {
  it("is joined without being named, by the saving forms and by an entity's save()", async () => {
    const [ann] = await newUsers('ann');
    const [order, line] = [await newOrder(), await newLine()];
    await rolledBack(async () => {
      await order.uploadAndSave();
      await order.feedPairingWorkAndSave(ann, ann);
      await Object.assign(order, { title: 'b' }).save();
      await line.shipAndSave();
    });
    const stored = await copyOf(order);
    expect([stored.currentState, stored.title, stored.currentWorkOwners.feedPairingWork]).toEqual([
      'init',
      '',
      null,
    ]);
    expect((await again(line)).currentState).toBe('packed');
  });

  it('is the one that the manager option gives, where there is no other', async () => {
    const order = await newOrder();
    await withRunner(async (runner) => {
      ambient.runner = runner;
      await order.uploadAndSave();
      await Object.assign(order, { title: 'b' }).save();
    });
    expect(await copyOf(order)).toMatchObject({ processStatus: 'init', title: '' });
  });

  onServers("is call.manager's before the callback's, and that before the option's", async () => {
    const [named, enclosed] = [await newOrder(), await newOrder()];
    await withRunner((outer) =>
      withRunner(async ({ manager }) => {
        ambient.runner = outer;
        await db.dataSource.transaction(async () => {
          await named.uploadAndSave({ manager });
          await enclosed.uploadAndSave();
        });
      }),
    );
    expect([await stateOf(named), await stateOf(enclosed)]).toEqual(['init', 'uploaded']);
  });

  it('refuses a manager that is none', async () => {
    const attempt = (await newOrder()).uploadAndSave({ manager: {} as never });
    expect([InvalidArgument, NotConnected]).toContain(await attempt.catch((error) => error.constructor));
  });

  it("is joined by another entity's save() and reload() in a hook, and by transition.manager", async () => {
    const [order, other] = [await newOrder(), await newInvoice()];
    let read;
    hooks.enter = async (_order, { manager }) => {
      await manager!.save(User.create({ name: 'from a hook' }));
      await Object.assign(await manager!.findOneByOrFail<any>(other.constructor, { id: other.id }), {
        total: 7,
      }).save();
      await other.reload();
      read = other.total;
      fail();
    };
    await expect(order.uploadAndSave()).rejects.toThrow('planned');
    expect([read, (await again(other)).total, await User.countBy({ name: 'from a hook' })]).toEqual([
      7, 0, 0,
    ]);
  });

  it("folds a hook's save, assignment and reload of its own entity into the move", async () => {
    const [ann] = await newUsers('ann');
    const order = await newOrder();
    hooks.enter = async (entity, { to, next }) => {
      if (to === 'uploaded') return next('process');
      await entity.reload();
      await Object.assign(entity, { title: 'hooked' }).save();
      await entity.reviewAndSave(ann, ann);
    };
    await order.uploadAndSave();
    expect(await trail(order)).toEqual(['null:init', 'upload:uploaded', 'process:open']);
    expect(await copyOf(order)).toMatchObject({
      title: 'hooked',
      currentWorkOwners: { review: { assignedTo: ann } },
    });
  });

  it('stays usable after a caught failure', async () => {
    const [stale, clash, order] = [await newOrder(), await newInvoice(), await newOrder()];
    await (await copyOf(stale)).closeAndSave();
    clash.code = (await newInvoice({ code: 'used' })).code;
    await db.dataSource.transaction(async () => {
      await order.uploadAndSave();
      await expect(stale.uploadAndSave()).rejects.toThrow(StaleState);
      await expect(clash.sendAndSave()).rejects.toThrow();
      await expect(clash.save()).rejects.toThrow();
      await order.processAndSave();
    });
    expect(await trail(order)).toEqual(['null:init', 'upload:uploaded', 'process:open']);
  });

  it.each(['a callback', 'a query runner'])('has saves side by side take turns in %s', async (kind) => {
    const orders = await Order.save([1, 2, 3, 4, 5, 6].map((total) => Order.create({ total })));
    hooks.enter = async ({ total }, { manager }) => {
      await manager!.insert(User, { name: `${kind} ${total % 2}` });
      if (total % 2) fail();
    };
    const work = async (manager: any) => {
      await outcomes(
        orders.flatMap((order) => [order.uploadAndSave({ manager }), manager.insert(User, { name: kind })]),
      );
    };
    if (kind === 'a callback') await db.dataSource.transaction(work);
    else await withRunner((runner) => work(runner.manager).then(() => runner.commitTransaction()));
    const expected = ['init', 'uploaded', 'init', 'uploaded', 'init', 'uploaded'];
    expect(await Promise.all(orders.map(stateOf))).toEqual(expected);
    expect(orders.map(({ currentState }) => currentState)).toEqual(expected);
    expect(await Promise.all([`${kind} 0`, `${kind} 1`, kind].map((name) => User.countBy({ name })))).toEqual(
      [3, 0, 6],
    );
  });

  it('waits for a save that its callback did not await', async () => {
    const order = await newOrder();
    let saving!: Promise<boolean>;
    await rolledBack(() => Promise.resolve(void (saving = order.uploadAndSave())));
    await saving;
    expect([order.currentState, await stateOf(order)]).toEqual(['init', 'init']);
  });

  it.each(['without', 'with'])(
    'gives a call that starts after its end a transaction of its own, %s its manager',
    async (kind) => {
      const order = await newOrder();
      const ended = gate();
      let late!: Promise<boolean>;
      await rolledBack((manager) => {
        late = ended.opened.then(() => order.uploadAndSave(kind === 'with' ? { manager } : {}));
        return Promise.resolve();
      });
      ended.open();
      await late;
      expect(await trail(order)).toEqual(['null:init', 'upload:uploaded']);
    },
  );

  it('takes a save that follows a change of the schema, as in a migration', async () => {
    const [first, second] = [await newOrder(), await newOrder()];
    await withRunner(async (runner) => {
      await first.uploadAndSave({ manager: runner.manager });
      await runner.query('CREATE TABLE scratch (id int)');
      await second.uploadAndSave({ manager: runner.manager });
    });
    // MySQL commits before such a statement.
    const kept = driver === 'mariadb' ? 'uploaded' : 'init';
    expect([first.currentState, await stateOf(first)]).toEqual([kept, kept]);
    expect([second.currentState, await stateOf(second)]).toEqual(['init', 'init']);
  });

  onServers('sees a rival that committed after its first read', async () => {
    const order = await newOrder();
    await withRunner(async ({ manager }) => {
      const mine = await manager.findOneByOrFail(Order, { id: order.id });
      await Object.assign(order, { total: 5 }).uploadAndSave();
      await expect(mine.closeAndSave({ manager })).rejects.toThrow(StaleState);
      await manager.save(Object.assign(mine, { title: 'b' }));
      await manager.queryRunner!.commitTransaction();
    });
    expect(await copyOf(order)).toMatchObject({ processStatus: 'uploaded', title: 'b', total: 5 });
  });

  onServers('saves a copy that is newer than its first read', async () => {
    const [ticked, turnedBack] = [await new Meter().save(), await new Meter().save()];
    await withRunner(async (runner) => {
      const { manager } = runner;
      await manager.count(Meter);
      for (const meter of [ticked, turnedBack]) await Object.assign(meter, { reading: 1 }).save();
      await ticked.tickAndSave({ manager });
      await manager.save(Object.assign(turnedBack, { reading: 0 }));
      await runner.commitTransaction();
    });
    expect([ticked.version, (await again(ticked)).version, (await again(turnedBack)).reading]).toEqual([
      3, 3, 0,
    ]);
  });

  it.each(['used', 'never used'])(
    'refuses the manager of an ended transaction that was put off, and %s',
    async (kind) => {
      const order = await newOrder();
      const late = await storeOf(db.flow).transactions.run(
        async ({ manager }) => (kind === 'used' && (await manager.count(User)), manager),
        { lazy: true },
      );
      const attempts = [
        late.insert(User, { name: 'late' }),
        late.save(User.create({ name: 'late' })),
        order.uploadAndSave({ manager: late }),
      ];
      expect(await outcomes(attempts)).not.toContain('won');
      expect([await User.countBy({ name: 'late' }), await stateOf(order)]).toEqual([0, 'init']);
    },
  );

  onServers('never reports a commit of a transaction that an error has spoilt', async () => {
    const order = await newOrder();
    const committed = (hooks.afterCommit = jest.fn());
    const [outcome] = await outcomes([
      db.dataSource.transaction(async (manager) => {
        await order.uploadAndSave();
        await manager.query('SELECT nothing FROM nowhere').catch(() => undefined);
      }),
    ]);
    const expected =
      driver === 'postgres' ? ['QueryFailedError', 'init', 'init', 0] : ['won', 'uploaded', 'uploaded', 1];
    expect([outcome, order.currentState, await stateOf(order), committed.mock.calls.length]).toEqual(
      expected,
    );
  });
});
