import { type ChildProcess, fork } from 'node:child_process';
import { basename } from 'node:path';

export interface ChildOptions<Message> {
  /** Gets what the child passes to `report`. What it reported just before a kill may never arrive. */
  readonly onMessage?: (message: Message) => void;
  readonly env?: NodeJS.ProcessEnv;
  /** For Node itself, such as `--expose-gc`. */
  readonly flags?: readonly string[];
}

/** The parent's side of a process that calls `runChild`. */
export class Child {
  /** Resolves when it has ended and all its messages are in. */
  readonly ended: Promise<void>;
  private readonly process: ChildProcess;
  private killed = false;

  constructor(
    file: string,
    config: unknown,
    { onMessage, env, flags = [] }: ChildOptions<never>,
    onCrash: (error: Error) => void,
  ) {
    // The config holds a password, which arguments would show to every user of the machine.
    this.process = fork(file, {
      env: { ...process.env, ...env, SOAK_CONFIG: JSON.stringify(config) },
      execArgv: [...process.execArgv, ...flags],
    });
    this.process.on('message', (message) => onMessage?.(message as never));
    this.ended = new Promise((resolve) => {
      this.process.on('close', (code, signal) => {
        if (code !== 0 && !this.killed)
          onCrash(new Error(`${basename(file)} crashed with ${signal ?? code}.`));
        resolve();
      });
    });
  }

  /** SIGKILL: it gets no chance to tidy up. */
  async kill(): Promise<void> {
    this.killed = true;
    this.process.kill('SIGKILL');
    await this.ended;
  }

  /** It stands still with its connections and locks, as in a long pause of the machine. */
  freeze(): void {
    this.process.kill('SIGSTOP');
  }

  thaw(): void {
    this.process.kill('SIGCONT');
  }

  /** Aborts its `stopping` signal, and waits for it to end by itself. */
  async stop(): Promise<void> {
    this.thaw();
    // It may have ended already.
    this.process.send('stop', () => undefined);
    await this.ended;
  }
}
