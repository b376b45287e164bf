import { In } from 'typeorm';
import { db, KEYS } from './mapped';

const TABLES = ['FlowchartHistory', 'FlowchartWork', 'FlowchartJob'];

describe.each(KEYS)('an entity whose key is $name', ({ type, table, key, timerIsLost }) => {
  const subject = { subjectType: table };
  let made = 0;

  afterEach(async () => {
    await type.createQueryBuilder().delete().execute();
    for (const name of TABLES) await db.dataSource.manager.delete(name, subject);
  });

  /** The only row of its table: the instance that was saved, and one that was loaded. */
  async function insert() {
    const id = key(++made);
    const saved = await Object.assign(new type(), { id, processStatus: 'open' }).save();
    const [loaded] = await type.find();
    expect(loaded.id).not.toEqual(id);
    return { id, saved, loaded };
  }

  const trail = async (entity: InstanceType<typeof type>) =>
    (await db.flow.history(entity)).map(({ to }) => to);

  async function left() {
    const { manager } = db.dataSource;
    return {
      states: (await type.find()).map(({ processStatus }) => processStatus),
      openWork: await manager.countBy('FlowchartWork', { ...subject, status: In(['offered', 'assigned']) }),
      timers: await manager.countBy('FlowchartJob', { ...subject, status: In(['scheduled', 'failed']) }),
    };
  }
  const DONE = { states: ['done'], openWork: 0, timers: 0 };

  async function fireTimers() {
    db.advance('1 day');
    await db.flow.jobs.runDue();
  }

  it.each(['loaded', 'saved'] as const)(
    'has one history, and its work and timer end, when the instance that was %s moves',
    async (mover) => {
      const copies = await insert();
      await copies[mover].finishAndSave();
      expect(await left()).toEqual(DONE);
      expect(await trail(copies.loaded)).toEqual(['open', 'done']);
      expect(await trail(copies.saved)).toEqual(['open', 'done']);
    },
  );

  it('has one history, and its work ends, when its timer fires', async () => {
    const { loaded } = await insert();
    await fireTimers();
    expect([await left(), await trail(loaded)]).toEqual([DONE, ['open', 'done']]);
  });

  it('has one history, and its work and timer end, when it is moved in bulk', async () => {
    const { loaded } = await insert();
    expect(await db.flow.bulk(type, 'finish')).toMatchObject({ moved: 1 });
    expect([await left(), await trail(loaded)]).toEqual([DONE, ['open', 'done']]);
  });

  it('leaves no work or timer when a loaded copy is removed', async () => {
    await (await insert()).loaded.remove();
    expect(await left()).toEqual({ ...DONE, states: [] });
  });

  describe('with rows that an earlier version stored under the spelling that it was given', () => {
    async function insertAsBefore() {
      const copies = await insert();
      const subjectId = copies.id instanceof Date ? copies.id.toISOString() : copies.id;
      for (const name of TABLES) await db.dataSource.manager.update(name, subject, { subjectId });
      return copies;
    }

    it('gives that history to an instance that spells the key so', async () => {
      const { id } = await insertAsBefore();
      expect(await trail(Object.assign(new type(), { id }))).toEqual(['open']);
    });

    it('ends that work and timer when such an instance moves', async () => {
      const { id, saved } = await insertAsBefore();
      await Object.assign(saved, { id }).finishAndSave();
      expect([await left(), await trail(saved)]).toEqual([DONE, ['open', 'done']]);
    });

    if (timerIsLost) return;

    it('fires that timer', async () => {
      await insertAsBefore();
      await fireTimers();
      expect(await left()).toMatchObject({ states: ['done'], timers: 0 });
    });
  });
});
