import { Column, Entity, PrimaryColumn } from 'typeorm';
import { isSqlite } from '../support/database';
import { review } from './cases';
import { charted, NOTHING, type Release, useReleases } from './releases';

const BOOK = '6f1c2a9e-3b7d-4e58-9a10-5c2d8e7f4b31';

class Columns {
  @PrimaryColumn('uuid') book!: string;
  @PrimaryColumn('int') id!: number;
  @Column(isSqlite ? 'character' : 'char', { length: 12 }) processStatus!: string;
  @Column('simple-json', { nullable: true }) assignedTo!: object | null;
}

@Entity('entries')
class Entries extends Columns {}

function define(release: Release) {
  const Entry = charted(Columns, release);
  Entity('entries')(Entry);
  return Entry;
}

export function specifyKeys() {
  const { deploy, people } = useReleases(Entries);

  it('rename and reconcile find the rows, and those that were deleted', async () => {
    const old = await deploy(define(review()));
    for (const id of [1, 2])
      await (await old.create({ book: BOOK, id }, 'submit')).checkAndSave(people[0], null);

    const app = await deploy(define(review({ state: 'inReview', task: 'inspect' })));
    await app.rename({ states: { review: 'inReview' }, delegates: { check: 'inspect' } });
    const row = await app.load(1);
    expect([row.currentState, row.assignedTo, await app.flow.check()]).toEqual([
      'inReview',
      { inspect: 1 },
      [],
    ]);
    await app.manager.delete(app.Case, { id: 2 });
    await app.manager.insert(app.Case, { book: BOOK, id: 3, processStatus: 'inReview' });
    expect(await app.reconcile()).toEqual({ opened: 1, scheduled: 1, cancelled: 2 });
    expect([await app.open(), await app.reconcile()]).toEqual([['inspect of 1', 'inspect of 3'], NOTHING]);
  });
}
