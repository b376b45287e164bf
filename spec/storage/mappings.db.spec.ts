import {
  BaseEntity,
  Column,
  type ColumnOptions,
  Entity,
  JoinColumn,
  ManyToOne,
  PrimaryColumn,
  PrimaryGeneratedColumn,
} from 'typeorm';
import { Flowchart, inState, StaleState, withFlow, Workchart } from 'typeorm-flowchart';
import { isSqlite, useDatabase } from '../support/database';

@Entity()
class Clerk extends BaseEntity {
  @PrimaryColumn() office!: string;
  @PrimaryColumn() desk!: number;
}

/** A class with these columns. Its actions that end in "Slowly" have a condition, so they take no short cut. */
function charted(table: string, columns: Record<string, PropertyDecorator[]>, states: any) {
  const [first, second, third] = Object.values(states).slice(-3);
  const [start, finish, condition] = [{ from: first, to: second }, { from: second, to: third }, () => true];
  const actions = {
    start,
    finish,
    startSlowly: { ...start, condition },
    finishSlowly: { ...finish, condition },
  };
  const names = {
    states,
    actions: Object.keys(actions),
    delegates: ['check'],
    owners: { clerk: () => Clerk },
  };
  class Row extends (withFlow(BaseEntity, names as any) as any) {}
  for (const [name, decorators] of Object.entries(columns))
    for (const decorate of decorators) decorate(Row.prototype, name);
  Workchart({})(Row as never);
  Flowchart({ actions } as never)(Row as never);
  Entity(table)(Row);
  return Row as any;
}

const WORDS = ['draft', 'open', 'done'];
enum Phase {
  Draft,
  Open,
  Done,
}

const primary = (options: ColumnOptions) => [PrimaryColumn(options as never)];
const prefixed = { to: (id?: string) => id && Number(id.slice(2)), from: (id: number) => `n-${id}` };
const uuid = (n: number) => `0000000${n}-aaaa-4bbb-8ccc-dddddddddddd`;
// TypeORM reads SQLite's integers as numbers.
const large = (n: number) => (isSqlite ? 2 ** 52 + n : String(2n ** 62n + BigInt(n)));

const KEYS: Record<string, [Record<string, PropertyDecorator[]>, (n: number) => object]> = {
  integer: [{ id: [PrimaryGeneratedColumn()] }, () => ({})],
  'integer from zero': [{ id: primary({ type: 'int' }) }, (n) => ({ id: n })],
  bigint: [{ id: primary({ type: 'bigint' }) }, (n) => ({ id: large(n) })],
  'generated bigint': [
    { id: [PrimaryGeneratedColumn({ type: isSqlite ? 'integer' : 'bigint' })] },
    () => ({}),
  ],
  'generated UUID': [{ id: [PrimaryGeneratedColumn('uuid')] }, () => ({})],
  'given UUID': [{ id: primary({ type: 'uuid' }) }, (n) => ({ id: uuid(n) })],
  text: [{ id: primary({ type: 'varchar', name: 'code' }) }, (n) => ({ id: `it's ? $1 :id "é😀" \\ ${n}` })],
  transformed: [{ id: primary({ type: 'int', transformer: prefixed }) }, (n) => ({ id: `n-${n + 1}` })],
  composite: [
    { shop: primary({ type: 'varchar' }), line: primary({ type: 'int' }) },
    (n) => ({ shop: n < 2 ? 'a,"b"' : 'c', line: n % 2 }),
  ],
  'composite with a relation': [
    {
      office: primary({ type: 'varchar' }),
      desk: primary({ type: 'int' }),
      line: primary({ type: 'int' }),
      clerk: [
        ManyToOne(() => Clerk),
        JoinColumn(['office', 'desk'].map((name) => ({ name, referencedColumnName: name }))),
      ],
    },
    (n) => ({ office: 'north', desk: 1, line: n }),
  ],
};

const enumType = isSqlite ? 'simple-enum' : 'enum';
const upper = { to: (state?: string) => state?.toUpperCase(), from: (text?: string) => text?.toLowerCase() };
const coded = {
  to: (state?: string) => (state ? WORDS.indexOf(state) * 10 : state),
  from: (code: number | null) => (code === null ? null : WORDS[code / 10]),
};

/** The column, the states, and what the database holds for the second state. */
const STATES: Record<string, [ColumnOptions, unknown, string]> = {
  varchar: [{ type: 'varchar', name: 'status' }, WORDS, 'open'],
  'varchar with a transformer': [{ type: 'varchar', transformer: upper }, WORDS, 'OPEN'],
  'varchar of numbers': [{ type: 'varchar' }, Phase, '1'],
  enum: [{ type: enumType, enum: WORDS }, WORDS, 'open'],
  'enum with a transformer': [
    { type: enumType, enum: ['DRAFT', 'OPEN', 'DONE'], transformer: upper },
    WORDS,
    'OPEN',
  ],
  'enum of numbers': [{ type: enumType, enum: Phase }, Phase, '1'],
  integer: [{ type: 'int' }, Phase, '1'],
  'integer with a transformer': [{ type: 'int', transformer: coded }, WORDS, '10'],
};

const mappings = [
  ...Object.entries(KEYS).map(([name, [columns, key]], position) => ({
    name: `a key that is ${name}`,
    Row: charted(
      `key${position}`,
      { ...columns, processStatus: [Column({ type: 'varchar', nullable: true })] },
      WORDS,
    ),
    key,
    states: WORDS,
    stored: 'open',
  })),
  ...Object.entries(STATES).map(([name, [options, states, stored]], position) => ({
    name: `a state column of ${name}`,
    Row: charted(
      `state${position}`,
      { id: [PrimaryGeneratedColumn()], processStatus: [Column({ ...options, nullable: true })] },
      states,
    ),
    key: () => ({}),
    states: Object.values(states as object).slice(-3),
    stored,
  })),
];
const cases = mappings.flatMap((mapping) => [
  { ...mapping, path: 'fast', start: 'start', finish: 'finish' },
  { ...mapping, path: 'full', start: 'startSlowly', finish: 'finishSlowly' },
]);

const db = useDatabase([Clerk, ...mappings.map(({ Row }) => Row)]);
let clerk: Clerk;
beforeAll(async () => {
  clerk = await Clerk.create({ office: 'north', desk: 1 }).save();
});

const copyOf = (row) =>
  row.constructor.findOneByOrFail(db.dataSource.getMetadata(row.constructor).getEntityIdMap(row));
const movesOf = async (row) => (await db.flow.history(row)).map(({ from, to }) => [from, to]);

it.each(cases)(
  'moves, assigns, finds, counts and forgets rows with $name, on the $path path',
  async (given) => {
    const { Row, key, stored, start, finish } = given;
    await Row.createQueryBuilder().delete().execute();
    const [draft, open, done] = given.states as [never, never, never];
    const rows: any[] = [];
    for (const n of [0, 1, 2]) rows.push(await Object.assign(new Row(), key(n)).save());
    const [first, second, third] = rows;

    const rival = await copyOf(first);
    await first.processActionAndSave(start, { by: clerk });
    await expect(rival.processActionAndSave(start)).rejects.toThrow(StaleState);
    await first.checkAndSave(clerk, clerk);
    await second.processAction(start);
    await Row.save([second, third]);
    const loaded = await copyOf(first);
    expect(loaded.currentState).toBe(open);
    expect(loaded.currentWorkOwners.check).toEqual({ assignedTo: clerk, assignedBy: clerk });
    expect((await copyOf(second)).currentWorkOwners.check).toBeNull();
    expect((await db.flow.history(loaded))[1]).toMatchObject({ from: draft, to: open, by: clerk });

    const raw = await Row.createQueryBuilder('row').select('row.processStatus', 'state').getRawMany();
    expect(raw.filter(({ state }) => String(state) === stored)).toHaveLength(2);
    expect(await Row.countBy(inState(Row, draft))).toBe(1);
    expect(await Row.countBy(inState(Row, open))).toBe(2);
    expect(await db.flow.countByState(Row)).toEqual({ [draft]: 1, [open]: 2, [done]: 0 });

    expect(await db.flow.bulk(Row, finish as never)).toEqual({
      moved: 2,
      refused: 1,
      conflicted: 0,
      failed: 0,
      errors: [],
    });
    expect(await db.flow.countByState(Row)).toEqual({ [draft]: 1, [open]: 0, [done]: 2 });
    expect(await movesOf(second)).toEqual([
      [null, draft],
      [draft, open],
      [open, done],
    ]);

    const id = db.dataSource.getMetadata(Row).getEntityIdMap(first);
    await first.reload();
    let row = first;
    // A later row with its key inherits nothing, also where the library never saw the first one go.
    for (const remove of [() => row.remove(), () => Row.delete(id)]) {
      await remove();
      row = await Object.assign(new Row(), id).save();
      expect(await movesOf(row)).toEqual([[null, draft]]);
      expect((await copyOf(row)).workprocessor.delegateActions.check.workOwnersTrace).toEqual([]);
      await row.processAction(start);
      await row.checkAndSave(clerk, clerk);
    }
    expect(db.errors).toEqual([]);
  },
);
