import { InvalidArgument } from 'typeorm-flowchart';
import { driver, isPooled, openDatabase } from '../../support/database';
import { entities, idsIn, Invoice, newInvoices, upTo } from '../../support/invoices';

describe('the prepare option', () => {
  const isPreparing = driver === 'postgres' && !isPooled;

  (isPreparing ? it : it.skip).each([true, false])(
    'decides whether a move, a bulk move and timers prepare statements: %p',
    async (prepare) => {
      const db = await openDatabase(entities, { flow: { prepare }, dataSource: { poolSize: 1 } });
      try {
        await newInvoices(12);
        await (await Invoice.findOneByOrFail({ id: 1 })).sendAndSave();
        await db.flow.bulk(Invoice, 'send', { where: upTo(6).map((id) => ({ id })) });
        db.advance('1h');
        expect(await db.flow.jobs.runDue()).toBe(6);
        expect(await idsIn('sent')).toEqual(upTo(12));
        const prepared = await db.dataSource.query('SELECT name FROM pg_prepared_statements');
        expect(prepared.length > 0).toBe(prepare);
      } finally {
        await db.close();
      }
    },
  );

  it('must be true or false', async () => {
    const opening = openDatabase([], { flow: { prepare: 'no' as never } });
    await expect(opening).rejects.toThrow(InvalidArgument);
    await expect(opening).rejects.toThrow('"prepare"');
  });
});
