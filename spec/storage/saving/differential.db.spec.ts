import { DataSource, type EntityManager } from 'typeorm';
import { driver, useDatabase } from '../../support/database';
import { createDatabase, type ScratchDatabase } from '../../support/servers';
import { family } from './differential/entities';
import { fullPost, SCENARIOS } from './differential/scenarios';

type Family = ReturnType<typeof family>;

const [charted, twin] = [family(true), family(false)];
const db = useDatabase(charted.entities);
let scratch: ScratchDatabase;
let plain: DataSource;

beforeAll(async () => {
  scratch = await createDatabase(driver);
  plain = await new DataSource({
    ...scratch.options,
    entities: twin.entities,
    synchronize: true,
  }).initialize();
});
afterAll(() => plain.destroy().then(() => scratch.drop()));

const LONG_AGO = new Date('2001-01-01T00:00:00Z');
const STAGES = ['Insert', 'Update', 'Remove', 'SoftRemove', 'Recover'].flatMap((verb) => [
  `before${verb}`,
  `after${verb}`,
]);

/** Plain data. Of a time that the database chose, only that it is recent can be the same on both sides. */
function picture(value: unknown) {
  const isRecent = (key: string, time: any) =>
    /^(created|updated|deleted)At$/.test(key) && new Date(time).getFullYear() > 2020;
  return JSON.parse(JSON.stringify(value ?? null, (key, part) => (isRecent(key, part) ? 'recent' : part)));
}

function subscriberFor(events: unknown[]) {
  const paths = (members?: { propertyPath: string }[]) => members?.map(({ propertyPath }) => propertyPath);
  // TypeORM's stored list lacks soft-removed children. Ours has them, as it does all that the copy left unchanged.
  const storedAt = (stage: string, stored?: object) =>
    stage.endsWith('Recover') ? { ...stored, remarks: undefined } : stored;
  const note =
    (stage: string) =>
    ({ metadata, entity, databaseEntity, updatedColumns, updatedRelations, queryRunner }: any) =>
      void events.push(
        picture([
          stage,
          metadata.tableName,
          entity,
          storedAt(stage, databaseEntity),
          paths(updatedColumns),
          paths(updatedRelations),
          queryRunner.data,
        ]),
      );
  return Object.fromEntries(STAGES.map((stage) => [stage, note(stage)]));
}

async function rowsOf(manager: EntityManager) {
  const tables = [];
  for (const table of ['post_tag', 'remark', 'post', 'tag', 'author']) {
    tables.push(await manager.query(`SELECT * FROM ${table} ORDER BY 1, 2`));
    await manager.query(`DELETE FROM ${table}`);
  }
  return picture(tables);
}

async function play(side: Family, dataSource: DataSource, name: string, way: string, subscribed: boolean) {
  const { manager } = dataSource;
  const { id } = await manager.save(Object.assign(fullPost(side), { updatedAt: LONG_AGO }));
  const post = await manager.findOneOrFail(side.Post, {
    where: { id },
    relations: { author: true, topic: true, tags: true, remarks: true },
    order: { tags: { id: 'ASC' }, remarks: { id: 'ASC' } },
  });
  const bare = await manager.findOneByOrFail(side.Post, { id });
  const store = async (entity: any) => {
    if (way === 'save()') await manager.save(entity);
    else
      await (side.charted
        ? entity.publishAndSave()
        : manager.save(Object.assign(entity, { processStatus: 'live' })));
    return entity;
  };
  side.events.length = 0;
  if (subscribed) dataSource.subscribers.push(subscriberFor(side.events));
  const outcome = await SCENARIOS[name]({ ...side, manager, post, bare, store })
    .then(picture, (error) => ({ error: error.message }))
    .finally(() => dataSource.subscribers.splice(0));
  return { outcome, events: [...side.events], rows: await rowsOf(manager) };
}

describe.each([
  ['the saving form', 'no subscriber'],
  ['the saving form', 'a subscriber'],
  ['save()', 'a subscriber'],
])('%s, with %s, does what TypeORM does for the uncharted twin', (way, kind) => {
  it.each(Object.keys(SCENARIOS))('%s', async (name) => {
    const [actual, expected] = await Promise.all([
      play(charted, db.dataSource, name, way, kind === 'a subscriber'),
      play(twin, plain, name, way, kind === 'a subscriber'),
    ]);
    expect({ ...expected.outcome }).not.toHaveProperty('error');
    expect(actual).toEqual(expected);
  });
});

it('takes the short ways where there is no subscriber, so the above has compared them', async () => {
  const { manager } = db.dataSource;
  const load = async () =>
    manager.findOneByOrFail<any>(charted.Post, { id: (await manager.save(new charted.Post())).id });
  const [unchanged, changed] = [await load(), Object.assign(await load(), { title: 'b' })];
  const readsFirst = (queries: string[]) =>
    queries
      .slice(
        0,
        queries.findIndex((sql) => /UPDATE .post. SET/.test(sql)),
      )
      .filter((sql) => sql.startsWith('SELECT'));
  expect(readsFirst(await db.queriesOf(() => unchanged.publishAndSave()))).toHaveLength(0);
  expect(readsFirst(await db.queriesOf(() => changed.publishAndSave()))).toHaveLength(0);
});
