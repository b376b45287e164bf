import type { Action, Flowstate } from '../../flowchart/chart';
import type { Call } from '../../flowchart/transition';
import { afterCommitHooks } from '../../mixin/after-commit';
import type { Binding } from '../binding';
import type { StoredMove } from '../change';
import { historyRow } from '../history/history-row';
import { columnName, keyCondition, storedValue } from '../rows/row-sql';
import { bareMove } from '../saving/quick-move/eligibility';
import { automaticSettings } from '../saving/write-directly';
import type { Store } from '../store';
import { historySchema } from '../tables/history-table';
import { idOf, type ListedRow, listedRows, type RawRow } from './pages';

/** The move from a state, if its rows can make it without being loaded. */
export function unloadedMove(
  store: Store,
  binding: Binding,
  action: Action,
  from: Flowstate,
): StoredMove | undefined {
  // An event carries its entity.
  const move = store.events.has('transition') ? undefined : bareMove(store, binding, action, from);
  return move && afterCommitHooks(move.chart, move.to, move.rule).length === 0 ? move : undefined;
}

/** Makes one move on many rows with three statements, all or none. Resolves how many were still in its state. */
export function moveRows(
  store: Store,
  binding: Binding,
  move: StoredMove,
  rows: readonly ListedRow[],
  { by, note, input, manager }: Call,
): Promise<number> {
  const { chart } = move;
  const field = binding.stateField(chart);
  const state = columnName(store, field.column);
  const keyNames = binding.shape.key.columns.map((column) => columnName(store, column)).join(', ');

  return store.transactions.run(
    async ({ runner }) => {
      const run = (
        sql: (match: string) => string,
        on: readonly ListedRow[],
        ...values: unknown[]
      ): Promise<RawRow[]> =>
        runner.query(store.dialect.placeholders(sql(keyCondition(store, binding, on.length))), [
          ...values,
          ...on.flatMap(({ key }) => key),
        ]) as Promise<RawRow[]>;
      // One order for everyone, so that two callers do not deadlock.
      const locked = await run(
        (match) =>
          `SELECT ${keyNames}, ${state} FROM ${binding.table} WHERE ${match} ORDER BY ${keyNames}${store.dialect.forUpdate}`,
        rows,
      );
      const unmoved = listedRows(store, binding, chart, locked).filter((row) => row.state === move.from);
      if (unmoved.length === 0) return 0;
      const settings = [`${state} = ?`, ...automaticSettings(store, binding)].join(', ');
      await run(
        (match) => `UPDATE ${binding.table} SET ${settings} WHERE ${match}`,
        unmoved,
        storedValue(store, field, move.to.name),
      );
      if (chart.history) {
        const shared = historyRow(store, binding, '', { ...move, by, note, input }, store.now());
        const ids = unmoved.map((row) => idOf(binding, row));
        await store.table(historySchema).insertAlike(runner, shared, 'subjectId', ids);
      }
      return unmoved.length;
    },
    { manager },
  );
}
