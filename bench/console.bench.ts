import { equal, ok } from 'node:assert/strict';
import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createConsole } from 'typeorm-flowchart/console';
import { describeIncidents } from '../samples/helpdesk/demo-incidents';
import { Incident, Person } from '../samples/incidents/entities';
import { openFile, READER, writeLog, writeTenfold } from './console/incident-files';
import type { Case, Runner } from './harness/case';

/** Each page, with a text that it has only when it is full. The log has no runs and no failed jobs. */
const PAGES: Readonly<Record<string, readonly [path: string, text: string]>> = {
  Inbox: ['/', 'Next page'],
  Board: ['/board', 'Awaiting Vendor'],
  Records: ['/records/Incident?state=Closed', 'Next page'],
  Record: ['/records/Incident/INC0000047', 'assigned to'],
  SLA: ['/sla', 'Open work by owner'],
  'SLA of a busy month': ['/sla?until=2016-03-31', 'As a table'],
  Runs: ['/runs', 'No runs yet'],
  Jobs: ['/jobs', 'No failed jobs'],
};

const ROUND_MILLISECONDS = 300;

/** Contenders start one after another, so the first writes the files for all. */
async function files(): Promise<string> {
  const folder = join(tmpdir(), `flowchart-bench-console-${process.ppid}`);
  if (existsSync(folder)) return folder;
  mkdirSync(folder);
  process.on('exit', () => rmSync(folder, { recursive: true }));
  await writeLog(join(folder, '1.sqlite'));
  await writeTenfold(join(folder, '1.sqlite'), join(folder, '10.sqlite'));
  return folder;
}

async function serving(
  name: string,
  [path, text]: readonly [string, string],
  times: 1 | 10,
): Promise<Runner> {
  const folder = await files();
  const flow = await openFile(join(folder, `${times}.sqlite`));
  const { dataSource } = flow;
  equal(await dataSource.manager.count(Incident), 20_869 * times);
  const reader = await dataSource.manager.findOneByOrFail(Person, { name: READER });
  const ui = createConsole(flow, {
    authenticate: () => reader,
    authorize: () => true,
    describe: describeIncidents,
  });
  const load = async (): Promise<string> =>
    await (await ui.fetch(new Request(`http://localhost${path}`))).text();

  let queries = 0;
  dataSource.subscribers.push({ beforeQuery: () => void queries++ });
  let page = await load();
  dataSource.subscribers.pop();
  const noted = join(folder, name);
  if (times === 1) writeFileSync(noted, String(queries));
  equal(queries, Number(readFileSync(noted, 'utf8')), `${name} makes other queries at ten times the size.`);
  if (times === 10) console.log(`${name}: ${queries} queries at either size`);

  return {
    async run() {
      let pages = 0;
      for (const end = performance.now() + ROUND_MILLISECONDS; performance.now() < end; pages++)
        page = await load();
      return pages;
    },
    check: () => ok(page.includes(text), `${name} lacks "${text}".`),
    close: () => dataSource.destroy(),
  };
}

export const cases: Case[] = [
  {
    name: 'Pages of the console on SQLite, with the incident log and with ten times as much',
    unit: 'pages',
    rounds: 5,
    contenders: Object.fromEntries(
      Object.entries(PAGES).flatMap(([name, page]) => [
        [name, () => serving(name, page, 1)],
        [`${name} ×10`, () => serving(name, page, 10)],
      ]),
    ),
    ratios: Object.keys(PAGES).map((name) => ({ of: `${name} ×10`, to: name, measure: 'time' })),
  },
];
