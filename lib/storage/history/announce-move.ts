import { refuseLateChain } from '../../flowchart/move';
import { afterCommitHooks } from '../../mixin/after-commit';
import type { StoredMove } from '../changes/change';
import type { Store } from '../store';
import type { Transaction } from '../transactions/transaction';
import { pastTransition } from './past-transition';
import type { HistoryEntry } from './read-history';

/** A committed move. An insert is one too, with `from: null`. */
export interface TransitionEvent extends HistoryEntry {
  readonly entity: object;
}

/** Queues a move's `afterCommit` hooks and its event. */
export function announceMove(
  store: Store,
  transaction: Pick<Transaction, 'afterCommit'>,
  entity: object,
  move: StoredMove,
  at: Date,
): void {
  const { chart, action, from, to, by, note, input } = move;
  for (const hook of action === null ? [] : afterCommitHooks(move))
    transaction.afterCommit(() =>
      hook(entity, pastTransition(store, move, store.dataSource.manager, refuseLateChain)),
    );
  store.events.emit(transaction, 'transition', (): TransitionEvent => ({
    entity,
    chart: chart.name || null,
    action,
    from,
    to: to.name,
    by: by ?? null,
    note: note ?? null,
    input: input ?? null,
    at,
  }));
}
