import { IsString } from 'class-validator';
import {
  BaseEntity,
  ChildEntity,
  Column,
  DeleteDateColumn,
  Entity,
  In,
  IsNull,
  ManyToOne,
  MoreThan,
  OneToMany,
  PrimaryColumn,
  PrimaryGeneratedColumn,
  TableInheritance,
  Unique,
  VersionColumn,
} from 'typeorm';
import {
  Flowchart,
  inState,
  InvalidAction,
  InvalidArgument,
  InvalidInput,
  InvalidState,
  InvalidTransition,
  withFlow,
} from 'typeorm-flowchart';
import { START, useDatabase } from '../support/database';
import { copyOf, hooks, newOrder, newUsers, Order, User } from '../support/orders';

class Reason {
  @IsString() text!: string;
}

/** No hook and no condition, so its rows move without being loaded. */
@Entity()
@Flowchart({
  actions: {
    shelve: { from: '*', to: 'shelved' },
    lend: { from: 'new', to: 'lent' },
    scrap: { from: 'new', to: 'shelved' },
  },
})
class Book extends withFlow(BaseEntity, {
  states: ['new', 'lent', 'shelved'],
  actions: ['shelve', 'lend', 'scrap'],
  inputs: { scrap: Reason },
}) {
  @PrimaryColumn() shelf!: number;
  @PrimaryColumn() place!: number;
  @Column({ type: 'varchar', nullable: true, name: 'status' }) processStatus!: string | null;
  @VersionColumn({ default: 1 }) version!: number;
  @DeleteDateColumn() deletedAt?: Date;
  @OneToMany(() => Tag, (tag) => tag.book, { eager: true }) tags!: Tag[];
}

@Entity()
class Tag extends BaseEntity {
  @PrimaryGeneratedColumn() id!: number;
  @Column() word!: string;
  @ManyToOne(() => Book, { onDelete: 'CASCADE' }) book!: Book;
}

/** Two seats of one row cannot both be taken. */
@Entity()
@Unique(['line', 'processStatus'])
@Flowchart({ actions: { take: { from: 'free', to: 'taken' } } })
class Seat extends withFlow(BaseEntity, { states: ['free', 'taken'], actions: ['take'] }) {
  @PrimaryColumn() id!: number;
  @Column() line!: number;
  @Column({ default: 'free' }) processStatus!: string;
}

@Entity()
@TableInheritance({ column: { type: 'varchar', name: 'kind' } })
@Flowchart({ actions: { post: { from: 'written', to: 'posted' } } })
class Letter extends withFlow(BaseEntity, { states: ['written', 'posted'], actions: ['post'] }) {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ default: 'written' }) processStatus!: string;
}

@ChildEntity()
@Flowchart({ actions: { post: { from: 'written', to: 'posted', condition: () => false } } })
class Draft extends Letter {}

@ChildEntity()
class Card extends Letter {}

const db = useDatabase([Order, User, Book, Tag, Seat, Letter, Draft, Card]);
const NONE = { moved: 0, refused: 0, conflicted: 0, failed: 0, errors: [] };
const historyRows = () => db.dataSource.getRepository('FlowchartHistory');

beforeEach(async () => {
  for (const type of [Order, Book, 'FlowchartHistory'])
    await db.dataSource.createQueryBuilder().delete().from(type).execute();
});

async function books(states: (string | null)[]) {
  const rows = states.map((processStatus, n) => ({ shelf: Math.floor(n / 7), place: n % 7, processStatus }));
  await db.dataSource.createQueryBuilder().insert().into(Book).values(rows).updateEntity(false).execute();
}
const many = (count: number, state = 'new') => Array<string>(count).fill(state);
const book = (place: number) => Book.findOneByOrFail({ shelf: 0, place });

async function orders(...titles: string[]) {
  const made: Order[] = [];
  for (const title of titles) made.push(await newOrder({ title }));
  return made;
}

describe('with nothing to run for a row', () => {
  it('moves pages of rows with a few statements, and passes each row once', async () => {
    await books([...many(1_100), ...many(1_000, 'lent'), null, '']);
    const progress: number[] = [];
    const queries = await db.queriesOf(async () => {
      const result = await db.flow.bulk(Book, 'lend', { onProgress: ({ moved }) => progress.push(moved) });
      expect(result).toEqual({ ...NONE, moved: 1_102, refused: 1_000 });
    });
    expect(progress).toEqual([1_000, 1_100, 1_102]);
    expect(queries.length).toBeLessThan(30);
    expect(await db.flow.countByState(Book)).toEqual({ new: 0, lent: 2_102, shelved: 0 });
    expect(await historyRows().count()).toBe(1_102);
  });

  it('stores what the saving form stores', async () => {
    const [ann] = await newUsers('ann');
    const call = { by: ann, note: "it's ? $1", input: { text: 'torn', token: 'x' } };
    await books(many(2));
    await (await book(0)).scrapAndSave(call);
    await db.flow.bulk(Book, 'scrap', { ...call, where: { place: 1 } });
    const [single, bulk] = [await book(0), await book(1)];
    expect({ ...bulk, place: 0 }).toEqual({ ...single, version: 2 });
    expect(await db.flow.history(bulk)).toEqual(await db.flow.history(single));
    expect(await db.flow.history(bulk)).toMatchObject([{ from: 'new', to: 'shelved', by: ann, at: START }]);
  });

  it('loads only the rows that need it', async () => {
    await books([...many(200), 'lent', 'shelved', 'burnt']);
    const queries = await db.queriesOf(async () =>
      expect(await db.flow.bulk(Book, 'shelve')).toEqual({
        ...NONE,
        moved: 202,
        failed: 1,
        errors: [{ id: { shelf: 28, place: 6 }, error: expect.any(InvalidState) }],
      }),
    );
    expect(queries.length).toBeLessThan(40);
  });

  it('finds the row that breaks a constraint, also inside a transaction, and moves the others', async () => {
    await Seat.insert([1, 2, 3].map((id) => ({ id, line: id })));
    await Seat.insert({ id: 4, line: 2, processStatus: 'taken' });
    expect(await db.dataSource.transaction(() => db.flow.bulk(Seat, 'take'))).toEqual({
      ...NONE,
      moved: 2,
      refused: 1,
      failed: 1,
      errors: [{ id: 2, error: expect.objectContaining({ name: 'QueryFailedError' }) }],
    });
    expect(await historyRows().count()).toBe(2);
  });

  it('moves each row once between two callers', async () => {
    await books(many(300));
    const results = await Promise.all([db.flow.bulk(Book, 'lend'), db.flow.bulk(Book, 'lend')]);
    expect(results[0].moved + results[1].moved).toBe(300);
    expect(results.map(({ moved, refused, conflicted }) => moved + refused + conflicted)).toEqual([300, 300]);
    expect([await historyRows().count(), await Book.countBy({ version: 2 })]).toEqual([300, 300]);
  });

  it('tells a listener of each row', async () => {
    await books(many(3));
    const heard = jest.fn();
    const stop = db.flow.on('transition', heard);
    await db.flow.bulk(Book, 'lend').finally(stop);
    expect(heard.mock.calls.map(([{ entity }]) => entity.place)).toEqual([0, 1, 2]);
  });

  it("is undone with the caller's transaction", async () => {
    await books(many(3));
    const attempt = db.dataSource.transaction(async () => {
      expect((await db.flow.bulk(Book, 'lend')).moved).toBe(3);
      throw new Error('changed my mind');
    });
    await expect(attempt).rejects.toThrow('changed my mind');
    expect([await Book.countBy({ processStatus: 'new' }), await historyRows().count()]).toEqual([3, 0]);
  });

  it('lets the event loop turn, so that a signal from outside can stop it', async () => {
    await books(many(1_001));
    const controller = new AbortController();
    const onProgress = () => void setImmediate(() => controller.abort());
    const result = await db.flow.bulk(Book, 'lend', { signal: controller.signal, onProgress });
    expect(result).toEqual({ ...NONE, moved: 1_000 });
    expect(await db.flow.bulk(Book, 'lend', { signal: controller.signal })).toEqual(NONE);
  });
});

describe('where', () => {
  it('takes alternatives, operators and relations, and passes over soft-removed rows', async () => {
    await books([...many(5), null]);
    const tagged = await book(0);
    await Tag.save(['red', 'rare'].map((word) => Tag.create({ word, book: tagged })));
    await Book.getRepository().softDelete({ shelf: 0, place: 4 });
    const where = [
      { tags: { word: In(['red', 'rare']) } },
      { place: MoreThan(2) },
      { processStatus: IsNull() },
    ];
    expect(await db.flow.countByState(Book, { where })).toEqual({ new: 3, lent: 0, shelved: 0 });
    expect(await db.flow.bulk(Book, 'lend', { where })).toEqual({ ...NONE, moved: 3 });
    expect((await Book.findBy(inState(Book, 'lent'))).map(({ place }) => place).sort()).toEqual([0, 3, 5]);
  });

  it('matches no row when it is an empty list', async () => {
    await books(many(1));
    expect(await db.flow.bulk(Book, 'lend', { where: [] })).toEqual(NONE);
  });

  it.each([
    [{ where: { place: undefined } }, 'where.place is undefined'],
    [{ where: [{ place: 1 }, { tags: { word: null } }] }, 'where.1.tags.word is null'],
    [{ where: null }, 'must be an object or a list'],
    [{ where: 'place = 1' }, 'must be an object or a list'],
    [{ place: 1 }, 'has no option "place"'],
  ])('refuses %j, which would match every row', async (options, message) => {
    await books(many(1));
    await expect(db.flow.bulk(Book, 'lend', options as never)).rejects.toThrow(message);
    expect((await book(0)).currentState).toBe('new');
  });

  it('keeps to a child class, and gives each row the chart of its own class', async () => {
    await Letter.save([new Letter(), new Draft(), new Card(), new Card()]);
    expect(await db.flow.countByState(Card)).toEqual({ written: 2, posted: 0 });
    expect(await db.flow.bulk(Card, 'post')).toEqual({ ...NONE, moved: 2 });
    expect(await db.flow.bulk(Letter, 'post')).toEqual({ ...NONE, moved: 1, refused: 3 });
    expect(await db.flow.countByState(Draft)).toEqual({ written: 1, posted: 0 });
  });
});

describe('with conditions and hooks', () => {
  it('runs them for each row, and one bad row stops no other', async () => {
    const [ann] = await newUsers('ann');
    const [good, , broken, last] = await orders('good', 'refused', 'broken', 'last');
    const error = new Error('broken');
    hooks.condition = ({ title }) => title !== 'refused';
    hooks.enter = (order) => (order.title === 'broken' ? Promise.reject(error) : (order.total = 5));
    const committed = (hooks.afterCommit = jest.fn());
    expect(await db.flow.bulk(Order, 'upload', { by: ann })).toEqual({
      ...NONE,
      moved: 2,
      refused: 1,
      failed: 1,
      errors: [{ id: broken.id, error }],
    });
    expect(committed.mock.calls.map(([{ id }]) => id)).toEqual([good.id, last.id]);
    expect(await copyOf(last)).toMatchObject({ processStatus: 'uploaded', total: 5 });
    expect((await db.flow.history(good))[1]).toMatchObject({ action: 'upload', by: ann });
  });

  it('has work follow', async () => {
    const [ann] = await newUsers('ann');
    const order = await newOrder({ processStatus: 'open' });
    await order.reviewAndSave(ann, ann);
    await db.flow.bulk(Order, 'close');
    expect((await copyOf(order)).currentWorkOwners.review).toBeNull();
  });

  it('leaves a row that someone moved or removed meanwhile, whether or not it was loaded yet', async () => {
    await Order.insert(Array.from({ length: 103 }, () => ({ title: '' })));
    const ids = (await Order.find({ order: { id: 'ASC' } })).map(({ id }) => id);
    hooks.afterCommit = async () => {
      delete hooks.afterCommit;
      await Order.update([ids[1], ids[101]], { processStatus: 'open' });
      await Order.delete([ids[2], ids[102]]);
    };
    const result = await db.flow.bulk(Order, 'close', { where: inState(Order, 'init') });
    expect(result).toEqual({ ...NONE, moved: 99, conflicted: 4 });
    expect(await Order.countBy({ processStatus: 'open' })).toBe(2);
  });

  it("reports a hook's illegal move on another entity as a failure", async () => {
    const [order] = await orders('parent');
    const child = await newOrder({ processStatus: 'closed' });
    hooks.enter = () => child.closeAndSave();
    expect((await db.flow.bulk(Order, 'close', { where: { id: order.id } })).errors).toEqual([
      { id: order.id, error: expect.any(InvalidTransition) },
    ]);
  });

  it('stops before the next row on a signal', async () => {
    await orders('a', 'b', 'c');
    const controller = new AbortController();
    hooks.enter = ({ title }) => title === 'b' && controller.abort();
    expect(await db.flow.bulk(Order, 'close', { signal: controller.signal })).toEqual({ ...NONE, moved: 2 });
  });

  it('counts every failure, and keeps the first hundred errors', async () => {
    await books(many(101, 'burnt'));
    const { failed, errors } = await db.flow.bulk(Book, 'lend');
    expect([failed, errors.length]).toEqual([101, 100]);
  });
});

it('refuses once what is wrong for every row', async () => {
  await books(many(1));
  await expect(db.flow.bulk(Book, 'burn' as never)).rejects.toThrow(InvalidAction);
  await expect(db.flow.bulk(Book, 'scrap')).rejects.toThrow(InvalidInput);
  await expect(db.flow.bulk(Book, 'lend', { note: 7 as never })).rejects.toThrow(InvalidArgument);
  await expect(db.flow.bulk(Book, 'lend', { by: new User() })).rejects.toThrow('Save it first');
});
