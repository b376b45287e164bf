import type { Action } from '../../flowchart/chart';
import type { Call } from '../../flowchart/transition';
import { afterCommitHooks } from '../../mixin/after-commit';
import type { Binding } from '../binding';
import type { StoredMove } from '../change';
import { historyRow } from '../history/history-row';
import { columnName, hydrate, keyCondition, storedValue } from '../rows/row-sql';
import { bareMove } from '../saving/quick-move/eligibility';
import { automaticSettings } from '../saving/write-directly';
import type { Store } from '../store';
import { groupBy } from '../tables/chunks';
import { historySchema } from '../tables/history-table';

/** A row's key columns and state column, as the driver gives them. */
export type RawRow = Record<string, unknown>;

export interface PageCounts {
  moved: number;
  refused: number;
  conflicted: number;
}

/** The move from each state, if no row of the class needs loading for this action. */
export function bareMoves(
  store: Store,
  binding: Binding,
  action: Action,
): Map<unknown, StoredMove> | undefined {
  // A child class may have a chart of its own, and an event carries its entity.
  if (binding.metadata.childEntityMetadatas.length > 0 || store.events.has('transition')) return undefined;
  const moves = new Map<unknown, StoredMove>();
  for (const from of action.rulesFrom.keys()) {
    const move = bareMove(store, binding, action, from);
    if (!move || afterCommitHooks(move.chart, move.to, move.rule).length > 0) return undefined;
    moves.set(from, move);
  }
  return moves;
}

/** Moves a page of rows with a few statements, all or none. It throws if a row holds an unknown state. */
export function movePage(
  store: Store,
  binding: Binding,
  { chart }: Action,
  moves: ReadonlyMap<unknown, StoredMove>,
  page: readonly RawRow[],
  { by, note, input, manager }: Call,
): Promise<PageCounts> {
  const { key } = binding.shape;
  const field = binding.stateField(chart);
  const state = columnName(store, field.column);
  const keyNames = key.columns.map((column) => columnName(store, column)).join(', ');
  const keysOf = (rows: readonly RawRow[]): unknown[] =>
    rows.flatMap((row) => key.columns.map(({ databaseName }) => row[databaseName]));
  const stateOf = (row: RawRow): unknown => chart.stateByValue.get(hydrate(store, [field], row)[field.slot]);

  return store.transactions.run(
    async ({ runner }) => {
      const run = (sql: string, values: unknown[]): Promise<RawRow[]> =>
        runner.query(store.dialect.placeholders(sql), values) as Promise<RawRow[]>;
      const select = `SELECT ${keyNames}, ${state} FROM ${binding.table} WHERE ${keyCondition(store, binding, page.length)}`;
      const locked = await run(`${select} ORDER BY ${keyNames}${store.dialect.forUpdate}`, keysOf(page));
      const listed = new Map(page.map((row) => [key.ofRecord(row), stateOf(row)]));
      const unchanged = locked
        .map((row) => ({ row, id: key.ofRecord(row) as string, from: stateOf(row) }))
        .filter(({ id, from }) => listed.get(id) === from);
      const counts = { moved: 0, refused: 0, conflicted: page.length - unchanged.length };
      const at = store.now();
      for (const [from, group] of groupBy(unchanged, (entry) => entry.from)) {
        if (from === undefined) throw new Error('A row holds a state that the chart lacks.');
        const move = moves.get(from);
        counts[move ? 'moved' : 'refused'] += group.length;
        if (!move) continue;
        const settings = [`${state} = ?`, ...automaticSettings(store, binding)].join(', ');
        const values = [storedValue(store, field, move.to.name), ...keysOf(group.map(({ row }) => row))];
        await run(
          `UPDATE ${binding.table} SET ${settings} WHERE ${keyCondition(store, binding, group.length)}`,
          values,
        );
        if (!chart.history) continue;
        const shared = historyRow(store, binding, '', { ...move, by, note, input }, at);
        await store.table(historySchema).insertAlike(
          runner,
          shared,
          'subjectId',
          group.map(({ id }) => id),
        );
      }
      return counts;
    },
    { manager },
  );
}
