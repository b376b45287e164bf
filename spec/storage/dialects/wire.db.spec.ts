import { setTimeout as sleep } from 'node:timers/promises';
import { BaseEntity, Column, Entity, PrimaryGeneratedColumn } from 'typeorm';
import { Flowchart, type Transition, withFlow, Workchart } from 'typeorm-flowchart';
import { driver, isSqlite, openDatabase, useDatabase } from '../../support/database';
import { statementsOf } from '../../support/statements';

@Entity()
class Clerk extends BaseEntity {
  @PrimaryGeneratedColumn() id!: number;
}

const UNSENDABLE = 'unsendable';
const refuse = () => {
  throw new Error('The driver cannot send this.');
};
const transformer = {
  from: (value) => value,
  to: (value) => (value === UNSENDABLE ? { toPostgres: refuse, toSqlString: refuse } : value),
};

let clerk: Clerk;
let inCondition: ((transition: Transition) => Promise<unknown>) | undefined;
let inHook: ((parcel: Parcel) => Promise<unknown>) | undefined;

@Entity()
@Flowchart({
  flowstates: { sent: { preprocess: 'prepare' } },
  actions: { send: { from: 'new', to: 'sent', condition: 'isReady' } },
})
@Workchart({})
class Parcel extends withFlow(BaseEntity, {
  states: ['new', 'sent'],
  actions: ['send'],
  delegates: ['pack', 'weigh'],
  owners: { clerk: () => Clerk },
}) {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ default: 'new' }) processStatus!: string;
  @Column({ type: 'varchar', nullable: true, unique: true, transformer }) code!: string | null;

  async isReady(transition: Transition) {
    await inCondition?.(transition);
    return true;
  }

  async prepare() {
    await inHook?.(this);
    await this.pack(clerk, clerk, { note: this.code ?? undefined });
  }
}

const db = useDatabase([Parcel, Clerk], { dataSource: isSqlite ? {} : { poolSize: 2 } });
const copyOf = ({ id }: Parcel) => Parcel.findOneByOrFail({ id });
const newParcel = async (code: string | null = null) =>
  await copyOf(await Object.assign(new Parcel(), { code }).save());

async function stored(parcel: Parcel) {
  const { currentState, code } = await copyOf(parcel);
  const work = await db.dataSource
    .getRepository('FlowchartWork')
    .find({ where: { subjectId: String(parcel.id) }, order: { position: 'ASC' } });
  const moves = (await db.flow.history(parcel)).length - 1;
  return { currentState, code, moves, work: work.map(({ delegate }) => delegate) };
}

const UNSENT = { currentState: 'new', code: null, moves: 0, work: [] };
const SENT = { currentState: 'sent', code: null, moves: 1, work: ['pack'] };

beforeAll(async () => void (clerk = await new Clerk().save()));
beforeEach(async () => {
  inCondition = inHook = undefined;
  // A connection is asked once whether it leads straight to the server, and nothing is deferred until then.
  const parcels = [await newParcel(), await newParcel()];
  await Promise.all(parcels.map((parcel) => parcel.sendAndSave()));
});

it('stores a move with an assignment in few statements, and keeps text as text', async () => {
  const parcel = await newParcel();
  const code = "'; COMMIT; END IF; -- ? $1 \\";
  parcel.code = code;
  const statements = await statementsOf(db.dataSource, () => parcel.sendAndSave());
  expect(statements).toHaveLength({ mariadb: 2, postgres: 5 }[driver] ?? 7);
  expect(await stored(parcel)).toEqual({ ...SENT, code });
});

describe.each(
  [
    ['the server', 'taken'],
    ['the driver', UNSENDABLE],
  ].slice(0, isSqlite ? 1 : 2),
)('when %s refuses a write that was not awaited', (_, code) => {
  const cause = code === UNSENDABLE ? /cannot send/ : /unique|duplicate/i;
  beforeAll(() => Parcel.upsert({ code: 'taken' }, ['code']));

  it('stores nothing, tells the cause, and can be repeated', async () => {
    const parcel = Object.assign(await newParcel(), { code });
    await expect(parcel.sendAndSave()).rejects.toThrow(cause);
    expect([parcel.currentState, await stored(parcel)]).toEqual(['new', UNSENT]);
    parcel.code = null;
    await parcel.sendAndSave();
    expect(await stored(parcel)).toEqual(SENT);
  });

  it("leaves the caller's transaction usable", async () => {
    const [before, bad, after] = [await newParcel(), await newParcel(), await newParcel()];
    bad.code = code;
    await db.dataSource.transaction('SERIALIZABLE', async () => {
      await before.sendAndSave();
      await expect(bad.sendAndSave()).rejects.toThrow(cause);
      await after.sendAndSave();
    });
    expect([await stored(before), await stored(bad), await stored(after)]).toEqual([SENT, UNSENT, SENT]);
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
        .weighAndSave(clerk, clerk)
        .then(locked)
        .then(() => mayFinish),
    );
  });
  const second = parcel.sendAndSave();
  // Only a head start: the result must be the same if the second comes later.
  await sleep(50);
  finish();
  await Promise.all([first, second]);
  expect(await stored(parcel)).toEqual({ ...SENT, work: ['weigh', 'pack'] });
});

it('sees work that a hook gave to another copy after the lock', async () => {
  const parcel = await newParcel();
  const other = await copyOf(parcel);
  inHook = () => other.weighAndSave(clerk, clerk);
  await parcel.sendAndSave();
  expect(await stored(parcel)).toEqual({ ...SENT, work: ['weigh', 'pack'] });
});

if (!isSqlite) {
  it("has begun the transaction when a condition uses the driver's connection", async () => {
    const parcel = await newParcel();
    inCondition = async ({ manager }) => {
      const connection = await manager!.queryRunner!.connect();
      const sql = `UPDATE parcel SET code = 'raw' WHERE id = ${parcel.id}`;
      await new Promise((resolve) => connection.query(sql, resolve));
      throw new Error('planned');
    };
    await expect(parcel.sendAndSave()).rejects.toThrow('planned');
    expect(await stored(parcel)).toEqual(UNSENT);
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
      await manager.insert(Clerk, { id: clerk.id });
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
