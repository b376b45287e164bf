import { inspect } from 'node:util';
import { oneLine } from '../../diagram/words';
import { messageOf } from '../command-failure';
import type { GlobalOptions } from '../options';

/** One line on stderr, which under `--json` is an object. */
export function reportError(error: unknown, { json, stack }: GlobalOptions): void {
  const { code, problems } = (error ?? {}) as { code?: unknown; problems?: unknown };
  const misused = typeof code === 'string' && /^(commander|flowchart)\./.test(code);
  const message = oneLine(messageOf(error).replace(/^error: /, ''));
  const described = {
    code: misused ? 'USAGE' : typeof code === 'string' ? code : 'ERROR',
    message,
    problems,
  };
  process.stderr.write(json ? `${JSON.stringify({ error: described })}\n` : `flowchart: ${message}\n`);
  if (stack) process.stderr.write(`${inspect(error)}\n`);
}
