import { setTimeout as sleep } from 'node:timers/promises';
import type { QueryRunner } from 'typeorm';

/** How long a statement is given to end before it, or the one behind it, is cancelled again. */
const RECANCEL_MILLISECONDS = 25;

export interface AbortHost {
  /** Is called before each statement and may trigger the abort, as a synchronous driver lets no timer fire. */
  poll(): void;
  /** Asks the database to end the statement that the runner is in. It never rejects. */
  cancelStatement(runner: QueryRunner): Promise<void>;
}

/**
 * Ends a transaction without the help of its code. Every context that the code opens inherits it, so that all of them
 * unwind, and whatever the code sends afterwards is refused, on any connection.
 */
export class Abort {
  /** Each rolls back a transaction that the code began by hand. */
  readonly rollbacks = new Set<() => Promise<void>>();
  private reason: Error | undefined;
  private readonly statements = new Set<{ readonly runner: QueryRunner }>();
  private readonly waiters = new Set<() => void>();
  private cancelling: Promise<unknown> | undefined;
  private quiet: Promise<void> | undefined;

  constructor(private readonly host: AbortHost) {}

  get isTriggered(): boolean {
    return this.reason !== undefined;
  }

  /** The error with which to refuse further statements. Undefined while they are allowed. */
  refusal(): Error | undefined {
    this.host.poll();
    return this.reason;
  }

  trigger(reason: Error): void {
    if (this.reason) return;
    this.reason = reason;
    this.quiet = this.endStatements();
    for (const wake of this.waiters) wake();
  }

  /** Settles as `work` does, or rejects once the abort is triggered and no statement is under way. */
  async race<T>(work: () => Promise<T>): Promise<T> {
    let wake!: () => void;
    const woken = new Promise<undefined>((resolve) => this.waiters.add((wake = () => resolve(undefined))));
    try {
      const value = this.refusal() ? undefined : await Promise.race([work(), woken]);
      if (!this.refusal()) return value as T;
    } catch (error) {
      if (!this.reason) throw error;
    } finally {
      this.waiters.delete(wake);
    }
    await this.quiet;
    throw this.reason as Error;
  }

  /** Sends a statement, and cancels it if the abort is triggered while it runs. */
  async send<T>(runner: QueryRunner, statement: () => Promise<T>): Promise<T> {
    const refusal = this.refusal();
    if (refusal) throw refusal;
    const entry = { runner };
    this.statements.add(entry);
    try {
      return await statement();
    } finally {
      this.statements.delete(entry);
      // A cancellation that is still on its way must not meet the connection's next statement.
      if (this.cancelling) await this.cancelling;
    }
  }

  private async endStatements(): Promise<void> {
    for (let round = 1; this.statements.size > 0; round++) {
      const runners = new Set(Array.from(this.statements, ({ runner }) => runner));
      await (this.cancelling = Promise.all([...runners].map((runner) => this.host.cancelStatement(runner))));
      if (this.statements.size > 0) await sleep(RECANCEL_MILLISECONDS * round);
    }
    for (const rollBack of this.rollbacks) await rollBack();
  }
}
