import { setImmediate } from 'node:timers/promises';
import type { EntityManager } from 'typeorm';
import { StaleState, TransactionConflict } from '../../errors';
import { type Action, stateOfValue } from '../../flowchart/chart';
import { checkCall } from '../../flowchart/decide';
import type { State } from '../../flowchart/names';
import type { Call } from '../../flowchart/transition';
import type { Binding } from '../binding';
import { storedNote } from '../note';
import { type ListedRow, pagesOf } from '../reading/pages';
import type { Store } from '../store';
import { groupBy } from '../tables/chunks';
import type { Transaction } from '../transactions/transaction';
import { type BulkCounts, type BulkOptions, type BulkResult, checkBulkOptions } from './bulk-options';
import { lockPage, moveUnloaded, type PageRow, unloadedMove, valueIn } from './lock-page';
import { type MoveOutcome, movePage, type PageMove, PageSize } from './move-page';

export type { BulkCounts, BulkOptions, BulkResult };

const KEPT_ERRORS = 100;

/** One call of `flow.bulk`. */
class Bulk {
  readonly counts = { moved: 0, refused: 0, conflicted: 0, failed: 0 };
  readonly errors: BulkResult['errors'][number][] = [];
  private readonly size = new PageSize();

  constructor(
    private readonly store: Store,
    private readonly binding: Binding,
    private readonly action: Action,
    private readonly call: Call & { readonly manager: EntityManager },
    /** The call's input as the action's schema gives it back. */
    private readonly input: unknown,
    private readonly signal: AbortSignal | undefined,
    private readonly tenant: string | undefined,
  ) {}

  async move(listed: readonly ListedRow[]): Promise<void> {
    const left = new Set<State>();
    for (const [state, rows] of groupBy(listed, (row) => row.state)) {
      if (this.signal?.aborted) return;
      if (!(await this.moveUnloaded(state, rows))) left.add(state);
    }
    const rows = listed.filter(({ state }) => left.has(state));
    for (let done = 0; done < rows.length && !this.signal?.aborted; await setImmediate())
      done += await this.moveLoaded(rows.slice(done, done + this.size.rows));
  }

  /** Deals with rows of one state without loading them. Resolves false if they have to be loaded. */
  private async moveUnloaded(state: State, listed: readonly ListedRow[]): Promise<boolean> {
    const { store, binding, action, counts, call, input } = this;
    const from = action.chart.stateByValue.get(state);
    if (from && !action.rulesFrom.has(from) && binding.metadata.childEntityMetadatas.length === 0) {
      counts.refused += listed.length;
      return true;
    }
    const move = from && unloadedMove(store, binding, action, from);
    if (!move) return false;
    const work = async (transaction: Transaction): Promise<number> => {
      const rows = [...(await this.lock(transaction, listed, false)).values()].filter((row) =>
        this.isIn(row, state),
      );
      await moveUnloaded(store, transaction, { ...move, by: call.by, note: call.note, input }, rows);
      return rows.length;
    };
    // If one row breaks a constraint, loading them tells which, and lets the others move.
    const moved = await store.transactions
      .run(work, { manager: call.manager, tenant: this.tenant })
      .catch(() => undefined);
    if (moved === undefined) return false;
    counts.moved += moved;
    counts.conflicted += listed.length - moved;
    return true;
  }

  /** Resolves how many of the rows, from the first, it has dealt with. */
  private async moveLoaded(listed: readonly ListedRow[]): Promise<number> {
    const { store, call, size, signal } = this;
    let plans: (PageMove | keyof BulkCounts)[] | undefined;
    let outcomes: MoveOutcome[];
    let made: MoveOutcome[] | undefined;
    try {
      const work = async (transaction: Transaction): Promise<MoveOutcome[]> => {
        const rows = await this.lock(transaction, listed, true);
        plans = listed.map(({ id, state }) => this.plan(rows.get(id), state));
        return (made = await movePage(
          store,
          transaction,
          plans.filter((plan) => typeof plan !== 'string'),
          size,
          signal,
        ));
      };
      outcomes = await store.transactions.run(work, { manager: call.manager, tenant: this.tenant });
    } catch (error) {
      size.rows = 1;
      // No hook has run yet, so it is safe to try the rows again one at a time.
      if (!plans && listed.length > 1) return 0;
      outcomes = (made ?? listed).map(() => ({ failure: { error } }));
    }

    let next = 0;
    for (const [position, { id }] of listed.entries()) {
      const plan = plans?.[position];
      const outcome = typeof plan === 'string' ? plan : outcomes[next++];
      if (!outcome) return position;
      this.counts[typeof outcome === 'string' ? outcome : this.judge(id, outcome)]++;
    }
    return listed.length;
  }

  private lock(
    transaction: Transaction,
    listed: readonly ListedRow[],
    loads: boolean,
  ): Promise<Map<string, PageRow>> {
    const { store, binding } = this;
    return lockPage(
      store,
      transaction,
      binding,
      listed.map(({ id }) => id),
      { lock: store.dialect.forUpdate, loads },
    );
  }

  /** Whether the locked row is still as it was listed. */
  private isIn(row: PageRow, state: State): boolean {
    const { binding } = row;
    const { chart } = binding.model.action(this.action.name);
    const isOfTenant =
      !binding.tenant ||
      this.tenant === undefined ||
      this.store.tenancy.textOf(valueIn(row, binding.tenant)) === this.tenant;
    return isOfTenant && stateOfValue(chart, valueIn(row, binding.stateField(chart))) === state;
  }

  private plan(row: PageRow | undefined, listed: State): PageMove | keyof BulkCounts {
    const action = row?.binding.model.actions.get(this.action.name);
    if (!row || !action || !this.isIn(row, listed)) return 'conflicted';
    const from = action.chart.stateByValue.get(listed);
    // Settled here, since an InvalidTransition from the move may be that of another entity, fired by a hook.
    return from && !action.rulesFrom.has(from) ? 'refused' : { row, action, call: this.call };
  }

  private judge(id: string, { refusals, failure }: MoveOutcome): keyof BulkCounts {
    if (!failure) return refusals ? 'refused' : 'moved';
    const { error } = failure;
    if (error instanceof StaleState || error instanceof TransactionConflict) return 'conflicted';
    const { metadata, shape } = this.binding;
    if (this.errors.length < KEPT_ERRORS)
      this.errors.push({ id: metadata.getEntityIdMixedMap(shape.key.stub(id)), error });
    return 'failed';
  }
}

export async function bulk(
  store: Store,
  type: unknown,
  name: string,
  options: BulkOptions,
): Promise<BulkResult> {
  const binding = store.catalog.require(type);
  const action = binding.model.action(name);
  const { by, input, note, signal, onProgress, where, manager = store.dataSource.manager } = options;
  const call = { by, input, note, manager };
  // A mistake in the call would fail every row, so it rejects the call before any row is read.
  checkBulkOptions(store, options);
  const tenant = store.tenancy.read(options);
  storedNote(note);
  store.references.ofEntity(binding.model.workchart?.owners ?? [], by);
  const job = new Bulk(store, binding, action, call, (await checkCall(action, call)).input, signal, tenant);

  for await (const page of pagesOf(store, binding, action.chart, { where, tenant, manager })) {
    await job.move(page);
    await onProgress?.({ ...job.counts });
    // better-sqlite3 never waits, so timers and requests would stand still until the last row.
    await setImmediate();
    if (signal?.aborted) break;
  }
  return { ...job.counts, errors: job.errors };
}
