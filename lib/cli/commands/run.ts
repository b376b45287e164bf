import { setTimeout as sleep } from 'node:timers/promises';
import { type Command, Option } from 'commander';
import type { Run } from '../../operations/durable/run-types';
import { findNode } from '../../operations/tree';
import type { Flow } from '../../runtime/flow';
import { printable } from '../application/records';
import { library } from '../application/use-flow';
import { CommandFailure } from '../command-failure';
import { type GlobalOptions, globalsOf, jsonObject, misuse } from '../options';
import { printJson, printLine, printNote } from '../output/print';
import { reportError } from '../output/report-error';
import type { BegunRun, BeginOptions } from '../pipeline/begin-run';
import { type Pipeline, readPipeline } from '../pipeline/read-pipeline';
import { defaultStateFile, openStateFile } from '../pipeline/state-file';
import { StepLog } from '../pipeline/step-log';
import { exitOnSignal } from '../stop-signal';
import { requireRun } from './runs';

/** The definition says how many steps run at once. This only bounds it. */
const MOST_AT_ONCE = 100;
const POLL_INTERVAL = 100;

interface Options extends BeginOptions {
  readonly state?: string;
  readonly participants?: string;
}

function refuseEndlessWait({ file, operation }: Pipeline): void {
  const wait = findNode(
    operation.tree,
    ({ kind, timeout }) => kind === 'assign' || (kind === 'waitFor' && timeout === undefined),
  );
  if (!wait) return;
  throw new CommandFailure(
    `${file} waits at "${wait.name}" for a signal or a person, and none can reach it here. Run it in an application.`,
  );
}

/** A run that has failed at one step still finishes those under way beside it. */
function isOver({ endedAt, position }: Run): boolean {
  return (
    endedAt !== null ||
    (position.some(({ state }) => state === 'failed') && !position.some(({ state }) => state === 'running'))
  );
}

async function follow(flow: Flow, { operation }: Pipeline, { id }: Run, quietly: boolean): Promise<Run> {
  const log = new StepLog(flow, id, operation.tree);
  await log.catchUp({ quietly: true });
  exitOnSignal(() => {
    log.progress.clear();
    printNote('Interrupted. The same command goes on from here.');
  });
  let changed = true;
  flow.on('run', () => (changed = true));
  const worker = flow.startWorker({ concurrency: MOST_AT_ONCE });
  for (let over = false; !over; await sleep(over ? 0 : POLL_INTERVAL)) {
    if (!changed) continue;
    changed = false;
    over = isOver(await requireRun(flow, id));
    await log.catchUp({ quietly });
  }
  await worker.stop();
  await log.catchUp({ quietly });
  log.progress.clear();
  return await requireRun(flow, id);
}

function reportOutcome(run: Run, as: BegunRun['as'], { json }: GlobalOptions): void {
  const { operation, status, error, endedAt } = run;
  if (status === 'completed') {
    if (json) return;
    return printLine(
      as === 'ended'
        ? `${operation} has completed already. Add --fresh to run it again.`
        : `${operation} has completed.`,
    );
  }
  const cause = error
    ? `${error.step === null ? '' : ` at "${error.step}"`}: ${error.message.replace(/\.?$/, '.')}`
    : '.';
  const advice = endedAt ? 'Add --fresh to start over.' : 'The same command tries that step again.';
  throw new CommandFailure(
    `${operation} ${status === 'cancelled' ? 'was cancelled' : 'failed'}${cause} ${advice}`,
  );
}

async function runPipeline(file: string, options: Options, command: Command): Promise<void> {
  const globals = globalsOf(command);
  if (globals.dataSource !== undefined)
    misuse('"run" takes no -d. To run an operation in an application, use "flowchart runs launch".');
  const pipeline = await readPipeline(file, options.participants);
  refuseEndlessWait(pipeline);
  // It loads TypeORM, which `--help` should not wait for.
  const { beginRun } = await import('../pipeline/begin-run.js');
  const dataSource = await openStateFile(options.state ?? defaultStateFile(file));
  const onError = (error: unknown): void => reportError(error, globals);
  const flow = await library().connectFlowchart(dataSource, { operations: [pipeline.operation], onError });
  try {
    const { run: begun, as } = await beginRun(flow, pipeline, options);
    if (as === 'resumed' && !globals.json) printLine(`Resuming ${begun.operation}.`);
    const run = as === 'ended' ? begun : await follow(flow, pipeline, begun, globals.json === true);
    if (globals.json) printJson(printable(flow, run));
    reportOutcome(run, as, globals);
  } finally {
    await flow.close();
    await dataSource.destroy();
  }
}

export function addRun(program: Command): void {
  program
    .command('run')
    .description('run a YAML or JSON pipeline with no application; run again, it goes on where it stopped')
    .argument('<file>', 'the definition')
    .option('--input <json>', 'its input', jsonObject)
    .option('--participants <file>', 'a module that exports the participants that it names')
    .option('--state <file>', 'the SQLite file of its state (default: in .flowchart/ beside the definition)')
    .option('--fresh', 'start over')
    .addOption(new Option('--resume', 'go on although the file was edited').conflicts('fresh'))
    .action(runPipeline);
}
