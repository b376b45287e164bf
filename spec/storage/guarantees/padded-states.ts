import { inState } from 'typeorm-flowchart';
import { db, PADDED } from './mapped';

describe.each(PADDED)('a char(n) state column of %p', (type) => {
  afterEach(() => type.createQueryBuilder().delete().execute());

  const load = ({ id }: { id: number }) => type.findOneByOrFail({ id });
  const insert = async (processStatus: string) =>
    load(await Object.assign(new type(), { processStatus }).save());
  const trail = async (entity: InstanceType<typeof type>) =>
    (await db.flow.history(entity)).map(({ from, to }) => `${from}>${to}`);

  it('gives its state to a loaded copy, which moves in either order of calls', async () => {
    const entity = await insert('new');
    expect([entity.currentState, entity.isNew()]).toEqual(['new', true]);
    await entity.startAndSave();
    await entity.reload();
    await entity.finish();
    await entity.save();
    expect((await load(entity)).currentState).toBe('done');
    expect(await trail(entity)).toEqual(['null>new', 'new>open', 'open>done']);
  });

  it("lets the instance that was inserted with the column's default move", async () => {
    const entity = await new type().save();
    await entity.startAndSave();
    await entity.finishAndSave();
    expect(await trail(entity)).toEqual(['null>new', 'new>open', 'open>done']);
  });

  it('records no move for a save of another column, or of the same state', async () => {
    const entity = await insert('open');
    await Object.assign(entity, { title: 'changed' }).save();
    await type.save({ id: entity.id, processStatus: 'open' });
    expect(await trail(entity)).toEqual(['null>open']);
  });

  it('names both states without padding when a copy is stale', async () => {
    const entity = await insert('new');
    await (await load(entity)).closeAndSave();
    await expect(entity.startAndSave()).rejects.toMatchObject({
      name: 'StaleState',
      expected: 'new',
      actual: 'closed',
    });
  });

  it('is found and counted by state', async () => {
    await insert('open');
    expect(await type.countBy(inState(type, 'open'))).toBe(1);
    expect(await db.flow.countByState(type)).toEqual({ new: 0, open: 1, done: 0, closed: 0, archived: 0 });
  });

  it('is moved in bulk', async () => {
    const entity = await insert('new');
    expect(await db.flow.bulk(type, 'close')).toMatchObject({ moved: 1, refused: 0, failed: 0 });
    expect(await trail(entity)).toEqual(['null>new', 'new>closed']);
  });

  it.each([1, 4])('is moved by its timer, with %i due at once', async (count) => {
    const entities: InstanceType<typeof type>[] = [];
    while (entities.length < count) entities.push(await insert('open'));
    db.advance('1 day');
    await db.flow.jobs.runDue();
    for (const entity of entities) expect(await trail(entity)).toEqual(['null>open', 'open>done']);
  });
});
