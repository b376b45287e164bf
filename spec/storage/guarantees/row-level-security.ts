import { driver, isPooled, useDatabase } from '../../support/database';
import { User } from '../../support/orders';
import { expectNoEffect, FROZEN, testIgnoredWrites } from './ignored-writes';
import { deleteJobs, newTicket } from './stored';
import { defineTicket } from './tickets';

const KEPT = 'kept';

// PgBouncer passes no role on, and policies do not bind the superuser that it connects as.
if (driver === 'postgres' && !isPooled) {
  describe('under row level security,', () => {
    const tracked = { timer: true, work: true, afterCommit: true };
    const types = [
      defineTicket('SecuredBare', {}),
      defineTicket('SecuredTimed', { timer: true }),
      defineTicket('SecuredHooked', { ...tracked, hooks: true }),
      defineTicket('SecuredListened', { ...tracked, listeners: true }),
    ];
    const db = useDatabase([User, ...types], {
      dataSource: { extra: { options: '-c role=pg_database_owner' } },
    });
    afterEach(() => deleteJobs(db));

    describe.each(types)('a %p ticket that a policy keeps from writes', (type) => {
      beforeAll(() =>
        db.dataSource.query(`
          ALTER TABLE ${type.table} ENABLE ROW LEVEL SECURITY, FORCE ROW LEVEL SECURITY;
          CREATE POLICY reading ON ${type.table} FOR SELECT USING (true);
          CREATE POLICY inserting ON ${type.table} FOR INSERT WITH CHECK (true);
          CREATE POLICY updating ON ${type.table} FOR UPDATE USING (title <> '${FROZEN}');
          CREATE POLICY deleting ON ${type.table} FOR DELETE USING (title NOT IN ('${FROZEN}', '${KEPT}'))`),
      );

      // A policy for updates also hides the row from a locking read.
      testIgnoredWrites(db, type, { name: 'StaleState' });

      it('rejects remove() as ignored when the row can be locked but not deleted', async () => {
        const ticket = await newTicket(type, { processStatus: 'open', title: KEPT });
        await expectNoEffect(db, ticket, () => ticket.remove(), { code: 'WRITE_IGNORED' });
      });
    });
  });
}
