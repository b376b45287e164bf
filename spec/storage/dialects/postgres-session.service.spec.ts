import { BaseEntity, Column, Entity, PrimaryGeneratedColumn } from 'typeorm';
import { Flowchart, withFlow } from 'typeorm-flowchart';
import { useDatabase } from '../../support/database';

@Entity()
@Flowchart({ actions: { go: { from: 'new', to: 'done' } } })
class Chore extends withFlow(BaseEntity, { states: ['new', 'done'], actions: ['go'] }) {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ type: 'enum', enum: ['new', 'done'], enumName: 'status' }) processStatus: string = 'new';
  @Column({ default: '' }) title!: string;
}

const db = useDatabase([Chore], { dataSource: { poolSize: 1 } });
const prepared = () => db.dataSource.query('SELECT name FROM pg_prepared_statements');

async function moveOne(changes = {}) {
  const chore = Object.assign(await new Chore().save(), changes);
  await chore.goAndSave();
  expect((await db.flow.history(chore)).map(({ to }) => to)).toEqual(['new', 'done']);
}

it.each(['DISCARD ALL', 'DEALLOCATE ALL'])('prepares its statements again after %s', async (sql) => {
  await moveOne();
  await db.dataSource.query(sql);
  expect(await prepared()).toEqual([]);
  await moveOne();
  // The first history row, and the move.
  expect(await prepared()).toHaveLength(2);
});

it('goes on after a migration has replaced the type of the state column', async () => {
  await moveOne();
  await moveOne({ title: 'changed' });
  await db.dataSource.query(`
    ALTER TYPE status RENAME TO status_old;
    CREATE TYPE status AS ENUM ('new', 'done', 'dropped');
    ALTER TABLE chore ALTER COLUMN "processStatus" TYPE status USING "processStatus"::text::status;
    DROP TYPE status_old`);
  await moveOne();
  await moveOne({ title: 'changed' });
});

it("leaves the driver's connection out of pipeline mode, in which cursors fail", async () => {
  await moveOne({ title: 'changed' });
  const runner = db.dataSource.createQueryRunner();
  expect((await runner.connect()).pipeline).toBe(false);
  await runner.release();
});
