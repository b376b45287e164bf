import { refuseLateChain } from '../../flowchart/move';
import { afterCommitHooks } from '../../mixin/after-commit';
import type { StoredMove } from '../change';
import type { Store } from '../store';
import type { Transaction } from '../transactions/transaction';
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
  { chart, action, rule, from, to, by, note, input }: StoredMove,
  at: Date,
): void {
  for (const hook of action === null ? [] : afterCommitHooks(chart, to, rule)) {
    transaction.afterCommit(() => {
      const { dataSource, services } = store;
      const next = refuseLateChain;
      return hook(entity, {
        action,
        from,
        to: to.name,
        by,
        input,
        note,
        manager: dataSource.manager,
        services,
        next,
      });
    });
  }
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
