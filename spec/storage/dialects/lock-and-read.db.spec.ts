import {
  BaseEntity,
  Column,
  DataSource,
  Entity,
  type EntityManager,
  PrimaryColumn,
  PrimaryGeneratedColumn,
} from 'typeorm';
import { Flowchart, TransactionConflict, withFlow, Workchart } from 'typeorm-flowchart';
import { entityStateOf } from '../../../lib/mixin/entity-state';
import { driver, isPooled, useDatabase } from '../../support/database';

@Entity()
class Packer extends BaseEntity {
  @PrimaryGeneratedColumn() id!: number;
}

let hook: ((transition: { manager?: EntityManager | undefined }) => Promise<unknown>) | undefined;
afterEach(() => (hook = undefined));

@Flowchart({
  flowstates: {
    new: { after: { wait: '1h', action: 'send' } },
    sent: { preprocess: (_, transition) => hook?.(transition) },
  },
  actions: { send: { from: 'new', to: 'sent' } },
})
@Workchart({ delegates: { pack: { during: 'new', group: 'packers' } } })
abstract class Shipment extends withFlow(BaseEntity, {
  states: ['new', 'sent'],
  actions: ['send'],
  delegates: ['pack', 'weigh'],
  owners: { packer: () => Packer },
}) {
  @Column('varchar', { length: 20 }) processStatus!: string;
}

@Entity()
class Box extends Shipment {
  @PrimaryGeneratedColumn() id!: number;
}

@Entity()
class Crate extends Shipment {
  @PrimaryColumn('bigint') serial!: string;
  @PrimaryColumn('int') shelf!: number;
  @PrimaryColumn('varchar', { length: 40 }) label!: string;
}

@Entity()
class Sack extends Shipment {
  @PrimaryColumn(driver === 'postgres' ? 'char' : 'varchar', { length: 8 }) id!: string;
}

@Entity()
class Tube extends Shipment {
  @PrimaryColumn('uuid') id!: string;
}

const db = useDatabase([Packer, Box, Crate, Sack, Tube], {
  dataSource: { poolSize: 1 },
});
const isDirectPostgres = driver === 'postgres' && !isPooled;

const jobsOf = async (entity: object) => (await db.flow.jobs.list({ entity })).items;
const openWorkOf = async (entity: object) => (await db.flow.work.list({ entity })).items;

async function expectToSend(shipment: Shipment) {
  await shipment.save();
  expect(await openWorkOf(shipment)).toHaveLength(1);
  expect(await shipment.sendAndSave()).toBe(true);
  expect(await openWorkOf(shipment)).toEqual([]);
  expect((await jobsOf(shipment)).filter(({ status }) => status === 'scheduled')).toEqual([]);
}

describe('a move finds the work and the timer of a row', () => {
  it.each([
    [
      'composite, negative and large',
      () => Crate.create({ serial: '-9007199254740', shelf: -1, label: "$1 \\' ? é" }),
    ],
    ['padded', () => Sack.create({ id: 'A1' })],
    ['a UUID', () => Tube.create({ id: 'a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11' })],
  ])('whose key is %s', (_, create) => expectToSend(create()));

  (isDirectPostgres ? it : it.skip)('whose key has backslashes, where those are escapes', async () => {
    await db.dataSource.query('SET standard_conforming_strings = off');
    await expectToSend(Crate.create({ serial: '9223372036854775807', shelf: 0, label: "a\\n\\'?\\" }));
    await db.dataSource.query('RESET standard_conforming_strings');
  });
});

describe('a move goes by what its hook has done after the lock:', () => {
  it('it completes an item that the hook has reassigned', async () => {
    const [box, packer] = [await new Box().save(), await new Packer().save()];
    const [{ id }] = await openWorkOf(box);
    hook = () => db.flow.work.reassign(id, packer, null);
    await box.sendAndSave();
    expect(await db.flow.work.get(id)).toMatchObject({ status: 'completed', owner: { id: packer.id } });
  });

  it('it leaves a timer that the hook has cancelled as it is', async () => {
    const box = await new Box().save();
    const [{ id }] = await jobsOf(box);
    hook = () => db.flow.jobs.cancel(id);
    await box.sendAndSave();
    expect(await jobsOf(box)).toMatchObject([{ status: 'cancelled' }]);
  });
});

it.each([
  ['accents and emoji', 'Żółć 日本語 😀 \u2028'],
  ['quotes and control characters', '"\\\'\n\t\u0001\u007f'.repeat(2_000)],
  ['the look of JSON', '{"a": [1.0]}'],
  ['a great length', '語'.repeat(16_000)],
])('loads a note with %s unchanged', async (_, note) => {
  const [box, packer] = [await new Box().save(), await new Packer().save()];
  await box.weighAndSave(packer, packer, { note });
  const copy = await Box.findOneByOrFail({ id: box.id });
  const task = entityStateOf(copy).tasks?.open.find(({ delegate }) => delegate === 'weigh');
  expect(task?.trace.map((entry) => entry.note)).toEqual([note]);
});

(driver === 'mariadb' ? it : it.skip).each(['utf8mb4_bin', 'utf8mb4_unicode_ci', 'utf8mb3_general_ci'])(
  'loads work on a connection whose collation is %s',
  async (collation) => {
    const box = await new Box().save();
    await db.flow.work.update((await openWorkOf(box))[0].id, { priority: 7 }, null, { note: 'Żółć' });
    const [{ before }] = await db.dataSource.query('SELECT @@collation_connection AS `before`');
    await db.dataSource.query('SET collation_connection = ?', [collation]);
    try {
      const copy = await Box.findOneByOrFail({ id: box.id });
      expect(entityStateOf(copy).tasks?.open).toMatchObject([{ priority: 7, updates: [{ note: 'Żółć' }] }]);
      expect(await db.flow.work.count({ entity: Box, where: { id: box.id } })).toBe(1);
    } finally {
      await db.dataSource.query('SET collation_connection = ?', [before]);
    }
  },
);

(isDirectPostgres ? describe : describe.skip)('on PostgreSQL', () => {
  const prepared = () => db.dataSource.query('SELECT name FROM pg_prepared_statements');

  it('discarded statements leave room for new ones', async () => {
    for (let round = 0; round < 70; round++) {
      await db.dataSource.query('DISCARD ALL');
      await (await new Box().save()).sendAndSave();
    }
    expect(await prepared()).not.toEqual([]);
  });

  it("a move begins at the data source's isolation level", async () => {
    const box = await new Box().save();
    let level: unknown;
    hook = async ({ manager }) => (level = await manager?.query('SHOW transaction_isolation'));
    Object.assign(db.dataSource.options, { isolationLevel: 'SERIALIZABLE' });
    await box
      .sendAndSave()
      .finally(() => Object.assign(db.dataSource.options, { isolationLevel: undefined }));
    expect(level).toEqual([{ transaction_isolation: 'serializable' }]);
    expect(await openWorkOf(box)).toEqual([]);
  });

  it.each(['box', 'flowchart_job'])(
    'a move that timed out on the lock of %s can be made again',
    async (table) => {
      const box = await new Box().save();
      const rival = await new DataSource({ ...db.options, entities: [] }).initialize();
      try {
        await db.dataSource.query("DEALLOCATE ALL; SET lock_timeout = '20ms'");
        await rival.transaction(async (manager) => {
          await manager.query(`LOCK TABLE ${table}`);
          await expect(box.sendAndSave()).rejects.toThrow(TransactionConflict);
        });
      } finally {
        await db.dataSource.query('RESET lock_timeout');
        await rival.destroy();
      }
      expect(box.currentState).toBe('new');
      expect(await box.sendAndSave()).toBe(true);
      expect(await openWorkOf(box)).toEqual([]);
    },
  );
});
