import type { EntityMetadata } from 'typeorm';
import { type Reason, TransactionConflict } from '../../errors';
import type { Action } from '../../flowchart/chart';
import type { Call } from '../../flowchart/transition';
import { entityStateOf } from '../../mixin/entity-state';
import { Firing } from '../../mixin/firing';
import { locksIn, tablesBehind, writesTo } from '../rows/written-tables';
import type { Store } from '../store';
import type { Transaction } from '../transactions/transaction';
import { EntityWrite } from './entity-write';
import { InnerChanges } from './inner-changes';
import type { PageRow } from './lock-page';
import { reachedFrom, SavingForm } from './saving-form';
import { isTraced, traceTransition } from './trace-transition';
import { changedColumns, writeColumns } from './write-columns';

/** A page starts no further move after this many milliseconds, so it holds its locks for that and one move more. */
const PAGE_MILLISECONDS = 250;
const LARGEST_PAGE = 256;
const GROWTH = 4;
const AIM = 0.8;
/** Past 64 savepoints that have written, a transaction slows every other one on PostgreSQL. */
const MOST_SAVEPOINTS = 60;

export interface PageMove {
  readonly row: PageRow;
  readonly action: Action;
  readonly call: Call;
  /** The job that causes it, which leaving the state must not cancel. */
  readonly job?: string;
}

/** Neither is set for a move that was stored. */
export interface MoveOutcome {
  refusals?: readonly Reason[];
  failure?: { readonly error: unknown };
}

/** How many rows the next page may have. It starts with one, and grows while the code of the moves allows that. */
export class PageSize {
  rows = 1;
  /** Undefined until the first page has found out. */
  mayGrow: boolean | undefined;
}

/** Makes moves on locked rows in one transaction. Those whose code sends no statement are written together. */
class Page {
  readonly outcomes: MoveOutcome[] = [];
  /** A move's code has sent a statement that the later rows must be loaded after, or that their locks could block. */
  isDisturbed = false;
  /** The last move would have waited for the page's own locks, so it was undone, and needs a page to itself. */
  blocked: Error | undefined;
  savepoints = 0;
  private waiting: { readonly move: PageMove; readonly write: EntityWrite; readonly outcome: MoveOutcome }[] =
    [];
  /** Its conditions and hooks are running, so nothing of the last move is written yet. */
  private isFiring = false;
  private readonly ownJobs: Set<string>;

  constructor(
    private readonly store: Store,
    private readonly transaction: Transaction,
    private readonly moves: readonly PageMove[],
  ) {
    this.ownJobs = transaction.context.ownJobs ??= new Set();
  }

  /** The only move of a page needs no savepoint, since its error ends the transaction. */
  async add(move: PageMove): Promise<void> {
    const outcome: MoveOutcome = {};
    this.outcomes.push(outcome);
    if (move.job) this.ownJobs.add(move.job);
    if (this.moves.length === 1) return await this.fire(this.transaction, move, outcome);
    const beforeSavepoint = (): Promise<void> => (this.savepoints++, this.flush());
    await this.store.transactions
      .run((piece) => this.fire(piece, move, outcome), { manager: this.transaction.manager, beforeSavepoint })
      .catch((error: unknown) => this.fail(move, outcome, error));
    if (this.blocked) this.outcomes.pop();
  }

  /** Writes the moves that wait. If one of them fails, they are written one by one, with no hook run again. */
  async flush(): Promise<void> {
    const { store, waiting } = this;
    this.waiting = [];
    const write = (writes: readonly EntityWrite[]): Promise<unknown> =>
      store.transactions.run(
        async (piece) => {
          const inner = new InnerChanges(piece, piece.position);
          if (await writeColumns(store, piece, writes, inner, false)) return;
          for (const one of writes) await new SavingForm(store, piece, one).save(false);
        },
        { manager: this.transaction.manager },
      );
    if (
      waiting.length > 1 &&
      (await write(waiting.map((one) => one.write)).then(
        () => true,
        () => false,
      ))
    )
      return;
    for (const { move, write: one, outcome } of waiting)
      await write([one]).catch((error: unknown) => this.fail(move, outcome, error));
  }

  private fail({ job }: PageMove, outcome: MoveOutcome, error: unknown): void {
    outcome.failure = { error };
    if (job) this.ownJobs.delete(job);
  }

  /** Is called with each statement that a transition's conditions and hooks send. */
  private watch(table: EntityMetadata, sql: string, connection: object): Error | undefined {
    const isForeign = connection !== this.transaction.context.connection;
    this.isDisturbed ||= isForeign || writesTo(sql, tablesBehind(table));
    if (!isForeign || this.moves.length === 1 || !this.isFiring || !locksIn(sql, table)) return undefined;
    const cause = new Error(
      'another connection would wait for the rows of this page, so the move is made again alone',
    );
    return (this.blocked = new TransactionConflict(cause));
  }

  private async fire(piece: Transaction, move: PageMove, outcome: MoveOutcome): Promise<void> {
    const { store } = this;
    const { entity, binding, row, open } = move.row;
    const write = new EntityWrite(binding, entity);
    if (row) write.row = row;
    write.open = open;
    const form = new SavingForm(store, piece, write);
    const firing = new Firing(entity, entityStateOf(entity), move.action, undefined);
    firing.isAutomatic = move.job !== undefined;
    const { context } = piece;
    const since = piece.position;
    const work = async (): Promise<boolean> => {
      context.onStatement = (sql, connection) => this.watch(binding.metadata, sql, connection);
      this.isFiring = true;
      const moved = await form.fire(firing, move.call).finally(() => (this.isFiring = false));
      if (this.blocked) throw this.blocked;
      // What follows an edit runs hooks, which must not run again if another row's write fails.
      const isOurs =
        !binding.model.followsEdits &&
        changedColumns(store, write) &&
        reachedFrom(store, binding, entity).length === 1;
      if (isOurs) context.onStatement = undefined;
      if (moved && isOurs && !context.begun && piece !== this.transaction && !isTraced())
        this.waiting.push({ move, write, outcome });
      else if (moved) await form.save(false);
      return moved;
    };
    if (!(await traceTransition(firing, work))) outcome.refusals = firing.refusals ?? [];
    if (!context.begun) return;
    const inner = new InnerChanges(piece, since);
    if (inner.isOnlyOf(move.row.id)) return;
    const later = this.moves.slice(this.outcomes.length);
    this.isDisturbed ||= later.some(({ row: other }) => inner.of(other.binding, other).length > 0);
  }
}

/** The user's own allocation may go by the items that earlier moves have committed. */
function allocatesByHand({ row }: PageMove): boolean {
  const delegates = row.binding.model.workchart?.delegates.values() ?? [];
  return [...delegates].some(({ allocate }) => typeof allocate === 'function');
}

/** A constraint that is checked at the commit would fail all the moves of a page for one. */
async function hasDeferredConstraints(
  { dataSource, dialect }: Store,
  transaction: Transaction,
): Promise<boolean> {
  const sql = dialect.deferredConstraints;
  if (sql) return (await transaction.query([{ sql, parameters: [] }])).flat().length > 0;
  return dataSource.entityMetadatas.some(({ foreignKeys }) =>
    foreignKeys.some(({ deferrable }) => deferrable),
  );
}

/**
 * Makes some of the moves, in order, and resolves how each went. One that throws undoes only itself. The caller gives
 * the rest a page of their own. The error of a page of one is thrown, and must roll the transaction back.
 */
export async function movePage(
  store: Store,
  transaction: Transaction,
  moves: readonly PageMove[],
  size: PageSize,
  signal?: AbortSignal,
): Promise<MoveOutcome[]> {
  size.mayGrow ??= !(await hasDeferredConstraints(store, transaction));
  const page = new Page(store, transaction, moves);
  const began = performance.now();
  let isFull = false;
  for (const move of moves) {
    if (isFull || signal?.aborted) break;
    await page.add(move);
    isFull =
      page.isDisturbed || page.savepoints >= MOST_SAVEPOINTS || performance.now() > began + PAGE_MILLISECONDS;
  }
  // Rows that a page locks and does not reach are locked in vain, so the next aims a little short of the limits.
  const filled = Math.max((performance.now() - began) / PAGE_MILLISECONDS, page.savepoints / MOST_SAVEPOINTS);
  const fitting = Math.floor(page.outcomes.length * Math.min(AIM / filled, GROWTH));
  await page.flush();
  if (page.blocked || moves.some(allocatesByHand)) size.mayGrow = false;
  if (page.isDisturbed || !size.mayGrow) size.rows = 1;
  else size.rows = Math.min(Math.max(fitting, filled < AIM ? size.rows : 1), LARGEST_PAGE);
  return page.outcomes;
}
