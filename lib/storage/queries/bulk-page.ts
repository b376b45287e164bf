import type { QueryRunner } from 'typeorm';
import type { Action, Flowstate } from '../../flowchart/chart';
import type { Call } from '../../flowchart/transition';
import { afterCommitHooks } from '../../mixin/after-commit';
import type { Binding } from '../binding';
import type { StoredMove } from '../change';
import { historyRow } from '../history/history-row';
import { columnName, keyCondition, type RawRow, storedValue } from '../rows/row-sql';
import { bareMove } from '../saving/quick-move/eligibility';
import { automaticSettings } from '../saving/write-directly';
import type { Store } from '../store';
import { historySchema } from '../tables/history-table';
import { idOf, type ListedRow, listedRows } from './pages';

const keysOf = (rows: readonly ListedRow[]): unknown[] => rows.flatMap(({ key }) => key);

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

/** Stores one move for many rows, which the caller has locked and found in the move's state. */
export async function writeMove(
  store: Store,
  runner: QueryRunner,
  binding: Binding,
  move: StoredMove,
  rows: readonly ListedRow[],
): Promise<void> {
  if (rows.length === 0) return;
  const field = binding.stateField(move.chart);
  const settings = [`${columnName(store, field.column)} = ?`, ...automaticSettings(store, binding)];
  const sql = `UPDATE ${binding.table} SET ${settings.join(', ')} WHERE ${keyCondition(store, binding, rows.length)}`;
  await runner.query(store.dialect.placeholders(sql), [
    storedValue(store, field, move.to.name),
    ...keysOf(rows),
  ]);
  if (!move.chart.history) return;
  const shared = historyRow(store, binding, '', move, store.now());
  const ids = rows.map((row) => idOf(binding, row));
  await store.table(historySchema).insertAlike(runner, shared, 'subjectId', ids);
}

/** Makes one move on many rows with three statements, all or none. Resolves how many were still in its state. */
export function moveRows(
  store: Store,
  binding: Binding,
  move: StoredMove,
  rows: readonly ListedRow[],
  { by, note, input, manager }: Call,
): Promise<number> {
  const state = columnName(store, binding.stateField(move.chart).column);
  const keyNames = binding.shape.key.columns.map((column) => columnName(store, column)).join(', ');
  const select = `SELECT ${keyNames}, ${state} FROM ${binding.table} WHERE ${keyCondition(store, binding, rows.length)}`;
  // One order for everyone, so that two callers do not deadlock.
  const lock = store.dialect.placeholders(`${select} ORDER BY ${keyNames}${store.dialect.forUpdate}`);
  return store.transactions.run(
    async ({ runner }) => {
      const locked = (await runner.query(lock, keysOf(rows))) as RawRow[];
      const unmoved = listedRows(store, binding, move.chart, locked).filter((row) => row.state === move.from);
      await writeMove(store, runner, binding, { ...move, by, note, input }, unmoved);
      return unmoved.length;
    },
    { manager },
  );
}
