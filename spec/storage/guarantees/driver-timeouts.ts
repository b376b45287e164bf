import { setTimeout as sleep } from 'node:timers/promises';
import { driver, isSqlite } from '../../support/database';
import { NEVER_STORED, PATIENCE, timeOutMoves } from './impatient';
import { db } from './support';

const TIMEOUT =
  driver === 'postgres'
    ? { extra: { query_timeout: PATIENCE } }
    : { enableQueryTimeout: true, maxQueryExecutionTime: PATIENCE };

if (!isSqlite) {
  describe('a move that the driver times out while it waits for a lock', () => {
    it('is not stored when the lock is freed', async () => {
      expect(await timeOutMoves(TIMEOUT)).toEqual(NEVER_STORED);
    });

    it('is not stored by the next transaction of its connection, when the rollback has timed out too', async () => {
      // Here the time that passes is the subject: a call may end at any point of it, or only after it.
      expect(await timeOutMoves(TIMEOUT, () => sleep(2.5 * PATIENCE))).toEqual(NEVER_STORED);
    });
  });
}

if (driver === 'postgres') {
  describe('a move that times out on a lock is never stored, when query_timeout is given through', () => {
    function url() {
      const { username, password, host, port, database } = db.options as Record<string, any>;
      const user = [username, password].map(encodeURIComponent).join(':');
      return `postgres://${user}@${host}:${port}/${database}?query_timeout=${PATIENCE}`;
    }

    it('the URL', async () => {
      expect(await timeOutMoves({ url: url() })).toEqual(NEVER_STORED);
    });

    it('a replication URL', async () => {
      expect(await timeOutMoves({ replication: { master: { url: url() }, slaves: [] } })).toEqual(
        NEVER_STORED,
      );
    });

    it('extra.connectionString', async () => {
      expect(await timeOutMoves({ extra: { connectionString: url() } })).toEqual(NEVER_STORED);
    });

    it('pg.defaults', async () => {
      const { defaults } = (db.dataSource.driver as any).postgres;
      const replaced = jest.replaceProperty(defaults, 'query_timeout', PATIENCE);
      expect(await timeOutMoves({}).finally(() => replaced.restore())).toEqual(NEVER_STORED);
    });
  });
}
