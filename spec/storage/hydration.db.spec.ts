import { BaseEntity, Column, Entity, In, PrimaryGeneratedColumn } from 'typeorm';
import { Flowchart, StateNotLoaded, withFlow } from 'typeorm-flowchart';
import { useDatabase } from '../support/database';

@Entity()
@Flowchart({ actions: { file: { from: 'new', to: 'filed' } } })
class Memo extends withFlow(BaseEntity, { states: ['new', 'filed'], actions: ['file'] }) {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ default: 'new' }) processStatus!: string;
  @Column({ default: 'first' }) text!: string;
  others!: Memo[];
}

const db = useDatabase([Memo]);

async function threeMemos() {
  const memos = await Memo.save([new Memo(), new Memo(), new Memo()]);
  return { id: In(memos.map(({ id }) => id)) };
}

describe('every entity of a query remembers its row', () => {
  const query = () => db.dataSource.createQueryBuilder(Memo, 'memo');

  it.each([
    ['in a list', (where: object) => query().where(where).getMany()],
    [
      'joined to its own class without a relation',
      async (where: object) => {
        const memos = await query()
          .leftJoinAndMapMany('memo.others', Memo, 'other', 'other.id > memo.id')
          .where(where)
          .getMany();
        return memos.flatMap((memo) => [memo, ...memo.others]);
      },
    ],
  ])('%s, so a stale one rewinds nothing', async (_, load) => {
    const where = await threeMemos();
    const stale = await load(where);
    expect(stale.length).toBeGreaterThanOrEqual(3);
    await Memo.update(where, { text: 'second' });
    for (const memo of stale) await memo.save();
    expect((await Memo.findBy(where)).map(({ text }) => text)).toEqual(['second', 'second', 'second']);
  });

  it('and that its state was left out', async () => {
    const memos = await Memo.find({ where: await threeMemos(), select: { id: true } });
    expect(memos).toHaveLength(3);
    for (const memo of memos) expect(() => memo.isNew()).toThrow(StateNotLoaded);
  });
});
