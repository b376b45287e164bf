// Replays an incident log on SQLite: npm run replay -- FILE
import { createReadStream, existsSync, statSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { Command, InvalidArgumentError } from 'commander';
import { DataSource } from 'typeorm';
import { connectFlowchart, flowchartEntities } from 'typeorm-flowchart';
import { adviceFor } from './advice-for';
import { incidentEntities } from './entities';
import { withProgress } from './progress';
import { type LogOptions, readLog } from './read-log';
import { replay } from './replay';
import { slaReport } from './sla-report';
import { formatTotals, readTotals } from './totals';

type Options = LogOptions & { save?: string };

/** npm runs scripts in the project's folder, and keeps the caller's in INIT_CWD. */
const fromCaller = (file: string): string => resolve(process.env.INIT_CWD ?? '.', file);

async function replayFile(file: string, options: Options): Promise<void> {
  const { size } = statSync(file);
  const dataSource = new DataSource({
    type: 'better-sqlite3',
    database: ':memory:',
    synchronize: true,
    entities: [...incidentEntities, ...flowchartEntities],
  });
  const time = { now: new Date(0) };
  const flow = await connectFlowchart(dataSource, { clock: () => time.now });
  try {
    await replay(readLog(withProgress(createReadStream(file), size), options), dataSource.manager, time);
    console.log(formatTotals(await readTotals(flow, dataSource.manager)));
    console.log(`\n${await slaReport(flow)}`);
    if (options.save !== undefined) await dataSource.query('VACUUM INTO ?', [options.save]);
  } finally {
    await flow.close();
    await dataSource.destroy();
  }
}

function newFile(file: string): string {
  const path = fromCaller(file);
  if (existsSync(path)) throw new InvalidArgumentError('It exists already. Name a new file.');
  if (!existsSync(dirname(path))) throw new InvalidArgumentError('Its folder does not exist.');
  return path;
}

void new Command('replay')
  .description('Replays an incident log, and prints totals and an SLA report read back from the database.')
  .argument('[file]', 'a CSV file (default: the small log beside this program)')
  .option('--encoding <name>', 'the encoding of a file that is neither UTF-8 nor UTF-16')
  .option('--month-first', 'read 2/3/2016 as February 3')
  .option('--save <file>', 'keep the database as a new SQLite file', newFile)
  .action(async (file: string | undefined, options: Options) => {
    const path = fromCaller(file ?? join(__dirname, 'small-log.csv'));
    try {
      await replayFile(path, options);
    } catch (error) {
      const advice = adviceFor(error);
      if (advice === undefined) throw error;
      console.error(`${file ?? path}: ${advice}`);
      process.exitCode = 1;
    }
  })
  .parseAsync();
