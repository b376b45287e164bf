import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Command, CommanderError, Option } from 'commander';
import { addCheck } from './commands/check';
import { addConsole } from './commands/console';
import { addDiagram } from './commands/diagram';
import { addExport } from './commands/export';
import { addJobs } from './commands/jobs';
import { addReconcile } from './commands/reconcile';
import { addRename } from './commands/rename';
import { addRun } from './commands/run';
import { addRuns } from './commands/runs';
import { addWork } from './commands/work';
import { addWorker } from './commands/worker';
import type { GlobalOptions } from './options';
import { reportError } from './output/report-error';

const FAILED = 1;
const MISUSED = 2;

function createProgram(): Command {
  const { version } = JSON.parse(readFileSync(join(__dirname, '../../package.json'), 'utf8')) as {
    version: string;
  };
  const program = new Command('flowchart')
    .description("Draws, checks and operates an application's flowcharts, work, jobs and runs.")
    .version(version)
    .option(
      '-d, --data-source <file>',
      'a JavaScript or TypeScript module that exports the DataSource or the flow',
    )
    .addOption(new Option('--dataSource <file>', "TypeORM's spelling").hideHelp())
    .option('--json', 'print JSON')
    .option('--stack', 'print the stack trace of an error')
    .configureHelp({ showGlobalOptions: true })
    .configureOutput({ outputError: () => undefined })
    .exitOverride();
  for (const add of [
    addDiagram,
    addCheck,
    addRename,
    addReconcile,
    addWorker,
    addConsole,
    addWork,
    addJobs,
    addRuns,
    addExport,
    addRun,
  ])
    add(program);
  return program;
}

/** Resolves the exit code. */
export async function runProgram(argv: readonly string[]): Promise<number> {
  const program = createProgram();
  const fail = (error: unknown): number => {
    // Commander has printed the help or the version, and there is no more to say.
    if (error instanceof CommanderError && /^commander\.(help|version)/.test(error.code))
      return error.exitCode && MISUSED;
    const { json = argv.includes('--json'), stack } = program.opts<GlobalOptions>();
    reportError(error, { json, stack });
    return error instanceof CommanderError ? MISUSED : FAILED;
  };
  // Such as a rejection in the application's module that nothing awaits.
  process.on('uncaughtException', (error) => process.exit(fail(error)));
  // Node would end with code 0 in the middle of the command.
  process.on('beforeExit', () =>
    process.exit(
      fail(
        new Error(
          'The command waits for a promise that can never settle. Look for one among the exports of the module.',
        ),
      ),
    ),
  );
  return await program.parseAsync(argv).then(() => Number(process.exitCode ?? 0), fail);
}
