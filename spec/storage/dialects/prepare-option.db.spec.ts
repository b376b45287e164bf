import { BaseEntity, Column, Entity, PrimaryColumn } from 'typeorm';
import { Flowchart, InvalidArgument, withFlow } from 'typeorm-flowchart';
import { driver, isPooled, openDatabase } from '../../support/database';
import { entities, idsIn, Invoice, newInvoices, upTo } from '../../support/invoices';

@Entity('labels')
@Flowchart({
  flowstates: { new: { after: { wait: '1h', action: 'print' } } },
  actions: { print: { from: 'new', to: 'printed' } },
})
class Label extends withFlow(BaseEntity, { states: ['new', 'printed'], actions: ['print'] }) {
  @PrimaryColumn('varchar', { length: 60 }) id!: string;
  @Column('varchar', { length: 20 }) processStatus!: string;
}

describe('the prepare option', () => {
  it.each([true, false])('leaves a key that looks like SQL as text: %p', async (prepare) => {
    const db = await openDatabase([Label], { flow: { prepare } });
    try {
      const ids = ["'; DELETE FROM labels; --", "\\' OR TRUE --", '$1 $2 $& ? "x"', 'plain'];
      for (const id of ids) await Label.create({ id }).save();
      for (const id of ids.slice(0, 3)) await (await Label.findOneByOrFail({ id })).printAndSave();
      const states = Object.fromEntries(
        (await Label.find()).map(({ id, processStatus }) => [id, processStatus]),
      );
      expect(ids.map((id) => states[id])).toEqual(['printed', 'printed', 'printed', 'new']);
      const { items } = await db.flow.jobs.list({ status: 'scheduled' });
      expect(items.map(({ subject }) => subject?.id)).toEqual(['plain']);
    } finally {
      await db.close();
    }
  });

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
