import type * as ChildProcess from 'node:child_process';
import { CappedOutput } from './capped-output';

/** How long a process has to end after SIGTERM. */
const TIME_TO_END = 2000;
/** In a group of its own, a process can be ended together with those that it started. */
const GROUPED = process.platform !== 'win32';

/** What a command leaves in the data. */
export interface CommandResult {
  /** Null when a signal ended it. */
  readonly exitCode: number | null;
  readonly stdout: string;
  readonly stderr: string;
  /** Some output was past `maxOutput`; the text says where it was cut. */
  readonly truncated: boolean;
}

export interface ProcessOptions {
  readonly cwd: string | undefined;
  readonly env: Readonly<Record<string, string>>;
  readonly stdin: string | undefined;
  readonly maxOutput: number;
  readonly signal: AbortSignal;
}

const runningChildren = new Set<ChildProcess.ChildProcess>();

function send(child: ChildProcess.ChildProcess, signal: NodeJS.Signals): void {
  try {
    if (GROUPED && child.pid !== undefined) process.kill(-child.pid, signal);
    else child.kill(signal);
  } catch {
    // It has ended already.
  }
}

function endAll(): void {
  for (const child of runningChildren) send(child, 'SIGKILL');
}

/** A terminal's Ctrl-C does not reach another group. If nothing else handles the signal, we end as Node would. */
function endOnExit(signal: NodeJS.Signals): void {
  if (process.listenerCount(signal) > 1) return;
  endAll();
  watchExit('off');
  process.kill(process.pid, signal);
}

function watchExit(how: 'prependListener' | 'off'): void {
  const events: NodeJS.EventEmitter = process;
  events[how]('exit', endAll);
  if (GROUPED) for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) events[how](signal, endOnExit);
}

/** Runs a program, with no shell. Resolves once it has ended, also after an abort. */
export function runProcess(argv: readonly string[], options: ProcessOptions): Promise<CommandResult> {
  const { cwd, env, stdin, maxOutput, signal } = options;
  const [program = '', ...args] = argv;
  const { spawn } = module.require('node:child_process') as typeof ChildProcess;

  return new Promise((resolve, reject) => {
    signal.throwIfAborted();
    const child = spawn(program, args, {
      cwd,
      env: { ...process.env, ...env },
      detached: GROUPED,
      windowsHide: true,
    });
    const stdout = new CappedOutput(maxOutput);
    const stderr = new CappedOutput(maxOutput);
    let timer: NodeJS.Timeout | undefined;
    const kill = (): void => {
      send(child, 'SIGKILL');
      // A process that left the group may still hold the pipes.
      child.stdout.destroy();
      child.stderr.destroy();
    };
    const abort = (): void => {
      send(child, 'SIGTERM');
      timer = setTimeout(kill, TIME_TO_END);
    };

    if (runningChildren.size === 0) watchExit('prependListener');
    runningChildren.add(child);
    signal.addEventListener('abort', abort, { once: true });
    child.on('error', reject);
    child.on('close', (exitCode) => {
      clearTimeout(timer);
      signal.removeEventListener('abort', abort);
      if (signal.aborted) send(child, 'SIGKILL');
      runningChildren.delete(child);
      if (runningChildren.size === 0) watchExit('off');
      const truncated = stdout.truncated || stderr.truncated;
      resolve({ exitCode, stdout: stdout.toString(), stderr: stderr.toString(), truncated });
    });
    child.stdout.on('data', (chunk: Buffer) => stdout.add(chunk));
    child.stderr.on('data', (chunk: Buffer) => stderr.add(chunk));
    // A program need not read its input.
    child.stdin.on('error', () => undefined).end(stdin);
  });
}
