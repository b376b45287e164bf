import { copyFileSync, createReadStream, existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { DataSource } from 'typeorm';
import { connectFlowchart, type Flow, flowchartEntities } from 'typeorm-flowchart';
import { Incident, incidentEntities, Person } from '../../samples/incidents/entities';
import { readLog } from '../../samples/incidents/read-log';
import { replay } from '../../samples/incidents/replay';

const LOG = resolve(__dirname, '../..', process.env.FLOWCHART_DATA ?? '../shared/data', 'incidents.csv');

/** After the log's last row. */
export const NOW = new Date('2017-02-20T09:00:00Z');
export const READER = 'Reader';

export function openFile(database: string, clock = (): Date => NOW): Promise<Flow> {
  const entities = [...incidentEntities, ...flowchartEntities];
  const synchronize = !existsSync(database);
  return connectFlowchart(new DataSource({ type: 'better-sqlite3', database, entities, synchronize }), {
    clock,
  });
}

/** The replayed log. As it ends with nearly all closed, a hundred open incidents are added to fill an inbox. */
export async function writeLog(file: string): Promise<void> {
  const time = { now: NOW };
  const { dataSource } = await openFile(file, () => time.now);
  const { manager } = dataSource;
  await replay(readLog(createReadStream(LOG), {}), manager, time);
  time.now = NOW;
  const reader = await manager.save(manager.create(Person, { name: READER, groups: ['Group 70'] }));
  for (let count = 0; count < 100; count++) {
    const fields = { number: `NEW${count}`, group: 'Group 70', priority: '2 - High' };
    const incident = await manager.save(manager.create(Incident, fields));
    if (count % 2 === 0) await incident.handleAndSave(reader, reader);
  }
  await dataSource.destroy();
}

/** For each table, how the columns that must differ in a copy are made. `:n` is the copy's digit. */
const COPIES: Readonly<Record<string, Readonly<Record<string, string>>>> = {
  incident: { number: "number || '-:n'" },
  flowchart_history: { id: 'NULL', subjectId: "subjectId || '-:n'" },
  flowchart_work: {
    id: "':n' || substr(id, 2)",
    subjectId: "subjectId || '-:n'",
    sortKey: "substr(sortKey, 1, 25) || ':n' || substr(sortKey, 27)",
  },
  flowchart_assignment: { workId: "':n' || substr(workId, 2)" },
};

/** Ten of every incident, with its history and work, at the same times. */
export async function writeTenfold(source: string, file: string): Promise<void> {
  copyFileSync(source, file);
  const { dataSource } = await openFile(file);
  await dataSource.query('ATTACH ? AS source', [source]);
  for (const [table, changes] of Object.entries(COPIES)) {
    const names = dataSource.getMetadata(table).columns.map(({ databaseName }) => databaseName);
    const columns = names.map((name) => `"${name}"`).join(', ');
    const values = names.map((name) => changes[name] ?? `"${name}"`).join(', ');
    for (let copy = 1; copy < 10; copy++) {
      const selection = values.replaceAll(':n', String(copy));
      await dataSource.query(
        `INSERT INTO main.${table} (${columns}) SELECT ${selection} FROM source.${table}`,
      );
    }
  }
  await dataSource.destroy();
}
