import { operation } from 'typeorm-flowchart/operations';
import { useDatabase } from '../support/database';

const nightly = operation('nightly');
const db = useDatabase([], { flow: { operations: [nightly] } });

it('launches one run in the hour that comes twice, also when its worker is late', async () => {
  db.now = new Date('2026-10-24T12:00Z');
  await db.flow.runs.schedule(nightly, '30 2 * * *', { zone: 'Europe/Rome' });
  db.now = new Date('2026-10-25T01:05Z');
  await db.flow.jobs.runDue({ limit: 20 });
  expect((await db.flow.runs.list()).items).toHaveLength(1);
  expect(await db.flow.runs.schedules()).toMatchObject([{ nextAt: new Date('2026-10-26T01:30Z') }]);
});
