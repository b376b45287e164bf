import { InvalidDefinition } from 'typeorm-flowchart';
import { Quote, Sale } from './entities';
import { atHour, copyOf, db, purchaseAfter, rolledBack, runAt, setHour, stateOf, timersOf } from './support';

const sentQuote = (fields: Partial<Quote>) =>
  Object.assign(new Quote(), { processStatus: 'sent' }, fields).save();
const edit = async (quote: Quote, fields: Partial<Quote>) =>
  Object.assign(await copyOf(quote), fields).save();

describe('a live timer', () => {
  it('follows an edit of its date, and fires once, at the new one', async () => {
    const quote = await sentQuote({ validUntil: atHour(5) });
    await edit(quote, { validUntil: atHour(9) });
    expect([await runAt(8), await runAt(9), await stateOf(quote)]).toEqual([0, 1, 'lapsed']);
  });

  it('counts a new duration from the start of the stay', async () => {
    const quote = await sentQuote({ hours: 5 });
    setHour(2);
    await edit(quote, { hours: 3 });
    expect(await timersOf(quote)).toEqual({ remind: 3 });
  });

  it('is not set while its wait gives null', async () => {
    const quote = await sentQuote({});
    expect(await timersOf(quote)).toEqual({});
    setHour(2);
    await edit(quote, { hours: 3, validUntil: atHour(9) });
    expect(await timersOf(quote)).toEqual({ remind: 3, lapse: 9 });
    await edit(quote, { validUntil: null });
    expect(await timersOf(quote)).toEqual({ remind: 3 });
  });

  it('keeps its job through a save that does not move it, and through a rollback', async () => {
    const quote = await sentQuote({ validUntil: atHour(5) });
    const before = await db.flow.jobs.list({ entity: quote });
    await edit(quote, { mayLapse: false });
    await rolledBack(() => Object.assign(quote, { validUntil: atHour(6) }).save());
    expect(await db.flow.jobs.list({ entity: quote })).toEqual(before);
  });

  it('goes by the whole row, for a stale or partial copy', async () => {
    const quote = await Quote.create({ validUntil: atHour(5) }).save();
    await (await copyOf(quote, { id: true, processStatus: true, hours: true })).sendAndSave();
    expect(await timersOf(quote)).toEqual({ lapse: 5 });
    await db.dataSource.manager.save(Quote, { id: quote.id, validUntil: atHour(7) });
    await Object.assign(quote, { hours: 1 }).save();
    expect(await timersOf(quote)).toEqual({ lapse: 7, remind: 1 });
  });

  it('is set again after it has run only for a time that lies ahead', async () => {
    const quote = await sentQuote({ validUntil: atHour(5), mayLapse: false });
    await runAt(6);
    for (const validUntil of [atHour(4), null, atHour(3)]) {
      await edit(quote, { validUntil });
      expect(await timersOf(quote)).toEqual({});
    }
    await edit(quote, { validUntil: atHour(7) });
    expect(await timersOf(quote)).toEqual({ lapse: 7 });
  });

  it('is edited during a hold, and leaves holds out of its count', async () => {
    const quote = await sentQuote({ hours: 5, validUntil: atHour(20) });
    setHour(1);
    await quote.pauseAndSave();
    await edit(quote, { hours: 3, validUntil: atHour(30) });
    expect(await timersOf(quote)).toEqual({});
    setHour(11);
    await quote.resumeAndSave();
    expect(await timersOf(quote)).toEqual({ remind: 13, lapse: 30 });
    await edit(quote, { hours: 4 });
    expect(await timersOf(quote)).toEqual({ remind: 14, lapse: 30 });
  });
});

describe('a timer', () => {
  it('counts in the calendar of its entity, also after a hold', async () => {
    const [quote, other] = [await sentQuote({ hours: 10, isOffice: true }), await sentQuote({ hours: 10 })];
    expect([await timersOf(quote), await timersOf(other)]).toEqual([{ remind: 26 }, { remind: 10 }]);
    setHour(6);
    await quote.pauseAndSave();
    setHour(25);
    await quote.resumeAndSave();
    expect(await timersOf(quote)).toEqual({ remind: 29 });
  });

  it('that is not live keeps its time through an edit, and is not set for null', async () => {
    const purchase = await purchaseAfter([]);
    await db.flow.forceState(purchase, 'board');
    await Object.assign(purchase, { meetsAt: atHour(3) }).save();
    expect(await timersOf(purchase)).toEqual({ expire: 10 });
  });

  it('refuses a wait that gives undefined, as for a column that was not loaded', async () => {
    const partial = await copyOf(await purchaseAfter([]), { id: true, processStatus: true });
    const attempt = db.flow.forceState(partial, 'board');
    await expect(attempt).rejects.toThrow(InvalidDefinition);
    await expect(attempt).rejects.toThrow(/board.after.wait of Purchase gave undefined. Load what it reads/);
  });

  it('may fire an action of another chart of its class', async () => {
    const sale = await new Sale().save();
    expect(await runAt(1)).toBe(1);
    expect(await copyOf(sale)).toMatchObject({ processStatus: 'cancelled', payment: 'unpaid' });
  });
});
