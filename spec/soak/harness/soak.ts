import { setTimeout as sleep } from 'node:timers/promises';
import type { FlowOptions } from 'typeorm-flowchart';
import { Child, type ChildOptions } from './child';
import { type Entities, openDatabase, type SoakDatabase } from './database';

export const DRIVERS = { sqlite: 'better-sqlite3', postgres: 'postgres', mariadb: 'mariadb' } as const;

export type DatabaseName = keyof typeof DRIVERS;

/** What a file named `*.soak.ts` exports as `scenario`. */
export interface Scenario {
  readonly on: readonly DatabaseName[];
  /** Under `--short`, if fewer. */
  readonly shortOn?: readonly DatabaseName[];
  /** Throws unless the promise held. Resolves one line on what it saw. */
  run(soak: Soak): Promise<string>;
}

/** Only a hang takes this long. */
const MINUTES = { short: 4, full: 30 };

/** One run of a scenario on one database. Whatever it opens or starts is cleared away when the run ends. */
export class Soak {
  interrupted = false;
  private readonly cleanUps: (() => unknown)[] = [];
  private readonly ending = new AbortController();

  constructor(
    readonly on: DatabaseName,
    readonly short: boolean,
  ) {}

  /** Runs when the scenario ends, however it ends, last first. */
  defer(cleanUp: () => unknown): void {
    this.cleanUps.unshift(cleanUp);
  }

  /** A new database with the entities' tables and the library's. On SQLite it is a file. */
  async database(entities: Entities, options?: FlowOptions): Promise<SoakDatabase> {
    return await openDatabase(DRIVERS[this.on], entities, options, (cleanUp) => this.defer(cleanUp));
  }

  /** Starts a file that calls `runChild`. If it crashes, the scenario fails. */
  spawn<Message = unknown>(file: string, config: unknown, options: ChildOptions<Message> = {}): Child {
    this.ending.signal.throwIfAborted();
    const child = new Child(file, config, options, (error) => this.ending.abort(error));
    this.defer(() => child.kill());
    return child;
  }

  /** Rejects once the scenario has failed, so that no loop outlives it. */
  async sleep(milliseconds: number): Promise<void> {
    await sleep(milliseconds, undefined, { signal: this.ending.signal });
  }

  async until(isDone: () => boolean | Promise<boolean>, interval = 50): Promise<void> {
    while (!(await isDone())) await this.sleep(interval);
  }

  async run(scenario: Scenario): Promise<string> {
    const { ending } = this;
    const minutes = MINUTES[this.short ? 'short' : 'full'];
    const timer = setTimeout(
      () => ending.abort(new Error(`Not done in ${minutes} minutes.`)),
      minutes * 60e3,
    );
    const interrupt = (): void => {
      this.interrupted = true;
      ending.abort(new Error('Interrupted.'));
    };
    process.on('SIGINT', interrupt).on('SIGTERM', interrupt);
    try {
      return await new Promise<string>((resolve, reject) => {
        ending.signal.addEventListener('abort', () => reject(ending.signal.reason as Error));
        scenario.run(this).then(resolve, reject);
      });
    } finally {
      clearTimeout(timer);
      ending.abort();
      for (const cleanUp of this.cleanUps) await Promise.resolve().then(cleanUp).catch(console.error);
      process.off('SIGINT', interrupt).off('SIGTERM', interrupt);
    }
  }
}
