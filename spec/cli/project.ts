import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import * as fs from 'node:fs';
import { dirname, join } from 'node:path';
import { setTimeout } from 'node:timers/promises';

const { installPackage } = module.require('../../scripts/install-package');
const { node, tsc } = module.require('../../scripts/run');
const { USER_OPTIONS, writeFiles } = module.require('../../scripts/user-project');

export interface Outcome {
  code: number | null;
  stdout: string;
  stderr: string;
}

export async function until(condition: () => unknown) {
  while (!condition()) await setTimeout(20);
}

/**
 * A user's project with the packed package. `ts/` has the application, and `js/` the same compiled.
 * Each test works in a folder of its own, with a copy of the seeded database.
 */
export function useProject() {
  const children = new Set<ChildProcess>();
  let installed: { folder: string; remove(): void };
  let cwd: string;

  beforeAll(() => {
    installed = installPackage({ packages: ['better-sqlite3', 'typescript', '@types/node'] });
    const { folder } = installed;
    fs.cpSync(join(__dirname, 'application'), join(folder, 'ts'), { recursive: true });
    const compilerOptions = { ...USER_OPTIONS, rootDir: '.', outDir: '../js', noCheck: true };
    writeFiles(folder, { 'ts/tsconfig.json': { compilerOptions } });
    tsc('typescript', ['--project', 'ts'], { cwd: folder });
    node(['js/seed.js'], { cwd: folder });
  }, 600_000);
  beforeEach(() => {
    cwd = fs.mkdtempSync(join(installed.folder, 'test-'));
    fs.copyFileSync(join(installed.folder, 'app.sqlite'), join(cwd, 'app.sqlite'));
  });
  afterEach(() => children.forEach((child) => child.kill('SIGKILL')));
  afterAll(() => installed?.remove());

  const path = (file: string) => join(cwd, file);
  const bin = () => join(installed.folder, 'node_modules/.bin/flowchart');

  function launch(program: string, args: string[], env: object = {}) {
    const child = spawn(program, args, {
      cwd,
      env: { ...process.env, ...env },
      stdio: ['ignore', 'pipe', 'pipe'],
    });
    const printed = { stdout: '', stderr: '' };
    children.add(child);
    for (const name of ['stdout', 'stderr'] as const)
      child[name].setEncoding('utf8').on('data', (text) => (printed[name] += text));
    const ended = once(child, 'close').then(([code]): Outcome => {
      children.delete(child);
      return { code, ...printed };
    });
    /** Waits for a condition, and fails with the output if the process ends first. */
    const reach = async (condition: () => unknown) => {
      await until(() => condition() || !children.has(child));
      if (!condition()) throw new Error(`It ended too soon: ${JSON.stringify(await ended)}`);
    };
    return { child, printed, ended, reach };
  }

  const start = (args: string[], env?: object) => launch(bin(), args, env);

  async function succeed(...args: string[]) {
    const { code, stdout, stderr } = await start(args).ended;
    if (code !== 0) throw new Error(`Exit code ${code}: ${stdout}${stderr}`);
    return stdout;
  }

  return {
    path,
    start,
    succeed,
    json: async (...args: string[]) => JSON.parse(await succeed('--json', ...args)),
    flowchart: (...args: string[]) => start(args).ended,
    /** Runs it on a pseudo-terminal, through util-linux's `script`. */
    onTerminal: (words: string) =>
      launch('script', ['-qec', `'${bin()}' ${words}`, '/dev/null'], { TERM: 'xterm' }).ended,
    write(this: void, files: Record<string, string | Buffer>) {
      for (const [file, content] of Object.entries(files)) {
        fs.mkdirSync(dirname(path(file)), { recursive: true });
        fs.writeFileSync(path(file), content);
      }
    },
    read: (file: string) => (fs.existsSync(path(file)) ? fs.readFileSync(path(file), 'utf8') : ''),
    remove: (file: string) => fs.rmSync(path(file)),
    sql(this: void, statement: string): any[] {
      const database = new (module.require('better-sqlite3'))(path('app.sqlite'));
      try {
        const prepared = database.prepare(statement);
        return prepared.reader ? prepared.all() : [prepared.run()];
      } finally {
        database.close();
      }
    },
  };
}

export type Project = ReturnType<typeof useProject>;

export const JS = ['-d', '../js/data-source.js'];
export const TS = ['-d', '../ts/data-source.ts'];
