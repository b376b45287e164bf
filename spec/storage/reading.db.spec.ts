import {
  BaseEntity,
  Column,
  DataSource,
  DeleteDateColumn,
  Entity,
  PrimaryColumn,
  PrimaryGeneratedColumn,
} from 'typeorm';
import {
  connectFlowchart,
  Flowchart,
  inState,
  InvalidArgument,
  InvalidState,
  StaleState,
  withFlow,
} from 'typeorm-flowchart';
import { START, useDatabase } from '../support/database';
import { copyOf, hooks, newOrder, newUsers, Order, User } from '../support/orders';

@Entity({ orderBy: { id: 'DESC' } })
@Flowchart({ actions: { send: { from: 'packed', to: 'sent' } } })
@Flowchart({
  chart: 'payment',
  stateColumn: 'paymentStatus',
  history: false,
  actions: { pay: { from: 'due', to: 'paid' } },
})
@Flowchart({
  chart: 'customs',
  stateColumn: 'customsStatus',
  actions: { clear: { from: 'held', to: 'free' } },
})
class Parcel extends withFlow(
  withFlow(withFlow(BaseEntity, { states: ['packed', 'sent'], actions: ['send'] }), {
    chart: 'payment',
    states: ['due', 'paid'],
    actions: ['pay'],
  }),
  { chart: 'customs', states: ['held', 'free'], actions: ['clear'] },
) {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ type: 'text', nullable: true }) processStatus!: string | null;
  @Column({ default: 'due' }) paymentStatus!: string;
  @Column({ default: 'held' }) customsStatus!: string;
  @Column({ default: '' }) town!: string;
  @DeleteDateColumn() deletedAt?: Date;
}

@Entity()
class Robot extends BaseEntity {
  @PrimaryColumn() serial!: string;
}

const db = useDatabase([Order, User, Parcel, Robot]);
const HOUR = 3_600_000;
const later = (milliseconds: number) => new Date(START.getTime() + milliseconds);
const lastOf = async (entity) => (await db.flow.history(entity)).at(-1)!;
const movesOf = async (entity, options?) =>
  (await db.flow.history(entity, options)).map(({ action, from, to }) => [action, from, to]);

/** Rows as another program left them. */
async function legacyParcels(...states: (string | null)[]) {
  await Parcel.clear();
  await Parcel.insert(states.map((processStatus) => ({ processStatus })));
  return await Parcel.find({ order: { id: 'ASC' } });
}

describe('history', () => {
  it('is empty for an entity that was never saved, and leaves out unsaved moves', async () => {
    expect(await db.flow.history(new Order())).toEqual([]);
    const order = await newOrder();
    await order.upload();
    expect(await movesOf(order)).toEqual([[null, null, 'init']]);
  });

  it('keeps the order of the moves when the clock goes back', async () => {
    const order = await newOrder();
    db.now = later(-HOUR);
    await order.uploadAndSave();
    expect((await db.flow.history(order)).map(({ at }) => at)).toEqual([START, later(-HOUR)]);
    expect(await db.flow.timeInStates(order)).toEqual({ init: 0, uploaded: 0 });
  });

  it('gives back any actor: an owner, another entity, a deleted one or a plain value', async () => {
    const [ann, gone] = await newUsers('ann', 'gone');
    const goneId = gone.id;
    const robot = await Robot.create({ serial: 'R2' }).save();
    const order = await newOrder({ processStatus: 'open' });
    const plain = ['cron', '007', 0.1 + 0.2, false, { job: 7 }];
    for (const by of [ann, robot, gone, ...plain]) await order.touchAndSave({ by } as never);
    await gone.remove();
    const actors = (await db.flow.history(order)).map(({ by }) => by);
    expect(actors).toEqual([null, ann, robot, { id: goneId }, ...plain]);
    expect(actors.slice(1, 4).map((actor) => actor?.constructor)).toEqual([User, Robot, User]);
  });

  it('scrubs secrets from the stored input at any depth, and from nothing else', async () => {
    const input = { Password: 'a', list: [{ access_token: 'b', size: 1 }], auth: { 'API-Key': { c: 1 } } };
    const seen = (hooks.enter = jest.fn());
    const order = await newOrder();
    await order.uploadAndSave({ input });
    expect((await lastOf(order)).input).toEqual({
      Password: '[scrubbed]',
      list: [{ access_token: '[scrubbed]', size: 1 }],
      auth: { 'API-Key': '[scrubbed]' },
    });
    expect(seen.mock.calls[0][1].input.Password).toBe('a');
  });

  it('stores any text, and an input that JSON cannot spell', async () => {
    const text = `'"\\ ? $1 :id {table} IN (...) é😀\r\n`;
    const shared = { n: 1 };
    const input: any = { text, odd: '\0\ud800', big: 2n ** 64n, at: START, twice: [shared, shared] };
    input.self = input;
    input.long = 'x'.repeat(100_000);
    input.deep = Array.from({ length: 50_000 }).reduce((inner) => [inner], 0);
    const order = await newOrder();
    await order.uploadAndSave({ input, note: text });
    const { note, input: stored } = (await lastOf(order)) as any;
    expect(note).toBe(text);
    expect({ ...stored, deep: stored.deep.flat(Infinity) }).toEqual({
      ...input,
      big: '18446744073709551616',
      at: START.toISOString(),
      self: '[circular]',
      deep: ['[too deep]'],
    });
  });

  it('takes a note up to its limit, and moves nothing with a longer one', async () => {
    const order = await newOrder();
    await expect(order.uploadAndSave({ note: '語'.repeat(16_001) })).rejects.toThrow('16000 characters');
    expect((await copyOf(order)).currentState).toBe('init');
    await order.uploadAndSave({ note: '語'.repeat(16_000) });
    expect((await lastOf(order)).note).toHaveLength(16_000);
  });

  it('holds every chart but one with history: false, or the one that is named', async () => {
    const parcel = await new Parcel().save();
    await parcel.payAndSave();
    await parcel.clearAndSave();
    await parcel.sendAndSave();
    expect((await db.flow.history(parcel)).map(({ chart, to }) => [chart, to])).toEqual([
      [null, 'packed'],
      ['customs', 'held'],
      ['customs', 'free'],
      [null, 'sent'],
    ]);
    expect(await movesOf(parcel, { chart: 'payment' })).toEqual([]);
    expect(await db.flow.stateAt(parcel, START, { chart: 'customs' })).toBe('free');
    await expect(movesOf(parcel, { chart: 'nope' })).rejects.toThrow('Parcel has no chart "nope"');
    await expect(movesOf(new User())).rejects.toThrow('User has no chart');
  });

  it("shows the moves of the caller's transaction", async () => {
    const order = await newOrder();
    await db.dataSource.transaction(async () => {
      await order.uploadAndSave();
      expect((await lastOf(order)).to).toBe('uploaded');
    });
  });

  it('refuses a list of keys to scrub that is none', async () => {
    const unused = Object.create(db.dataSource);
    for (const scrubKeys of ['iban', [''], [7]] as never[])
      await expect(connectFlowchart(unused, { scrubKeys })).rejects.toThrow('"scrubKeys" option');
  });
});

describe('stateAt and timeInStates', () => {
  it('tell the state to the millisecond, and add up stays until now', async () => {
    const order = await newOrder();
    db.advance('1h');
    await order.upload();
    await order.closeAndSave();
    db.advance('2h');
    await order.reopenAndSave();
    db.advance('4h');
    const at = (milliseconds: number) => db.flow.stateAt(order, later(milliseconds));
    expect(await Promise.all([-1, 0, HOUR - 1, HOUR, 3 * HOUR, 99 * HOUR].map(at))).toEqual([
      null,
      'init',
      'init',
      'closed',
      'init',
      'init',
    ]);
    expect(await db.flow.timeInStates(order)).toEqual({ init: 5 * HOUR, uploaded: 0, closed: 2 * HOUR });
  });

  it('know nothing of the time before the first recorded move', async () => {
    const [parcel] = await legacyParcels('packed');
    await Parcel.update(parcel.id, { id: 9_000 });
    const adopted = await Parcel.findOneByOrFail({ id: 9_000 });
    expect(await db.flow.timeInStates(adopted)).toEqual({});
    await adopted.sendAndSave();
    db.advance('1h');
    expect(await db.flow.stateAt(adopted, later(-1))).toBeNull();
    expect(await db.flow.timeInStates(adopted)).toEqual({ sent: HOUR });
  });

  it.each([new Date(NaN), '2026-01-05', undefined])('refuse %p as a date', async (date) => {
    await expect(db.flow.stateAt(await newOrder(), date as never)).rejects.toThrow(InvalidArgument);
  });
});

describe('inState and countByState', () => {
  it('take null and the empty text for the starting state', async () => {
    await legacyParcels(null, '', 'packed', 'sent', 'lost');
    expect(await Parcel.countBy(inState(Parcel, 'packed'))).toBe(3);
    expect(await Parcel.countBy(inState(Parcel, 'sent'))).toBe(1);
    expect(await Parcel.countBy(inState(Parcel, 'packed', 'sent'))).toBe(4);
    expect(await Parcel.countBy(inState(Parcel))).toBe(0);
    const counting = db.queriesOf(async () =>
      expect(await db.flow.countByState(Parcel)).toEqual({ packed: 3, sent: 1, lost: 1 }),
    );
    expect(await counting).toHaveLength(1);
  });

  it('count a value apart from a state that it only resembles', async () => {
    await legacyParcels('SENT', 'sent', 'sent', 'sent ');
    expect(await db.flow.countByState(Parcel)).toEqual({ packed: 0, sent: 2, SENT: 1, 'sent ': 1 });
  });

  it('combine with other conditions and charts, in find and in query builders', async () => {
    const [, inRome] = await legacyParcels(null, null, 'sent');
    await Parcel.update(inRome.id, { town: 'Rome', paymentStatus: 'paid' });
    const [packed, paid] = [inState(Parcel, 'packed'), inState(Parcel, { chart: 'payment' }, 'paid')];
    expect(await Parcel.countBy({ ...packed, town: 'Rome' })).toBe(1);
    expect(await Parcel.countBy({ ...packed, ...paid })).toBe(1);
    expect(await Parcel.countBy([paid, inState(Parcel, 'sent')])).toBe(2);
    expect(await Parcel.createQueryBuilder('p').where(packed).andWhere("p.town = ''").getCount()).toBe(1);
    expect(await db.flow.countByState(Parcel, { chart: 'payment', where: packed })).toEqual({
      due: 1,
      paid: 1,
    });
    expect((await Parcel.update(packed, { town: 'Oslo' })).affected).toBe(2);
  });

  it('leave soft-removed rows out', async () => {
    const [parcel] = await legacyParcels('sent', 'sent');
    await parcel.softRemove();
    expect(await db.flow.countByState(Parcel)).toEqual({ packed: 0, sent: 1 });
  });

  it('refuse a state that the chart lacks', () => {
    expect(() => inState(Parcel, 'paid' as never)).toThrow(InvalidState);
  });
});

describe('forceState', () => {
  it('runs no condition or hook, but is recorded, and work follows', async () => {
    const [ann] = await newUsers('ann');
    const order = await newOrder();
    const ran = jest.fn();
    Object.assign(hooks, { condition: ran, leave: ran, enter: ran, afterCommit: ran });
    await db.flow.forceState(order, 'open', { by: ann, note: 'repair' });
    expect([order.currentState, order.previousState, ran.mock.calls]).toEqual(['open', 'init', []]);
    expect(await lastOf(order)).toMatchObject({
      action: null,
      from: 'init',
      to: 'open',
      by: ann,
      note: 'repair',
    });
    await order.reviewAndSave(ann, ann);
    await db.flow.forceState(order, 'uploaded');
    expect((await copyOf(order)).currentWorkOwners.review).toBeNull();
  });

  it.each(['lost', 'x'.repeat(300)])('repairs a row that holds an unknown value (%#)', async (value) => {
    const [parcel] = await legacyParcels(value);
    await expect(parcel.sendAndSave()).rejects.toThrow(InvalidState);
    await db.flow.forceState(parcel, 'packed');
    expect(await lastOf(parcel)).toMatchObject({ from: value.slice(0, 255), to: 'packed' });
    expect(await parcel.sendAndSave()).toBe(true);
  });

  it('takes a chart, and refuses an unknown state and a stale copy', async () => {
    const parcel = await new Parcel().save();
    const stale = await Parcel.findOneByOrFail({ id: parcel.id });
    await db.flow.forceState(parcel, 'free', { chart: 'customs' });
    expect(await lastOf(parcel)).toMatchObject({ chart: 'customs', to: 'free' });
    await expect(db.flow.forceState(stale, 'held', { chart: 'customs' })).rejects.toThrow(StaleState);
    for (const state of ['free', null, undefined] as never[])
      await expect(db.flow.forceState(parcel, state)).rejects.toThrow(InvalidState);
  });
});

describe('on', () => {
  it('tells of each move after its commit, until it is stopped', async () => {
    const heard: unknown[] = [];
    const stop = db.flow.on('transition', (event) => heard.push(event));
    const parcel = new Parcel();
    await db.dataSource.transaction(async () => {
      await parcel.save();
      expect(heard).toEqual([]);
    });
    expect(heard.splice(0)).toMatchObject([{ from: null, to: 'packed' }, { to: 'due' }, { to: 'held' }]);
    const rolledBack = db.dataSource.transaction(() =>
      parcel.sendAndSave().then(() => Promise.reject(new Error('no'))),
    );
    await expect(rolledBack).rejects.toThrow('no');
    await parcel.payAndSave({ note: 'cash' });
    stop();
    await parcel.sendAndSave();
    const move = { chart: 'payment', action: 'pay', from: 'due', to: 'paid' };
    expect(heard).toEqual([{ ...move, entity: parcel, by: null, note: 'cash', input: null, at: START }]);
  });

  it("hands a listener's error to onError, and goes on to the next listener", async () => {
    const [ann] = await newUsers('ann');
    const order = await newOrder();
    const [error, heard] = [new Error('deaf'), jest.fn()];
    const stops = [db.flow.on('work', () => Promise.reject(error)), db.flow.on('work', heard)];
    await order.feedPairingWorkAndSave(ann, ann).finally(() => stops.forEach((stop) => stop()));
    expect(heard).toHaveBeenCalled();
    expect(db.errors).toEqual(heard.mock.calls.map(() => error));
  });

  it('refuses an event that does not exist', () => {
    expect(() => db.flow.on('moved' as never, jest.fn())).toThrow('transition, work, job, run');
  });
});

describe('prune', () => {
  const rowsOf = (table: string) => db.dataSource.getRepository(table).count();

  it('deletes old history and finished work in pages, and leaves the rest working', async () => {
    const [ann] = await newUsers('ann');
    db.now = later(-9 * HOUR);
    const order = await newOrder({ processStatus: 'open' });
    await order.reviewAndSave(ann, ann);
    await db.flow.forceState(order, 'uploaded');
    await order.feedPairingWorkAndSave(ann, ann);
    await db.flow.forceState(order, 'open');
    for (let move = 0; move < 1_100; move++) await order.touch();
    await order.save();
    db.now = later(-8 * HOUR);
    await order.touchAndSave();

    const assignments = await rowsOf('FlowchartAssignment');
    expect(await db.flow.prune({ before: db.now })).toEqual({ history: 1_103, work: 1, jobs: 0, runs: 0 });
    expect(await rowsOf('FlowchartAssignment')).toBeLessThan(assignments);
    expect(await movesOf(order)).toEqual([['touch', 'open', 'open']]);
    expect((await copyOf(order)).currentWorkOwners.feedPairingWork?.assignedTo).toEqual(ann);
    await order.reviewAndSave(ann, ann);
    expect((await copyOf(order)).workprocessor.delegateActions.review.workOwnersTrace).toHaveLength(1);
  });

  it.each([undefined, {}, { before: '2026' }, { before: new Date(NaN) }])('refuses %j', async (options) => {
    await expect(db.flow.prune(options as never)).rejects.toThrow('"before" must be a valid Date');
  });
});

it('refuses a misspelt option, and a class in the place of an entity', async () => {
  const other = new DataSource(db.options);
  await expect(connectFlowchart(other, { operation: [] } as never)).rejects.toThrow('no option "operation"');
  await expect(db.flow.countByState(Order, { title: 'x' } as never)).rejects.toThrow('no option "title"');
  await expect(db.flow.history(Order as never)).rejects.toThrow('an instance of Order, not the class');
});
