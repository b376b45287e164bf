import { driver, isSqlite } from '../../support/database';
import { Bare, Checked, Full, Hooked, Listened, Timed, Tracked, Versioned } from './entities';
import { expectNoEffect, FROZEN, testIgnoredWrites } from './ignored-writes';
import { db, newTicket } from './support';

const UNWANTED = 'unwanted';
const IGNORED = { code: 'WRITE_IGNORED' };
const CONDITIONS = {
  INSERT: `NEW.title = '${UNWANTED}'`,
  UPDATE: `OLD.title = '${FROZEN}'`,
  DELETE: `OLD.title = '${FROZEN}'`,
};

async function addTriggers(table: string) {
  const body = isSqlite ? 'BEGIN SELECT RAISE(IGNORE); END' : 'EXECUTE FUNCTION skip_row()';
  if (!isSqlite) {
    await db.dataSource.query(
      'CREATE OR REPLACE FUNCTION skip_row() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN RETURN NULL; END $$',
    );
  }
  for (const [event, condition] of Object.entries(CONDITIONS)) {
    await db.dataSource.query(
      `CREATE TRIGGER skip_${event}_${table} BEFORE ${event} ON ${table} FOR EACH ROW WHEN (${condition}) ${body}`,
    );
  }
}

// A trigger of MySQL or MariaDB 10 can fail a write, but not skip it.
if (driver !== 'mariadb') {
  describe.each([Bare, Versioned, Checked, Hooked, Timed, Tracked, Full, Listened])(
    'a %p ticket whose write a trigger ignores',
    (type) => {
      beforeAll(() => addTriggers(type.table));

      testIgnoredWrites(db, type, IGNORED);

      it.each([
        ['save', 'a generated key', {}],
        ['save', 'a given key', { id: 1_000_000 }],
        ['touchAndSave', 'a generated key', {}],
      ] as const)('rejects an insert by %s() with %s', async (call, _, key) => {
        // SQLite goes on to report the key of the last row that it did insert.
        await newTicket(type);
        const ticket = Object.assign(new type(), { title: UNWANTED, processStatus: 'open' }, key);
        await expectNoEffect(db, ticket, () => ticket[call](), IGNORED);
      });
    },
  );
}
