import { createReadStream } from 'node:fs';
import { Incident, incidentEntities, Person, Rejection } from '../../samples/incidents/entities';
import { readLog } from '../../samples/incidents/read-log';
import { replay } from '../../samples/incidents/replay';
import { readTotals } from '../../samples/incidents/totals';
import { useDatabase } from '../support/database';

const db = useDatabase(incidentEntities);

beforeAll(async () => {
  const rows = readLog(createReadStream(`${__dirname}/../../samples/incidents/small-log.csv`));
  await replay(rows, db.dataSource.manager, db);
});

test('the totals are those of the log', async () => {
  expect(await readTotals(db.flow, db.dataSource.manager)).toMatchObject({
    incidents: 4,
    moves: 10,
    refused: 2,
    skipped: 1,
    assignments: 5,
    states: { New: 1, Active: 0, 'Awaiting Evidence': 1, Closed: 2 },
  });
  const rejections = await db.dataSource.manager.find(Rejection, { order: { line: 'ASC' } });
  expect(rejections.map(({ line, outcome }) => `${line} ${outcome}`)).toEqual([
    '8 refused',
    '11 skipped',
    '14 refused',
  ]);
});

test('a refused row still assigns, and each step has the time and author of its row', async () => {
  const incident = await db.dataSource.manager.findOneByOrFail(Incident, { number: 'INC003' });
  expect(await db.flow.history(incident)).toMatchObject([
    { from: null, to: 'Active', at: new Date('2026-03-02T08:30Z') },
    { action: 'resolve', by: { name: 'Agent 3' }, at: new Date('2026-03-02T09:40Z') },
    { action: 'close', by: null, at: new Date('2026-03-09T09:40Z') },
  ]);
  expect(incident.workprocessor.delegateActions.handle.workOwnersTrace).toMatchObject([
    { assignedTo: { name: 'Agent 1' }, assignedBy: { name: 'Desk 1' }, at: new Date('2026-03-02T08:30Z') },
    { assignedTo: { name: 'Agent 3' }, assignedBy: { name: 'Agent 1' }, at: new Date('2026-03-02T08:50Z') },
  ]);
});

test('an SLA counts working hours, less the time spent waiting or resolved', async () => {
  const minutes = (count: number) => count * 60_000;
  const { breakdown } = await db.flow.work.report({ to: new Date('2026-04-01'), by: 'priority' });
  expect(breakdown.sort((left, right) => right.priority - left.priority)).toMatchObject([
    { priority: 40, met: 1, median: minutes(70) },
    // From 09:05 to 11:45, and from 09:00 to 12:10 once it was reopened.
    { priority: 30, met: 1, goalsMissed: 1, median: minutes(160 + 190) },
  ]);
});

test("an open incident is in its owner's inbox, with the clock stopped", async () => {
  const owner = await db.dataSource.manager.findOneByOrFail(Person, { name: 'Agent 2' });
  expect(owner.groups).toEqual(['Accounts']);
  expect((await db.flow.work.list({ for: owner })).items).toMatchObject([
    { subject: { number: 'INC002' }, group: 'Accounts', pausedAt: new Date('2026-02-27T14:10Z') },
    { subject: { number: 'INC004' }, group: null, status: 'offered' },
  ]);
});
