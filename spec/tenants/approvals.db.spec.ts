import { BaseEntity, Column, Entity, PrimaryGeneratedColumn } from 'typeorm';
import { Flowchart, withFlow, Workchart, WorkForbidden } from 'typeorm-flowchart';
import { useDatabase } from '../support/database';
import { clearTables, itemsOf, nameOf } from '../work/support';

/** Two keys that would be one if they were ever read as numbers. */
const [acme, globex] = ['9007199254740993', '9007199254740992'];
const asked: unknown[] = [];

@Entity()
class Director extends BaseEntity {
  @PrimaryGeneratedColumn() id!: number;
  @Column('varchar') tenantId!: string;
  @Column('varchar') name!: string;
}

@Entity()
@Flowchart({
  actions: {
    endorse: { from: 'draft', to: 'board' },
    approve: { from: 'board', to: 'approved' },
    reject: { from: 'board', to: 'rejected' },
  },
})
@Workchart({
  workowners: {
    director: {
      groups: () => 'directors',
      // It forgets to filter by the tenant that it is given.
      members: (_group, manager, tenant) => (
        asked.push(tenant),
        manager.find(Director, { order: { id: 'ASC' } })
      ),
    },
  },
  delegates: {
    review: { during: 'draft', group: 'directors', ownerOnly: true, actions: 'endorse' },
    vote: {
      during: 'board',
      group: 'directors',
      approval: { quorum: 'all', approve: 'approve', reject: 'reject' },
    },
  },
})
class Purchase extends withFlow(BaseEntity, {
  states: ['draft', 'board', 'approved', 'rejected'],
  actions: ['endorse', 'approve', 'reject'],
  delegates: ['review', 'vote'],
  owners: { director: () => Director },
}) {
  @PrimaryGeneratedColumn() id!: number;
  @Column('varchar') tenantId = acme;
  @Column('varchar') processStatus = 'draft';
}

const db = useDatabase([Director, Purchase], { flow: { tenant: 'tenantId' } });
let ann: Director, amy: Director, bob: Director;
let purchase: Purchase;

beforeEach(async () => {
  await clearTables(db);
  asked.length = 0;
  const hire = (tenantId: string, name: string) => Director.create({ tenantId, name }).save();
  [ann, amy, bob] = [await hire(acme, 'Ann'), await hire(acme, 'Amy'), await hire(globex, 'Bob')];
  purchase = await new Purchase().save();
});

test("an owner's action is refused to the same group of another tenant", async () => {
  expect(await purchase.endorseAndSave({ by: bob })).toBe(false);
  expect(await purchase.endorseAndSave({ by: ann })).toBe(true);
});

test("an owner's action is refused to an owner who has since left the tenant", async () => {
  await db.flow.work.claimNext(ann);
  await Object.assign(ann, { tenantId: globex }).save();
  await purchase.reload();
  expect(await purchase.endorseAndSave({ by: ann })).toBe(false);
});

test("an approval seats only the tenant's own members, and counts its quorum among them", async () => {
  await purchase.endorseAndSave({ by: ann });
  const seats = await itemsOf(db, { order: 'oldest' });
  expect(seats.map(({ owner }) => nameOf(owner))).toEqual(['Ann', 'Amy']);
  expect(asked).toEqual([acme]);
  await expect(db.flow.work.complete(seats[0].id, bob, { action: 'reject' })).rejects.toThrow(WorkForbidden);
  for (const [place, voter] of [ann, amy].entries())
    await db.flow.work.complete(seats[place].id, voter, { action: 'approve' });
  await purchase.reload();
  expect(purchase.processStatus).toBe('approved');
});

test('an approval that changes tenants offers its seats there', async () => {
  await purchase.endorseAndSave({ by: ann });
  await Object.assign(purchase, { tenantId: globex }).save();
  expect(await itemsOf(db, { for: amy })).toEqual([]);
  expect(await itemsOf(db, { tenant: globex })).toMatchObject([{ status: 'offered' }, { status: 'offered' }]);
});
