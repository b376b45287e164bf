import { InvalidState, InvalidTransition, StaleState, StateNotLoaded } from 'typeorm-flowchart';
import { copyOf, hooks, newOrder, Order } from '../../../support/orders';
import { Seat } from './entities';
import { again, db, trail } from './support';

describe('9. setting the column by hand', () => {
  it('is recorded with no action, between the moves around it, and runs no hook', async () => {
    const order = await newOrder();
    await order.upload();
    order.processStatus = 'open';
    await order.close();
    const ran = (hooks.leave = hooks.enter = jest.fn());
    await Object.assign(order, { processStatus: 'init' }).save();
    expect(await trail(order)).toEqual([
      'null:init',
      'upload:uploaded',
      'null:open',
      'close:closed',
      'null:init',
    ]);
    expect(ran).not.toHaveBeenCalled();
  });

  it('is recorded for an object that was never loaded', async () => {
    const order = await newOrder();
    await Order.save({ id: order.id, processStatus: 'open' } as Order);
    expect((await db.flow.history(order)).at(-1)).toMatchObject({ action: null, from: 'init', to: 'open' });
  });

  it('is compared and swapped', async () => {
    const order = await newOrder();
    await (await copyOf(order)).uploadAndSave();
    await expect(Object.assign(order, { processStatus: 'closed' }).save()).rejects.toThrow(StaleState);
  });

  it('is refused by a strict chart', async () => {
    const seat = await new Seat().save();
    await expect(Object.assign(seat, { processStatus: 'taken' }).save()).rejects.toThrow(InvalidTransition);
    await expect(Seat.save({ id: seat.id, processStatus: 'taken' } as Seat)).rejects.toThrow(
      InvalidTransition,
    );
    expect((await again(seat)).currentState).toBe('free');
  });

  it('lets a new row start in any declared state, and in no other', async () => {
    expect(await trail(await Object.assign(new Seat(), { processStatus: 'taken' }).save())).toEqual([
      'null:taken',
    ]);
    await expect(newOrder({ processStatus: 'lost' })).rejects.toThrow(InvalidState);
    await expect(Object.assign(await newOrder(), { processStatus: 'lost' }).save()).rejects.toThrow(
      InvalidState,
    );
  });

  it('knows that a partial select left the state out, whatever an initialiser put there', async () => {
    const seat = await Object.assign(new Seat(), { processStatus: 'taken', price: 4 }).save();
    const part = await again(seat, { select: { id: true, label: true } });
    for (const label of ['a', 'b']) {
      expect(() => part.currentState).toThrow(StateNotLoaded);
      expect(() => part.isFree()).toThrow(StateNotLoaded);
      await expect(part.take()).rejects.toThrow(StateNotLoaded);
      await expect(part.takeAndSave()).rejects.toThrow(StateNotLoaded);
      await Object.assign(part, { label }).save();
      expect(await again(seat)).toMatchObject({ processStatus: 'taken', price: 4, label });
    }
    await part.reload();
    expect(part.currentState).toBe('taken');
  });

  it('knows it of a query builder, with no initialiser', async () => {
    const { id } = await newOrder({ processStatus: 'open' });
    const part = await Order.createQueryBuilder('it')
      .select(['it.id', 'it.title'])
      .where({ id })
      .getOneOrFail();
    await expect(part.closeAndSave()).rejects.toThrow(StateNotLoaded);
    await Object.assign(part, { title: 'b' }).save();
    expect(await trail(part)).toEqual(['null:open']);
  });

  it('is not what update(), query builders and raw SQL do: they bypass the chart', async () => {
    const seat = await new Seat().save();
    await Seat.update(seat.id, { processStatus: 'a' });
    await Seat.createQueryBuilder().update().set({ processStatus: 'b' }).whereInIds(seat.id).execute();
    await db.dataSource.query(
      `UPDATE seat SET ${db.dataSource.driver.escape('processStatus')} = 'c' WHERE id = ${seat.id}`,
    );
    expect([(await again(seat)).processStatus, await trail(seat)]).toEqual(['c', ['null:free']]);
  });
});
