// Replays an incident log on SQLite: npm run replay -- FILE
import { createReadStream, statSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { Command } from 'commander';
import { DataSource } from 'typeorm';
import { connectFlowchart, flowchartEntities } from 'typeorm-flowchart';
import { incidentEntities } from './entities';
import { LogError } from './log-error';
import { withProgress } from './progress';
import { type LogOptions, readLog } from './read-log';
import { replay } from './replay';
import { formatTotals, readTotals } from './totals';

async function replayFile(file: string, options: LogOptions): Promise<void> {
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
  } finally {
    await flow.close();
    await dataSource.destroy();
  }
}

function adviceFor(error: unknown): string | undefined {
  if (error instanceof LogError) return error.message;
  const advice: Record<string, string> = {
    ENOENT: 'there is no such file.',
    EISDIR: 'this is a folder. Name the CSV file.',
    EACCES: 'you may not read this file.',
    ERR_ENCODING_NOT_SUPPORTED: '--encoding names no known encoding. An example is windows-1252.',
  };
  return advice[(error as NodeJS.ErrnoException).code ?? ''];
}

void new Command('replay')
  .description('Replays an incident log, and prints totals read back from the database.')
  .argument('[file]', 'a CSV file (default: the small log beside this program)')
  .option('--encoding <name>', 'the encoding of a file that is neither UTF-8 nor UTF-16')
  .option('--month-first', 'read 2/3/2016 as February 3')
  .action(async (file: string | undefined, options: LogOptions) => {
    // npm runs scripts in the project's folder, and keeps the caller's in INIT_CWD.
    const path = resolve(process.env.INIT_CWD ?? '.', file ?? join(__dirname, 'small-log.csv'));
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
