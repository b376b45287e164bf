import { setTimeout as sleep } from 'node:timers/promises';
import { driver, isMysql, isPooled, isSqlite, openDatabase, useDatabase } from '../../support/database';
import { statementsOf } from '../../support/statements';
import {
  CLERK,
  Clerk,
  copyOf,
  during,
  newParcel,
  Parcel,
  SENT,
  stored,
  UNSENDABLE,
  UNSENT,
  warmUp,
} from './parcels';

const db = useDatabase([Parcel, Clerk], { dataSource: isSqlite ? {} : { poolSize: 2 } });
beforeAll(() => newParcel('taken'));
beforeEach(warmUp);

it('stores a move with an assignment in few statements, and keeps text as text', async () => {
  const parcel = await newParcel();
  const code = "'; COMMIT; END IF; -- ? $1 \\";
  parcel.code = code;
  const sent = await statementsOf(db.dataSource, () => parcel.sendAndSave());
  expect(sent).toHaveLength({ mariadb: isMysql ? 9 : 2, postgres: isPooled ? 5 : 3 }[driver] ?? 8);
  expect(await stored(db, parcel)).toEqual({ ...SENT, code });
});

describe.each(
  [
    ['the server', 'taken'],
    ['the driver', UNSENDABLE],
  ].slice(0, isSqlite ? 1 : 2),
)('when %s refuses one of several writes', (_, code) => {
  const cause = code === UNSENDABLE ? /cannot send/ : /unique|duplicate/i;

  it('stores nothing, tells the cause, and can be repeated', async () => {
    const parcel = Object.assign(await newParcel(), { code });
    await expect(parcel.sendAndSave()).rejects.toThrow(cause);
    expect([parcel.currentState, await stored(db, parcel)]).toEqual(['new', UNSENT]);
    parcel.code = null;
    await parcel.sendAndSave();
    expect(await stored(db, parcel)).toEqual(SENT);
  });

  it("leaves the caller's transaction usable", async () => {
    const [before, bad, after] = [await newParcel(), await newParcel(), await newParcel()];
    bad.code = code;
    await db.dataSource.transaction('SERIALIZABLE', async () => {
      await before.sendAndSave();
      await expect(bad.sendAndSave()).rejects.toThrow(cause);
      await after.sendAndSave();
    });
    expect([await stored(db, before), await stored(db, bad), await stored(db, after)]).toEqual([
      SENT,
      UNSENT,
      SENT,
    ]);
  });
});

it('keeps both of two first assignments when one waits for the lock of the other', async () => {
  const parcel = await newParcel();
  const rival = await copyOf(parcel);
  let finish = () => {};
  const mayFinish = new Promise<void>((resolve) => (finish = resolve));
  let first: Promise<unknown> | undefined;
  await new Promise<void>((locked) => {
    first = db.dataSource.transaction(() =>
      rival
        .weighAndSave(CLERK, CLERK)
        .then(locked)
        .then(() => mayFinish),
    );
  });
  const second = parcel.sendAndSave();
  // Only a head start: the result must be the same if the second comes later.
  await sleep(50);
  finish();
  await Promise.all([first, second]);
  expect(await stored(db, parcel)).toEqual({ ...SENT, work: ['weigh', 'pack'] });
});

it('sees work that a hook gave to another copy after the lock', async () => {
  const parcel = await newParcel();
  const other = await copyOf(parcel);
  during.hook = () => other.weighAndSave(CLERK, CLERK);
  await parcel.sendAndSave();
  expect(await stored(db, parcel)).toEqual({ ...SENT, work: ['weigh', 'pack'] });
});

if (!isSqlite) {
  it('commits a write that had to wait for a lock', async () => {
    const parcel = Object.assign(await newParcel(), { code: 'wanted' });
    const rival = db.dataSource.createQueryRunner();
    await rival.startTransaction();
    await rival.query("INSERT INTO parcel (code) VALUES ('wanted')");
    const sending = parcel.sendAndSave();
    await sleep(200);
    await rival.rollbackTransaction();
    await sending;
    // On the rival's connection, which sees only what is committed.
    expect(await rival.manager.countBy(Parcel, { code: 'wanted' })).toBe(1);
    await rival.release();
  });

  it("has begun the transaction when a condition uses the driver's connection", async () => {
    const parcel = await newParcel();
    during.condition = async ({ manager }) => {
      const connection = await manager!.queryRunner!.connect();
      const sql = `UPDATE parcel SET code = 'raw' WHERE id = ${parcel.id}`;
      await new Promise((resolve) => connection.query(sql, resolve));
      throw new Error('planned');
    };
    await expect(parcel.sendAndSave()).rejects.toThrow('planned');
    expect(await stored(db, parcel)).toEqual(UNSENT);
  });

  it("keeps the driver's connection inside the transaction when it is taken beside a query", async () => {
    const parcel = await newParcel();
    during.condition = async ({ manager }) => {
      const sql = `UPDATE parcel SET code = 'raw' WHERE id = ${parcel.id}`;
      let last: Promise<unknown> | undefined;
      const raw = async () => {
        const connection = await manager!.queryRunner!.connect();
        // The second waits for the first, since pg is dropping its queue of statements.
        const send = () => new Promise((resolve) => connection.query(sql, resolve));
        await (last = last ? last.then(send) : send());
      };
      await Promise.all([manager!.query('SELECT 1'), raw(), raw()]);
      throw new Error('planned');
    };
    await expect(parcel.sendAndSave()).rejects.toThrow('planned');
    expect(await stored(db, parcel)).toEqual(UNSENT);
  });

  it('works over a runner whose query another package has wrapped', async () => {
    const parcel = await newParcel();
    const { driver: own } = db.dataSource;
    const create = own.createQueryRunner.bind(own);
    const spy = jest.spyOn(own, 'createQueryRunner').mockImplementation((mode) => {
      const runner = create(mode);
      const query = runner.query.bind(runner);
      runner.query = (...statement) => sleep(1).then(() => query(...statement));
      return runner;
    });
    await parcel.sendAndSave().finally(() => spy.mockRestore());
    expect(await stored(db, parcel)).toEqual(SENT);
  });

  it('sends begin and commit by themselves, and prepares nothing, behind a proxy', async () => {
    const proxied = await openDatabase([Parcel, Clerk], { dataSource: { poolSize: 1 } });
    try {
      const { manager } = proxied.dataSource;
      const runner = proxied.dataSource.createQueryRunner();
      const connection = await runner.connect();
      // A proxy greets with an id of its own making.
      connection[driver === 'postgres' ? 'processID' : 'threadId'] = -1;
      await runner.release();
      await manager.insert(Clerk, { id: CLERK.id });
      const parcel = await manager.save(new Parcel());
      const statements = await statementsOf(proxied.dataSource, () => parcel.sendAndSave({ manager }));
      expect(statements.map(({ sql }) => sql)).toEqual(
        expect.arrayContaining(['START TRANSACTION', 'COMMIT']),
      );
      if (driver === 'postgres')
        expect(await manager.query('SELECT name FROM pg_prepared_statements')).toEqual([]);
    } finally {
      await proxied.close();
      for (const type of [Parcel, Clerk]) type.useDataSource(db.dataSource);
    }
  });
}
