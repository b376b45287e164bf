import { command, COMMAND_OPTIONS } from '../command/command';
import { suggest } from '../../suggest';
import type { StepAction } from './read-participant';
import type { StepReader } from './step-reader';

function checkAllowed(step: StepReader, program: string): void {
  const { commands = true } = step.loadContext;
  if (commands === true) return;
  if (commands === false) {
    const remedy = "The application may list the programs that it allows: { commands: ['convert'] }.";
    return step.complain('command', `This definition may not use "command". ${remedy}`);
  }
  if (!commands.includes(program)) {
    step.complain(
      'command',
      `The program "${program}" is not among the allowed commands. ${suggest(program, commands)}`,
    );
  }
  // PATH, LD_PRELOAD and their like would choose other code than the program that was allowed.
  if (step.get('env'))
    step.complain('env', 'Where only some programs are allowed, a command may not set "env".');
}

export function readCommand(step: StepReader): StepAction | undefined {
  const argv = step.get('command')?.items?.map(({ text }) => text);
  if (argv?.[0] !== undefined) checkAllowed(step, argv[0]);
  const options = step.plain(COMMAND_OPTIONS);
  const env = step.get('env')?.fields;
  if (env) options.env = Object.fromEntries([...env].map(([name, { text }]) => [name, text]));
  const run = step.attempt('command', () => command(argv as string[], options));
  return run && { run };
}
