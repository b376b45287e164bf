import { tracingChannel } from 'node:diagnostics_channel';
import { afterCommitHooks } from '../../mixin/after-commit';
import type { StoredMove } from '../../storage/change';
import type { Extension } from '../../storage/extension';
import { writeMove } from '../../storage/queries/bulk-page';
import { idOf, type ListedRow, listedRows } from '../../storage/queries/pages';
import { columnName, keyCondition, type RawRow } from '../../storage/rows/row-sql';
import { bareMove } from '../../storage/saving/quick-move/eligibility';
import type { Store } from '../../storage/store';
import { groupBy } from '../../storage/tables/chunks';
import type { Transaction } from '../../storage/transactions/transaction';
import type { Batching, ClaimedJob } from '../job-kind';
import type { ChartState } from './state-routes';
import type { TimerPayload } from './timer-jobs';

const transitions = tracingChannel('typeorm-flowchart:transition');

/** The move of a state's only timer, if nothing needs the entity for it: no code of the user's, and no further job. */
function bareMoveOf(store: Store, { binding, state }: ChartState, own: Extension): StoredMove | undefined {
  const [timer, another] = state.after;
  const isWatched =
    store.events.has('transition') || transitions.start.hasSubscribers || transitions.asyncEnd.hasSubscribers;
  if (!timer || another || isWatched || timer.input !== undefined) return undefined;
  const action = binding.model.action(timer.action);
  const move = action.input ? undefined : bareMove(store, binding, action, state, own);
  if (!move || move.to.after.length > 0 || move.to.background.length > 0) return undefined;
  return afterCommitHooks(move.chart, move.to, move.rule).length === 0 ? move : undefined;
}

/** Locks the rows that no one else holds, and resolves by key those that are still in the state. */
async function lockWaiting(
  store: Store,
  { runner }: Transaction,
  { binding, chart, state }: ChartState,
  jobs: readonly ClaimedJob[],
): Promise<Map<string | undefined, ListedRow>> {
  const { key } = binding.shape;
  const field = binding.stateField(chart);
  const stubs = jobs.flatMap(({ subject }) => key.stub(subject?.id ?? '') ?? []);
  const columns = [...key.columns, field.column].map((column) => columnName(store, column)).join(', ');
  const present = binding.deletedAt ? ` AND ${columnName(store, binding.deletedAt.column)} IS NULL` : '';
  const where = `${keyCondition(store, binding, stubs.length)}${present}`;
  const sql = `SELECT ${columns} FROM ${binding.table} WHERE ${where}${store.dialect.forUpdateSkipLocked}`;
  const parameters = stubs.flatMap((stub) => key.parameters(stub));
  const rows = (await runner.query(store.dialect.placeholders(sql), parameters)) as RawRow[];
  const waiting = listedRows(store, binding, chart, rows).filter((row) => row.state === state.name);
  return new Map(waiting.map((row) => [idOf(binding, row), row]));
}

/** Fires timers that only set a column and write history, hundreds to a transaction. */
export function bareTimers(
  store: Store,
  chartStates: ReadonlyMap<string, ChartState>,
  own: Extension,
): Batching<TimerPayload> {
  return {
    accepts: (route) => bareMoveOf(store, chartStates.get(route) as ChartState, own) !== undefined,
    async run(transaction, all, complete) {
      for (const [route, jobs] of groupBy(all, (job) => job.route)) {
        const chartState = chartStates.get(route) as ChartState;
        const move = bareMoveOf(store, chartState, own);
        if (!move) continue;
        const rows = await lockWaiting(store, transaction, chartState, jobs);
        const completed = await complete(jobs.filter(({ subject }) => rows.has(subject?.id)));
        if (completed.length === 0) continue;
        const page = completed.map(({ subject }) => rows.get(subject?.id) as ListedRow);
        await writeMove(store, transaction.runner, chartState.binding, move, page);
      }
    },
  };
}
