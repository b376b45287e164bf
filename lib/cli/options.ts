import { type Command, CommanderError, InvalidArgumentError, Option } from 'commander';
import { toMilliseconds } from '../time/duration';

export interface GlobalOptions {
  readonly dataSource?: string;
  readonly json?: boolean;
  readonly stack?: boolean;
}

export interface PageOptions {
  readonly limit?: number;
  readonly after?: string;
}

/** The key is absent unless `--tenant` is given, as the library refuses one with no value. */
export interface TenantOptions {
  readonly tenant?: string;
}

export const tenantOption = (description = "only this tenant's"): Option =>
  new Option('--tenant <key>', description);

export const globalsOf = (command: Command): GlobalOptions => command.optsWithGlobals<GlobalOptions>();

/** A mistake in the command line itself, which has an exit code of its own. */
export function misuse(message: string): never {
  throw new CommanderError(2, 'flowchart.usage', message);
}

export function wholeNumber(min: number, max: number): (text: string) => number {
  return (text) => {
    if (/^\d+$/.test(text) && Number(text) >= min && Number(text) <= max) return Number(text);
    throw new InvalidArgumentError(`Give a whole number from ${min} to ${max}.`);
  };
}

export function duration(text: string): string {
  try {
    toMilliseconds(text, 'It');
    return text;
  } catch (error) {
    throw new InvalidArgumentError((error as Error).message);
  }
}

/** Only forms that mean the same everywhere: a day in UTC, or a time with its zone. */
export function instant(text: string): Date {
  const day = /^(\d{4}-\d\d-\d\d)(T\d\d:\d\d(:\d\d(\.\d+)?)?(Z|[+-]\d\d:\d\d))?$/.exec(text)?.[1];
  const date = new Date(text);
  // Date takes February 30 for a day in March.
  if (day && !Number.isNaN(date.getTime()) && new Date(day).toISOString().startsWith(day)) return date;
  throw new InvalidArgumentError('Write it like 2026-03-01 (UTC) or 2026-03-01T09:00+01:00.');
}

export function jsonObject(text: string): object {
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch {
    // The advice below serves better than the parser's.
  }
  if (typeof value === 'object' && value !== null && !Array.isArray(value)) return value;
  throw new InvalidArgumentError(`Give a JSON object, quoted for the shell: '{"name":"Ann"}'.`);
}

/** Collects `old=new` arguments. */
export function namePair(text: string, earlier: Record<string, string> = {}): Record<string, string> {
  const [, old, now] = /^([^=]+)=(.+)$/.exec(text) ?? [];
  if (old === undefined || now === undefined)
    throw new InvalidArgumentError('Write it like oldName=newName.');
  if (Object.hasOwn(earlier, old)) throw new InvalidArgumentError(`"${old}" is renamed twice.`);
  return { ...earlier, [old]: now };
}

export function choice(flags: string, description: string, choices: readonly string[]): Option {
  return new Option(flags, description).choices(choices);
}

/** The subcommand that runs when none is named. */
export function listCommand(parent: Command, description: string): Command {
  return parent
    .command('list', { isDefault: true })
    .description(description)
    .option('--limit <number>', 'how many to show', wholeNumber(1, 1000))
    .option('--after <cursor>', 'go on where the page before ended')
    .allowExcessArguments()
    .hook('preAction', ({ args: [stray] }) => {
      const known = parent.commands.map((command) => command.name()).join(', ');
      if (stray !== undefined) misuse(`"${parent.name()}" has no command "${stray}". It has: ${known}.`);
    });
}
