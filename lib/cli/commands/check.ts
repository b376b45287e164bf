import type { Command } from 'commander';
import { storeOf } from '../../runtime/store-of';
import { useFlow } from '../application/use-flow';
import { CommandFailure } from '../command-failure';
import { globalsOf } from '../options';
import { counted, printJson, printLine } from '../output/print';

export function addCheck(program: Command): void {
  program
    .command('check')
    .description(
      'find unreachable states, shadowed transitions, dead timers and stored states, jobs and tasks that a chart lacks',
    )
    .action((_options, command: Command) =>
      useFlow(command, async (flow, { file }) => {
        const { bindings } = storeOf(flow).catalog;
        if (bindings.length === 0)
          throw new CommandFailure(`No entity of ${file} has a chart, so there is nothing to check.`);
        const problems = await flow.check();
        if (problems.length > 0) process.exitCode = 1;
        if (globalsOf(command).json) return printJson(problems);
        for (const { message } of problems) printLine(message);
        const charts = counted(bindings.flatMap(({ model }) => model.charts).length, 'chart');
        printLine(
          `${problems.length > 0 ? counted(problems.length, 'problem') : 'No problems'} in ${charts}.`,
        );
      }),
    );
}
