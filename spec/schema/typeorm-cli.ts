import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';

const ROOT = join(__dirname, '..', '..');
const PACKAGES = { '1': 'typeorm', '0.3': 'typeorm-0.3' };

/** The command line of one line of TypeORM, on a data source with these options and the library's tables. */
export function typeormCli(line: keyof typeof PACKAGES, options: object) {
  const env = { ...process.env, FLOWCHART_TYPEORM: line, SPEC_OPTIONS: JSON.stringify(options) };
  const cli = ['-r', './scripts/register.js', join('node_modules', PACKAGES[line], 'cli.js')];
  return async (...args: string[]) => {
    const all = [...cli, ...args, '-d', join(__dirname, 'data-source.ts')];
    return (await promisify(execFile)(process.execPath, all, { cwd: ROOT, env })).stdout;
  };
}
