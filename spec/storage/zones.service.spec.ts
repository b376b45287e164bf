import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { createDatabase } from '../support/servers';

// The clocks of New York show 01:30 at both instants.
const BEGUN = '2026-11-01T05:30:00.123Z';
const ENDED = '2026-11-01T06:30:00.123Z';

it.each([
  ['better-sqlite3', {}],
  ['postgres', { extra: { options: '-c timezone=Asia/Tokyo' } }],
  ['mariadb', { timezone: '+09:00' }],
] as const)(
  'on %s, a process reads the instants that one in another zone wrote',
  async (driver, zone) => {
    const database = await createDatabase(driver, { file: true });
    const runIn = async (TZ: string, now: string, extra = {}) => {
      const env = {
        ...process.env,
        TZ,
        SPEC_JOB: JSON.stringify({ options: { ...database.options, ...extra }, now }),
      };
      const args = ['-r', join(__dirname, '../../scripts/register.js'), join(__dirname, 'zones-process.ts')];
      return JSON.parse((await promisify(execFile)(process.execPath, args, { env })).stdout);
    };
    try {
      const deadlineAt = '2026-11-01T06:00:00.123Z';
      const written = await runIn('America/New_York', BEGUN, zone);
      expect(written).toMatchObject({
        offset: 240,
        fired: 0,
        moves: [BEGUN],
        sla: { deadlineAt, status: 'onTrack' },
      });
      expect(await runIn('Asia/Kathmandu', ENDED)).toMatchObject({
        offset: -345,
        fired: 1,
        moves: [BEGUN, ENDED],
        assigned: BEGUN,
        sla: { deadlineAt, status: 'pastDeadline' },
      });
    } finally {
      await database.drop();
    }
  },
  180_000,
);
