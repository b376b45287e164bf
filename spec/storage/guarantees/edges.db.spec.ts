import { setTimeout as sleep } from 'node:timers/promises';
import { BaseEntity, Column, Entity, ManyToOne, PrimaryGeneratedColumn } from 'typeorm';
import { connectFlowchart, Flowchart, withFlow } from 'typeorm-flowchart';
import { driver, isPooled, isSqlite, useDatabase } from '../../support/database';
import { newUsers, User } from '../../support/orders';
import { copyOf, newTicket, openTicket, stored, whileOpen } from './stored';
import { defineTicket, on } from './tickets';

@Entity()
@Flowchart({ actions: { pay: { from: 'due', to: 'paid' } } })
class Bill extends withFlow(BaseEntity, { states: ['due', 'paid'], actions: ['pay'] }) {
  @PrimaryGeneratedColumn() id!: number;
  @Column('varchar', { nullable: true }) processStatus!: string | null;
}

@Entity()
class Reminder extends BaseEntity {
  @PrimaryGeneratedColumn() id!: number;
  @ManyToOne(() => Bill, { cascade: true }) bill!: Bill;
}

describe('at the edges,', () => {
  const Bare = defineTicket('EdgeBare', {});
  const Triggered = defineTicket('EdgeTriggered', {});
  const Hooked = defineTicket('EdgeHooked', { hooks: true, afterCommit: true });
  const FourEyes = defineTicket('EdgeFourEyes', { work: true, fourEyes: true });
  const db = useDatabase([User, Bill, Reminder, Bare, Triggered, Hooked, FourEyes]);

  it('keeps the order of a history that takes several inserts', async () => {
    const tickets = await Bare.save(Array.from({ length: 171 }, () => new Bare()));
    for (const ticket of tickets)
      for (const action of ['start', 'finish', 'close'] as const) await ticket[action]();
    await Bare.save(tickets);
    expect((await stored(tickets[170])).history).toEqual([
      'null:new',
      'start:open',
      'finish:done',
      'close:closed',
    ]);
  });

  it('refuses a stale copy that spells out the first state over an empty column', async () => {
    const { id } = (await Bill.insert({ processStatus: null })).identifiers[0];
    const [stale, rival] = [await Bill.findOneByOrFail({ id }), await Bill.findOneByOrFail({ id })];
    await rival.payAndSave();
    stale.processStatus = 'due';
    await expect(stale.save()).rejects.toMatchObject({ name: 'StaleState' });
    expect((await Bill.findOneByOrFail({ id })).processStatus).toBe('paid');
  });

  // TypeORM 0.3 does not cascade a removal, and TypeORM 1 does.
  it('removes an entity whose relation to a charted one has every cascade', async () => {
    const reminder = await Object.assign(new Reminder(), { bill: new Bill() }).save();
    const { id } = reminder;
    await reminder.remove();
    expect(await Reminder.existsBy({ id })).toBe(false);
  });

  it('waits for its afterCommit hooks when a hook has left a save behind', async () => {
    const [ticket, other] = [await newTicket(Hooked), await newTicket(Bare)];
    let late: Promise<unknown> | undefined;
    let done = false;
    on.preprocess = () => void (late = new Promise(setImmediate).then(() => other.startAndSave()));
    on.afterCommit = async () => void (await sleep(30), (done = true));
    await ticket.startAndSave();
    const seen = done;
    await late;
    expect([seen, (await stored(other)).history.length]).toEqual([true, 2]);
  });

  it('keeps four eyes for a copy that was loaded before its work was pruned', async () => {
    const [ann, bob] = await newUsers('ann', 'bob');
    const ticket = await openTicket(FourEyes);
    await ticket.prepareAndSave(ann, ann);
    await ticket.finishAndSave();
    const stale = await copyOf(ticket);
    db.advance('1 day');
    await db.flow.prune({ before: db.now });
    const rival = await copyOf(ticket);
    await rival.startAndSave();
    await rival.prepareAndSave(bob, bob);
    await rival.finishAndSave();
    await stale.startAndSave();
    await expect((await copyOf(ticket)).reviewAndSave(bob, bob)).rejects.toThrow(/prepare/);
    await expect(stale.reviewAndSave(bob, bob)).rejects.toThrow(/prepare/);
  });

  if (driver === 'postgres') {
    it('saves an array in which the trigger of one row writes to another', async () => {
      const [parent, child] = [await newTicket(Triggered), await newTicket(Triggered)];
      await db.dataSource.query(`
        CREATE FUNCTION mark_parent() RETURNS trigger LANGUAGE plpgsql AS
          'BEGIN UPDATE ${Triggered.table} SET code = ''marked'' WHERE id = ${parent.id}; RETURN NEW; END';
        CREATE TRIGGER mark_parent BEFORE UPDATE ON ${Triggered.table}
          FOR EACH ROW WHEN (NEW.id = ${child.id}) EXECUTE FUNCTION mark_parent()`);
      child.title = 'child';
      parent.title = 'parent';
      await Triggered.save([child, parent]);
      expect(await copyOf(parent)).toMatchObject({ title: 'parent', code: 'marked' });
    });

    it('saves a column of a table that has a rule', async () => {
      const ticket = await newTicket(Hooked);
      await db.dataSource.query(
        `CREATE RULE audit AS ON UPDATE TO ${Hooked.table} DO ALSO INSERT INTO "${User.getRepository().metadata.tableName}" (name) VALUES (NEW.title)`,
      );
      ticket.title = 'ruled';
      await ticket.save();
      expect(await User.countBy({ name: 'ruled' })).toBe(1);
    });
  }

  if (isSqlite) {
    it('moves a row of a view that a trigger updates', async () => {
      const ticket = await newTicket(Bare);
      await db.dataSource.query(`ALTER TABLE ${Bare.table} RENAME TO under_view`);
      await db.dataSource.query(`CREATE VIEW ${Bare.table} AS SELECT * FROM under_view`);
      await db.dataSource.query(
        `CREATE TRIGGER through_view INSTEAD OF UPDATE ON ${Bare.table} BEGIN UPDATE under_view SET processStatus = NEW.processStatus WHERE id = OLD.id; END`,
      );
      await db.flow.close();
      db.flow = await connectFlowchart(db.dataSource);
      const stale = await copyOf(ticket);
      await ticket.startAndSave();
      await expect(stale.startAndSave()).rejects.toMatchObject({ name: 'StaleState' });
      expect((await stored(ticket)).history).toEqual(['null:new', 'start:open']);
    });
  }
});

if (driver === 'postgres' && !isPooled) {
  describe('a role with limited rights', () => {
    const Sealed = defineTicket('Sealed', { timer: true, work: true, listeners: true });
    const Submitted = defineTicket('Submitted', {});
    const db = useDatabase([User, Sealed, Submitted], {
      dataSource: { extra: { options: '-c role=pg_database_owner' } },
    });

    it('keeps the history and work of a row that it moves out of its own reach', async () => {
      await db.dataSource.query(`
        ALTER TABLE ${Sealed.table} ENABLE ROW LEVEL SECURITY, FORCE ROW LEVEL SECURITY;
        CREATE POLICY reading ON ${Sealed.table} FOR SELECT USING (true);
        CREATE POLICY inserting ON ${Sealed.table} FOR INSERT WITH CHECK (true);
        CREATE POLICY updating ON ${Sealed.table} FOR UPDATE USING ("processStatus" = 'new') WITH CHECK (true)`);
      const ticket = await newTicket(Sealed);
      await ticket.startAndSave();
      const retired = await db.dataSource.query(
        'SELECT id FROM flowchart_history WHERE "removedAt" IS NOT NULL',
      );
      expect({ ...(await stored(ticket)), retired }).toMatchObject({
        row: { state: 'open' },
        ...whileOpen(Sealed),
        retired: [],
      });
    });

    it('inserts a row that it may not update', async () => {
      await db.dataSource.query(`REVOKE UPDATE ON ${Submitted.table} FROM pg_database_owner`);
      expect((await stored(await newTicket(Submitted))).history).toEqual(['null:new']);
    });
  });
}
