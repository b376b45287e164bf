import { Flowchart, InvalidArgument, InvalidDefinition, withFlow, Workchart } from 'typeorm-flowchart';
import { useDatabase } from '../support/database';
import { entities, Expense } from './entities';
import { hire, itemsOf } from './support';

const db = useDatabase(entities);
const offerTo = (team: string) => Expense.create({ processStatus: 'review', team }).save();

describe.each(['a\ud83d', '\ude00b', 'a\0'])('the name %j, which would not read back,', (name) => {
  const refusal = /without U\+0000 or half of a surrogate pair/;

  it('is refused as a group, and as a filter', async () => {
    const expense = await Expense.create({ processStatus: 'draft' }).save();
    const item = (await itemsOf(db, { entity: expense }))[0];
    expense.team = name;
    await expect(expense.submitAndSave()).rejects.toThrow(refusal);
    expect(await itemsOf(db, { entity: expense })).toMatchObject([{ id: item.id }]);
    await expect(itemsOf(db, { group: name })).rejects.toThrow(InvalidArgument);
  });

  it.each([
    { states: [name] },
    { states: ['a'], actions: [name] },
    { states: ['a'], chart: name },
    { delegates: [name] },
    { delegates: ['a'], owners: { [name]: () => Expense } },
  ])('is refused in %j', (names) => {
    expect(() => withFlow(names as never)).toThrow(refusal);
  });

  it.each([Flowchart, Workchart])('is refused as a key', (decorator) => {
    class Keyed extends withFlow({ states: ['a'], delegates: ['b'], owners: { owner: () => Expense } }) {}
    const define = () => (decorator as (options: object) => (type: object) => void)({ key: name })(Keyed);
    expect(define).toThrow(InvalidDefinition);
    expect(define).toThrow(refusal);
  });
});

it.each(['a😀', 'padded ', '\ufffd'])('an item of the group %j can be claimed', async (team) => {
  await offerTo(team);
  const clerk = await hire('Ann', team);
  expect(await db.flow.work.claimNext(clerk, { delegate: 'review' })).toMatchObject({ group: team });
});
