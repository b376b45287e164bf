import type { EntityManager, QueryRunner } from 'typeorm';
import type { LockFacts, TransactionControl } from '../dialects/dialect';
import { type Database, send, writeInTurn } from '../dialects/send';
import type { Combined, RawRow, Statement, Write, WriteResult } from '../dialects/statement';
import type { ConnectionState } from './connection-state';
import type { AfterCommit } from './journal';
import type { TransactionContext } from './transaction-context';

/** Lets a statement take a transaction's begin or commit along. */
export interface Boundaries {
  controlFor(last: boolean): TransactionControl | undefined;
  /** `hasEnded` tells from the result whether the statement has committed. */
  send<T>(statement: Combined<T>, begins: boolean, hasEnded?: (result: T) => boolean): Promise<T>;
}

const isWhole = ({ missed }: WriteResult): boolean => !missed;

/** One all-or-nothing piece of work: a transaction of its own, or a savepoint in the caller's. */
export class Transaction {
  readonly runner: QueryRunner;
  private leaving: (() => void)[] | undefined;
  private readsNotes = false;
  private columnTypes: Map<string, string> | undefined;

  constructor(
    private readonly database: Database,
    private readonly connection: ConnectionState,
    readonly context: TransactionContext,
    private readonly boundaries: Boundaries,
  ) {
    this.runner = context.runner as QueryRunner;
  }

  get manager(): EntityManager {
    return this.context.manager as EntityManager;
  }

  /** False where a plain read may show rows as they were when the caller's transaction began. */
  get freshReads(): boolean {
    return this.connection.tracker.freshReads;
  }

  /** The same, where that was before this piece began and a locking read sees further. */
  get readsOldRows(): boolean {
    return !this.freshReads && this.database.dialect.readsFromSnapshot && this.connection.journal.depth > 0;
  }

  /** Whether a second query would cost no round trip of its own. */
  get combinesQueries(): boolean {
    const { combiner } = this.database.dialect;
    return (
      combiner !== undefined &&
      (!combiner.needsDirect || this.boundaries.controlFor(false)?.isDirect === true)
    );
  }

  /** Runs queries one after the other, in one round trip where the database can. */
  async query(queries: readonly Statement[]): Promise<RawRow[][]> {
    const { database, runner } = this;
    const { combiner } = database.dialect;
    const control = combiner && this.boundaries.controlFor(false);
    const asked = database.prepares ? queries : queries.map(({ sql, parameters }) => ({ sql, parameters }));
    const begins = control?.begins === true && control.isDirect;
    const combined =
      begins || queries.length > 1 ? combiner?.queries(asked, control && { ...control, begins }) : undefined;
    if (combined)
      return begins
        ? await this.boundaries.send(combined, true)
        : combined.read(await send(database, runner, combined));
    const results = [];
    for (const query of queries) results.push((await send(database, runner, query)).records);
    return results;
  }

  /** Runs writes in order, in one round trip where the database can. With `last`, nothing follows them. */
  write(writes: readonly Write[], last: boolean): Promise<WriteResult> {
    const { database, runner, boundaries } = this;
    const { combiner } = database.dialect;
    const control = combiner && boundaries.controlFor(last);
    if (combiner?.alone && control?.begins && control.commits)
      return boundaries.send(combiner.alone(writes), false, isWhole);
    if (combiner && !combiner.alone && control?.isDirect && (control.begins || control.commits))
      return boundaries.send(combiner.writes(writes, control), control.begins, last ? isWhole : undefined);
    if (!combiner || (writes.length === 1 && !writes[0]?.returning))
      return writeInTurn(database, runner, writes);
    const combined = combiner.writes(writes);
    return send(database, runner, combined).then((result) => combined.read(result));
  }

  /** Takes what a locking read of a table has found out. */
  learn(table: string, { flowchart_fresh_reads: fresh, flowchart_column_types: types }: LockFacts): void {
    if (fresh !== undefined) this.connection.tracker.freshReads = fresh;
    if (types !== undefined) (this.columnTypes ??= new Map()).set(table, types);
  }

  columnTypesOf(table: string): string | undefined {
    return this.columnTypes?.get(table);
  }

  /** Begins a transaction that was put off. A lazy one needs that before `onRollback` or `afterCommit`. */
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

  /** Where `notedSince` would start now. Notes are kept from here on, until this piece ends. */
  get position(): number {
    if (!this.readsNotes) this.connection.journal.readers++;
    this.readsNotes = true;
    return this.connection.journal.length;
  }

  /** Tells the pieces around this one, if there are any, of something that it did. A rollback takes it back. */
  note(note: object): void {
    const { journal } = this.connection;
    // Kept for nobody, they would hold every row of a long call until its caller commits.
    if (journal.depth > 0 && journal.readers > 0) journal.add({ note });
  }

  notedSince(position: number): object[] {
    return this.connection.journal.notesSince(position);
  }

  /** Runs when this piece has ended, either way, and before any `afterCommit`. */
  onLeave(callback: () => void): void {
    (this.leaving ??= []).push(callback);
  }

  leave(): void {
    if (this.readsNotes) this.connection.journal.readers--;
    for (const callback of this.leaving ?? []) callback();
  }
}
