import type { Command } from 'commander';
import { NotFound } from '../../errors';
import { type Run, RUN_STATUSES, type RunFilter, type RunStep } from '../../operations/durable/run-types';
import type { Flow } from '../../runtime/flow';
import { printable } from '../application/records';
import { answer } from '../application/use-flow';
import { choice, jsonObject, listCommand, tenantOption, type TenantOptions } from '../options';
import { type Columns, printLine, printPage, printTable } from '../output/print';

const COLUMNS: Columns<Run> = {
  ID: ({ id }) => id,
  OPERATION: ({ operation, version }) => `${operation} v${version}`,
  STATUS: ({ status }) => status,
  AT: ({ position }) => [...new Set(position.map(({ step }) => step))].join(', '),
  UPDATED: ({ updatedAt }) => updatedAt,
  ERROR: ({ error }) => error?.message,
};

const STEP_COLUMNS: Columns<RunStep> = {
  STEP: ({ step }) => step,
  KIND: ({ kind }) => kind,
  STATUS: ({ status }) => status,
  ATTEMPTS: ({ attempts }) => attempts,
  ENDED: ({ endedAt }) => endedAt,
  ERROR: ({ error }) => error?.message,
};

const CONTROLS = [
  ['pause', 'hold a run once its steps under way have ended'],
  ['resume', 'let a paused run go on'],
  ['cancel', 'stop a run, and have workers undo it'],
  ['kill', 'stop a run with nothing undone'],
] as const;

export async function requireRun(flow: Flow, id: string, call: TenantOptions = {}): Promise<Run> {
  const run = await flow.runs.get(id, call);
  if (run) return run;
  throw new NotFound(`There is no run "${id}". "flowchart runs" lists them.`);
}

function change(command: Command, call: (runs: Flow['runs']) => Promise<Run>): Promise<void> {
  return answer(
    command,
    async (flow) => printable(flow, await call(flow.runs)),
    ({ id, status }) => printLine(`Run ${id} is ${status}.`),
  );
}

function printRun(run: Run & { history: RunStep[] }): void {
  printTable([run], COLUMNS, '');
  printLine('');
  printLine(
    `Data: ${JSON.stringify(run.data, (_key, item: unknown) => (typeof item === 'bigint' ? String(item) : item))}`,
  );
  printLine('');
  printTable(run.history, STEP_COLUMNS, 'No step has ended yet.');
}

export function addRuns(program: Command): void {
  const runs = program.command('runs').description('list, launch and steer durable runs');
  listCommand(runs, 'list runs, newest first')
    .addOption(choice('--status <status...>', 'only these', RUN_STATUSES))
    .option('--operation <name>', 'only of this operation')
    .action((filter: RunFilter, command: Command) =>
      answer(
        command,
        async (flow) => printable(flow, await flow.runs.list(filter)),
        (page) => printPage(page, COLUMNS, 'No runs.'),
      ),
    );
  runs
    .command('show <id>')
    .description('show a run with its data and history')
    .action((id: string, options: TenantOptions, command: Command) =>
      answer(
        command,
        async (flow) =>
          printable(flow, {
            ...(await requireRun(flow, id, options)),
            history: await flow.runs.history(id, options),
          }),
        printRun,
      ),
    );
  runs
    .command('launch <operation>')
    .description('start a run, for workers to carry out')
    .option('--input <json>', 'its input', jsonObject)
    .option('--key <key>', 'launching with the same key again gives the same run')
    .action(
      (
        name: string,
        { input, ...options }: TenantOptions & { input?: object; key?: string },
        command: Command,
      ) => change(command, (all) => all.launch(name, input, options)),
    );
  runs
    .command('signal <id> <name>')
    .description('send a run a signal')
    .option('--payload <json>', 'what the signal carries', jsonObject)
    .action(
      (
        id: string,
        name: string,
        { payload, ...options }: TenantOptions & { payload?: object },
        command: Command,
      ) => change(command, (all) => all.signal(id, name, payload, options)),
    );
  runs
    .command('retry <id>')
    .description('take a failed run on from the step that threw')
    .option('--data <json>', 'fields to change first', jsonObject)
    .action((id: string, options: TenantOptions & { data?: object }, command: Command) =>
      change(command, (all) => all.retry(id, options)),
    );
  for (const [verb, description] of CONTROLS) {
    runs
      .command(`${verb} <id>`)
      .description(description)
      .action((id: string, options: TenantOptions, command: Command) =>
        change(command, (all) => all[verb](id, options)),
      );
  }
  for (const command of runs.commands)
    command.addOption(tenantOption(command.name() === 'launch' ? 'the tenant that it is for' : undefined));
}
