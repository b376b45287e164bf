import type { EntityManager, QueryRunner } from 'typeorm';
import type { AfterCommit } from './journal';
import type { ConnectionState } from './connection-state';
import type { TransactionContext } from './transaction-context';

/** One all-or-nothing piece of work: a transaction of its own, or a savepoint in the caller's. */
export class Transaction {
  readonly runner: QueryRunner;
  private leaving: (() => void)[] | undefined;

  constructor(
    readonly manager: EntityManager,
    private readonly connection: ConnectionState,
    readonly context: TransactionContext,
  ) {
    this.runner = manager.queryRunner as QueryRunner;
  }

  /** False where a plain read may show rows as they were when the caller's transaction began. */
  get freshReads(): boolean {
    return this.connection.freshReads;
  }

  /** The same, where that was before this piece began, so that an instance may be newer than what it reads. */
  get readsOldRows(): boolean {
    return !this.connection.freshReads && this.connection.journal.depth > 0;
  }

  /** Begins a lazy transaction. Call it before `onRollback` or `afterCommit`, if no statement has run yet. */
  async begin(): Promise<void> {
    await this.context.wake();
  }

  /** Runs if this or any enclosing transaction or savepoint rolls back; the latest first. */
  onRollback(undo: () => void): void {
    this.connection.journal.add({ undo });
  }

  /** Runs after the outermost commit. What it throws goes to `onError`. */
  afterCommit(afterCommit: AfterCommit): void {
    this.connection.journal.add({ afterCommit });
  }

  /** Where `notedSince` would start now. */
  get position(): number {
    return this.connection.journal.length;
  }

  /** Tells the pieces around this one, if there are any, of something that it did. A rollback takes it back. */
  note(note: object): void {
    if (this.connection.journal.depth > 0) this.connection.journal.add({ note });
  }

  notedSince(position: number): object[] {
    return this.connection.journal.notesSince(position);
  }

  /** Runs when this piece has ended, either way, and before any `afterCommit`. */
  onLeave(callback: () => void): void {
    (this.leaving ??= []).push(callback);
  }

  leave(): void {
    for (const callback of this.leaving ?? []) callback();
  }
}
