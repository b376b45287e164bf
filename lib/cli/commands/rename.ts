import type { Command } from 'commander';
import type { AnyCharted, AnyClass } from '../../flowchart/names';
import type { Renamed, RenameOptions } from '../../upkeep/types';
import { findBinding } from '../application/records';
import { answerInPages } from '../in-pages';
import { misuse, namePair } from '../options';
import { counted } from '../output/print';

const describe = ({ rows, history, work, jobs }: Renamed): string =>
  `Rewrote ${counted(rows, 'row')}, ${counted(history, 'move')}, ${counted(work, 'item')} and ${counted(jobs, 'job')}.`;

export function addRename(program: Command): void {
  program
    .command('rename')
    .description('rewrite what is stored under old names, once the class has the new ones')
    .argument('<class>', 'such as Order')
    .option('--states <old=new...>', 'states and parents', namePair)
    .option('--actions <old=new...>', 'actions', namePair)
    .option('--delegates <old=new...>', 'tasks', namePair)
    .option('--chart <name>', 'the chart that --states is about')
    .action((name: string, names: RenameOptions, command: Command) => {
      if (!(names.states ?? names.actions ?? names.delegates))
        misuse('Say what to rename with --states, --actions or --delegates: --states review=inReview');
      return answerInPages(
        command,
        'Renaming',
        (flow, options) =>
          flow.rename(findBinding(flow, name).model.type as AnyClass<AnyCharted>, { ...names, ...options }),
        describe,
      );
    });
}
