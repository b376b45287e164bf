import { DataSource } from 'typeorm';
import { connectFlowchart, flowchartEntities } from 'typeorm-flowchart';
import type { SpecDatabase } from '../../support/database';
import { createDatabase } from '../../support/servers';
import { Clerk, newParcel, Parcel, SENT, stored, UNSENT, warmUp } from './parcels';

const PATIENCE = 1500;
const TIMEOUTS = {
  postgres: { extra: { query_timeout: PATIENCE } },
  mariadb: { enableQueryTimeout: true, maxQueryExecutionTime: PATIENCE },
};

describe.each(['postgres', 'mariadb'] as const)(
  'when the driver gives up on a write that waits, on %s',
  (driver) => {
    const db = {} as SpecDatabase;
    let rival: DataSource;

    beforeAll(async () => {
      const database = await createDatabase(driver);
      const { options } = database;
      const entities = [Parcel, Clerk, ...flowchartEntities];
      rival = await new DataSource({ ...options, entities, synchronize: true }).initialize();
      // With one connection, the next read comes after whatever the server went on to do.
      db.dataSource = new DataSource({ ...options, entities, poolSize: 1, ...TIMEOUTS[driver] } as never);
      db.flow = await connectFlowchart(db.dataSource);
      db.dataSource.logger.logQuerySlow = () => undefined;
      db.close = () => Promise.all([db.dataSource.destroy(), rival.destroy()]).then(() => database.drop());
    });
    beforeEach(warmUp);
    afterAll(() => db.close());

    /** A rival holds the locks of `sql` until the driver has given up. */
    async function blockedBy(sql: string, work: () => Promise<unknown>) {
      const runner = rival.createQueryRunner();
      await runner.startTransaction();
      await runner.query(sql);
      const failed = new Promise((resolve) => (db.dataSource.logger.logQueryError = resolve));
      const outcome = work().catch((error) => error);
      await failed;
      await runner.rollbackTransaction();
      await runner.release();
      return await outcome;
    }

    const holdCode = (code: string) => `INSERT INTO parcel (code) VALUES ('${code}')`;

    it('commits nothing afterwards', async () => {
      const parcel = Object.assign(await newParcel(), { code: 'own' });
      expect(await blockedBy(holdCode('own'), () => parcel.sendAndSave())).toHaveProperty(
        'message',
        expect.stringMatching(/timeout/),
      );
      expect(await stored(db, parcel)).toEqual(UNSENT);
    });

    it('commits no bare move afterwards', async () => {
      const parcel = await newParcel();
      const lock = `SELECT id FROM parcel WHERE id = ${parcel.id} FOR UPDATE`;
      expect(await blockedBy(lock, () => parcel.holdAndSave())).toHaveProperty(
        'message',
        expect.stringMatching(/timeout/),
      );
      expect(await stored(db, parcel)).toEqual(UNSENT);
    });

    it("leaves the caller's transaction usable", async () => {
      const [before, late] = [await newParcel(), Object.assign(await newParcel(), { code: 'joined' })];
      await blockedBy(holdCode('joined'), () =>
        db.dataSource.transaction(async () => {
          await before.sendAndSave();
          await late.sendAndSave().catch(() => undefined);
        }),
      );
      expect([await stored(db, before), await stored(db, late)]).toEqual([SENT, UNSENT]);
    });
  },
);
