import { InvalidState, StaleState } from 'typeorm-flowchart';
import { copyOf, hooks, newOrder, Order } from '../../../support/orders';
import { calls, Letter, Memo, Paper, Seat, Telegram } from './entities';
import { again, db, newInvoice, trail } from './support';

// Those about racing, transactions, rollback and partial selects are with their promises.
describe('faults that users of other state machines have reported', () => {
  it('stores a transition that a hook chains, or neither', async () => {
    const [order, failing] = [await newOrder(), await newOrder()];
    hooks.enter = (entity, { to, next }) =>
      to === 'uploaded' && next(entity === order ? 'process' : 'reopen');
    await order.uploadAndSave();
    await expect(failing.uploadAndSave()).rejects.toThrow('cannot "reopen"');
    expect(await trail(order)).toEqual(['null:init', 'upload:uploaded', 'process:open']);
    expect([failing.currentState, await trail(failing)]).toEqual(['init', ['null:init']]);
  });

  it('runs a condition once, whether it passes, refuses or loses', async () => {
    const order = await newOrder();
    const loser = await copyOf(order);
    const condition = (hooks.condition = jest.fn().mockReturnValueOnce(false).mockReturnValue(true));
    expect([await order.uploadAndSave(), await order.uploadAndSave()]).toEqual([false, true]);
    await expect(loser.uploadAndSave()).rejects.toThrow(StaleState);
    expect(condition).toHaveBeenCalledTimes(3);
  });

  it('runs no hook of the branch that was not taken', async () => {
    await (await newInvoice({ processStatus: 'sent', total: 1 })).settleAndSave();
    expect(calls).toEqual(['paid', 'chart']);
  });

  it('loads a row whose state was renamed, saves its other columns, and lets it be mended', async () => {
    const { id } = await newOrder();
    await Order.update(id, { processStatus: 'pending' });
    const order = await Order.findOneByOrFail({ id });
    await Object.assign(order, { title: 'b' }).save();
    await expect(order.closeAndSave()).rejects.toThrow(InvalidState);
    await db.flow.forceState(order, 'open');
    expect((await db.flow.history(order)).at(-1)).toMatchObject({ from: 'pending', to: 'open' });
  });

  it('keeps the columns of the class under the mixin', async () => {
    const seat = await Object.assign(new Seat(), { stampedBy: 'ann' }).save();
    expect((await again(seat)).stampedBy).toBe('ann');
  });

  describe('under single-table inheritance', () => {
    it("runs a class's own hooks, and no sibling's", async () => {
      const papers = await Paper.save([new Paper(), new Memo(), new Letter()]);
      for (const { id } of papers) await (await Paper.findOneByOrFail({ id })).fileAndSave();
      expect(calls).toEqual(['paper', 'memo', 'letter']);
    });

    it("leaves the parent's chart as it was", async () => {
      const letter = await new Letter().save();
      await letter.postAndSave();
      expect(await trail(letter)).toEqual(['null:new', 'post:posted']);
      expect(Object.keys(Paper.flowprocessor.actions)).toEqual(['file']);
      await expect(Object.assign(new Memo(), { processStatus: 'posted' }).save()).rejects.toThrow(
        InvalidState,
      );
    });

    it.each([Paper, Letter, Telegram])('saves a subclass through the repository of %p', async (type) => {
      const repository = db.dataSource.getRepository<Paper>(type);
      const { id } = await Object.assign(new Telegram(), { words: 1 }).save();
      const [mine, rival] = [await Paper.findOneByOrFail({ id }), await Telegram.findOneByOrFail({ id })];
      await Object.assign(rival, { stamp: 'theirs' }).save();
      await Object.assign(mine as Telegram, { words: 2 }).post();
      await repository.save(mine);
      expect(await again(rival)).toMatchObject({ processStatus: 'posted', stamp: 'theirs', words: 2 });
      expect(await trail(mine)).toEqual(['null:new', 'post:posted']);
      await rival.file();
      await expect(repository.save(rival)).rejects.toThrow(StaleState);
    });
  });
});
