import { InvalidDefinition } from '../../../errors';
import { isPlain } from '../../../flowchart/is-object';
import type { Data } from '../../data';
import { ExternalError } from '../../failure';
import { suggest } from '../../suggest';
import { stepTemplates } from '../step-template';
import { asText, compileText } from '../substitute';
import { type CommandResult, runProcess } from './run-process';

const DEFAULT_OUTPUT = 64 * 1024;
const MAX_OUTPUT = 1024 * 1024;
export const COMMAND_OPTIONS = ['cwd', 'env', 'stdin', 'into', 'exitCodes', 'maxOutput'];

/** How `command` runs its program, and which field of the data gets the result. */
export interface CommandOptions<Into extends string = string> {
  readonly cwd?: string;
  /** Added to this process's environment. */
  readonly env?: Readonly<Record<string, string | number | boolean>>;
  readonly stdin?: string;
  /** The field for the result. Default: `command`. */
  readonly into?: Into;
  /** The exit codes that mean success. Default: `[0]`. */
  readonly exitCodes?: readonly number[];
  /** The bytes kept of each of stdout and stderr. Default 64 KiB, at most 1 MiB. */
  readonly maxOutput?: number;
}

type Argument = string | number | boolean;

function refuse(problem: string): never {
  throw new InvalidDefinition(`A command ${problem}`);
}

const isArgument = (value: unknown): boolean => ['string', 'number', 'boolean'].includes(typeof value);

function check(argv: unknown, options: CommandOptions): void {
  if (!Array.isArray(argv) || !argv.every(isArgument) || argv.length === 0 || argv[0] === '') {
    refuse("is a list of the program and its arguments, such as ['echo', '${name}']. No shell splits it.");
  }
  const unknown = Object.keys(options).find((key) => !COMMAND_OPTIONS.includes(key));
  if (unknown !== undefined) refuse(`has no option "${unknown}". ${suggest(unknown, COMMAND_OPTIONS)}`);
  for (const key of ['cwd', 'stdin', 'into'] as const) {
    if (options[key] !== undefined && typeof options[key] !== 'string') refuse(`takes text as "${key}".`);
  }
  const { env = {}, exitCodes = [], maxOutput = 0 } = options;
  if (!isPlain(env) || !Object.values(env).every(isArgument)) refuse('takes names and their text as "env".');
  if (!Array.isArray(exitCodes) || !exitCodes.every(Number.isInteger))
    refuse('takes a list of numbers as "exitCodes".');
  if (!Number.isInteger(maxOutput) || maxOutput < 0 || maxOutput > MAX_OUTPUT) {
    refuse(`takes a number of bytes up to ${MAX_OUTPUT} as "maxOutput".`);
  }
}

function compileArgument(source: Argument): (data: Data) => string[] {
  const read = compileText(String(source));
  return (data) => [read(data)].flat().map((value) => asText(value, String(source)));
}

function compileOne(source: Argument): (data: Data) => string {
  const read = compileText(String(source));
  return (data) => asText(read(data), String(source));
}

function failed(program: string, result: CommandResult): ExternalError {
  const how = result.exitCode === null ? 'was ended by a signal' : `exited with ${result.exitCode}`;
  const lastOutput = result.stderr.trim().split('\n').at(-1)?.slice(0, 500);
  return new ExternalError(
    'command_failed',
    `"${program}" ${how}${lastOutput ? `: ${lastOutput}` : '.'}`,
    result,
  );
}

/**
 * A step that runs a program. Each argument reaches it as one argument, whatever `${field}` holds;
 * only an argument that is one list field becomes several. There is never a shell.
 *
 * @example
 * operation<{ file: string }>('thumbnail').step('resize', command(['convert', '${file}', 'small.png']));
 */
export function command<const Into extends string = 'command'>(
  argv: readonly Argument[],
  options: CommandOptions<Into> = {},
): (context: {
  readonly data: object;
  readonly signal: AbortSignal;
}) => Promise<Record<Into, CommandResult>> {
  check(argv, options);
  const { into = 'command', exitCodes = [0], maxOutput = DEFAULT_OUTPUT } = options;
  const args = argv.map(compileArgument);
  const [cwd, stdin] = [options.cwd, options.stdin].map((text) =>
    text === undefined ? text : compileOne(text),
  );
  const env = Object.entries(options.env ?? {}).map(([name, value]) => [name, compileOne(value)] as const);

  const run: ReturnType<typeof command<Into>> = async (context) => {
    const data = context.data as Data;
    const line = args.flatMap((argument) => argument(data));
    const [program = ''] = line;
    const settings = {
      cwd: cwd?.(data),
      stdin: stdin?.(data),
      env: Object.fromEntries(env.map(([name, value]) => [name, value(data)])),
    };
    const result = await runProcess(line, { ...settings, maxOutput, signal: context.signal }).catch(
      (error: Error) => {
        const missing = `there is no such program${settings.cwd === undefined ? '' : `, or no folder "${settings.cwd}"`}.`;
        const why = (error as { code?: unknown }).code === 'ENOENT' ? missing : error.message;
        throw new ExternalError('command_failed', `"${program}" could not start: ${why}`);
      },
    );
    if (result.exitCode === null || !exitCodes.includes(result.exitCode)) throw failed(program, result);
    return { [into]: result } as Record<Into, CommandResult>;
  };
  stepTemplates.set(run, { kind: 'command', name: String(argv[0]).slice(-100), argv: argv.map(String) });
  return run;
}
