import { driver, isSqlite } from '../../support/database';
import { NEVER_STORED, PATIENCE, timeOutMoves } from './impatient';

const TIMEOUT =
  driver === 'postgres'
    ? { extra: { query_timeout: PATIENCE } }
    : { enableQueryTimeout: true, maxQueryExecutionTime: PATIENCE };

if (!isSqlite) {
  describe('a move that the driver times out while it waits for a lock', () => {
    it('is not stored when the lock is freed', async () => {
      expect(await timeOutMoves(TIMEOUT)).toEqual(NEVER_STORED);
    });
  });
}
