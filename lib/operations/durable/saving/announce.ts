import type { RunRow } from '../../../storage/tables/run-tables';
import { shownTenant } from '../../../storage/tenancy';
import type { Transaction } from '../../../storage/transactions/transaction';
import type { DurableRun } from '../durable-run';
import { PAUSE_KINDS } from '../run-types';

/** Moves the run on to its new row, and tells watchers and listeners after the commit. */
export function announce(transaction: Pick<Transaction, 'afterCommit'>, run: DurableRun, next: RunRow): void {
  const { engine, effects, row } = run;
  run.row = next;
  transaction.afterCommit(() => engine.watcher.changed(next));
  engine.store.events.emit(transaction, 'run', () => {
    const { id, operation, version, status } = next;
    const steps = effects.steps
      .filter(({ kind }) => !PAUSE_KINDS.includes(kind))
      .map(({ step, kind, status }) => ({ step, kind, status }));
    return {
      id,
      operation,
      version,
      ...shownTenant(next),
      status,
      previousStatus: row.revision === 0 ? null : row.status,
      steps,
    };
  });
}
