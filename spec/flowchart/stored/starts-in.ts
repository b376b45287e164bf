import { InvalidTransition } from 'typeorm-flowchart';
import { Purchase } from './purchase';
import { actionsOf, db, purchaseAfter, stateOf } from './support';

describe('startsIn', () => {
  const body = { processStatus: 'approved', remark: 'From a request' };

  it.each<[string, () => Promise<unknown>]>([
    ['an instance', () => Purchase.create(body).save()],
    ['a plain object', () => db.dataSource.manager.save(Purchase, { ...body })],
    ['an object with a key of its own', () => db.dataSource.manager.save(Purchase, { ...body, id: 99_999 })],
    ['one of a list', () => Purchase.save([Purchase.create({ remark: body.remark }), Purchase.create(body)])],
    [
      'an instance that acts from there',
      () => Purchase.create({ ...body, processStatus: 'board' }).approveAndSave(),
    ],
    [
      'an instance that is set by hand after an action',
      async () => {
        const purchase = new Purchase();
        await purchase.submit();
        await Object.assign(purchase, body).save();
      },
    ],
  ])('refuses a new row in another state: %s', async (_name, insert) => {
    const attempt = insert();
    await expect(attempt).rejects.toThrow(InvalidTransition);
    await expect(attempt).rejects.toThrow(
      /A new Purchase cannot be saved in state ".*". Start it in "draft" or "onHold"/,
    );
    expect(await Purchase.countBy({ remark: body.remark })).toBe(0);
  });

  it('lets a new instance get further by actions', async () => {
    const purchase = new Purchase();
    await purchase.submit();
    await purchase.endorseAndSave();
    expect(await actionsOf(purchase)).toEqual(['submit', 'endorse']);
  });

  it('says nothing of a row that exists', async () => {
    const purchase = await purchaseAfter([]);
    await db.dataSource.manager.save(Purchase, { id: purchase.id, processStatus: 'rejected' });
    expect(await stateOf(purchase)).toBe('rejected');
  });
});
