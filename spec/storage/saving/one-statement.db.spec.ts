import { BaseEntity, Column, Entity, PrimaryGeneratedColumn, UpdateDateColumn } from 'typeorm';
import { Flowchart, StaleState, withFlow } from 'typeorm-flowchart';
import { isMysql, isSqlite, useDatabase } from '../../support/database';
import { statementsOf } from '../../support/statements';

@Entity()
@Flowchart({ actions: { go: { from: 'new', to: 'done' } } })
class Chore extends withFlow(BaseEntity, { states: ['new', 'done'], actions: ['go'] }) {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ default: 'new' }) processStatus!: string;
  @UpdateDateColumn() updatedAt!: Date;
}

// With one connection, a transaction that was left open would show in the next read.
const db = useDatabase([Chore], { dataSource: isSqlite ? {} : { poolSize: 1 } });
const copyOf = ({ id }: Chore) => Chore.findOneByOrFail({ id });

it('is one statement on PostgreSQL and MariaDB, and keeps a note as text', async () => {
  const chore = await new Chore().save();
  const note = "'; COMMIT; END IF; -- ?";
  expect(await statementsOf(db.dataSource, () => chore.goAndSave({ note }))).toHaveLength(
    isSqlite || isMysql ? 5 : 1,
  );
  expect(chore).toEqual(await copyOf(chore));
  expect((await db.flow.history(chore)).at(-1)).toMatchObject({ action: 'go', note });
});

it('has one winner, and records only its move', async () => {
  const chore = await new Chore().save();
  const stale = await copyOf(chore);
  await chore.goAndSave();
  await expect(stale.goAndSave()).rejects.toThrow(StaleState);
  expect((await db.flow.history(chore)).map(({ to }) => to)).toEqual(['new', 'done']);
});

it('stores nothing when the database refuses the history row', async () => {
  const chore = await new Chore().save();
  const rename = (from: string, to: string) => db.dataSource.query(`ALTER TABLE ${from} RENAME TO ${to}`);
  await rename('flowchart_history', 'away');
  await expect(chore.goAndSave()).rejects.toThrow(/flowchart_history/);
  expect([chore.currentState, (await copyOf(chore)).currentState]).toEqual(['new', 'new']);
  await rename('away', 'flowchart_history');
  expect(await chore.goAndSave()).toBe(true);
});
