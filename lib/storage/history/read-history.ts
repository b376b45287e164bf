import type { QueryRunner } from 'typeorm';
import { stateOfValue } from '../../flowchart/chart';
import type { State } from '../../flowchart/names';
import { peekEntityState } from '../../mixin/entity-state';
import type { Binding } from '../binding';
import type { Wanted } from '../references';
import { learnSpelling } from '../rows/row-sql';
import type { Store } from '../store';
import { type HistoryRow, historySchema } from '../tables/history-table';

/** One stored move. */
export interface HistoryEntry<S extends State = State, A extends string = string, By = unknown> {
  /** Null for the unnamed chart. */
  readonly chart: string | null;
  /** Null for the insert, and for a state that was set by hand or forced. */
  readonly action: A | null;
  /** Null for the insert. */
  readonly from: S | null;
  readonly to: S;
  readonly by: By | null;
  readonly note: string | null;
  readonly input: unknown;
  readonly at: Date;
}

const parse = (json: string | null): unknown => (json === null ? null : JSON.parse(json));

/** A row that was deleted behind the library's back leaves history, which ends at its successor's insert. */
function sinceLastInsert(rows: readonly HistoryRow[]): HistoryRow[] {
  const inserts = new Map(
    rows.filter(({ fromState }) => fromState === null).map(({ chart, id }) => [chart, id]),
  );
  return rows.filter(({ chart, id }) => id >= (inserts.get(chart) ?? 0));
}

export async function historyRows(
  store: Store,
  runner: QueryRunner,
  binding: Binding,
  entity: object,
): Promise<HistoryRow[]> {
  if (!peekEntityState(entity)?.snapshot) await learnSpelling(store, runner, binding.shape, entity);
  const ids = binding.shape.key.spellings(entity);
  const where = 'WHERE {subjectType} = ? AND {subjectId} IN (...) AND {removedAt} IS NULL ORDER BY {id}';
  const rows = await store.table(historySchema).select(runner, where, [binding.key, ids]);
  // MySQL compares text without its trailing spaces.
  return sinceLastInsert(rows.filter(({ subjectId }) => ids.includes(subjectId)));
}

export function storedState({ model }: Binding, chartName: string, text: string): State {
  const chart = model.charts.find(({ name }) => name === chartName);
  return chart ? stateOfValue(chart, text) : text;
}

export async function toEntries(
  store: Store,
  runner: QueryRunner,
  binding: Binding,
  rows: readonly HistoryRow[],
): Promise<HistoryEntry[]> {
  const owners = binding.model.workchart?.owners ?? [];
  const actors = rows.map(({ byType, byId }): Wanted | null =>
    byType === null ? null : { owners, type: byType, id: byId ?? '' },
  );
  const resolve = await store.references.load(
    runner,
    actors.filter((actor) => actor !== null),
  );
  return rows.map((row, position) => {
    const actor = actors[position];
    return {
      chart: row.chart || null,
      action: row.action,
      from: row.fromState === null ? null : storedState(binding, row.chart, row.fromState),
      to: storedState(binding, row.chart, row.toState),
      by: actor ? resolve(actor) : parse(row.byValue),
      note: row.note,
      input: parse(row.input),
      at: new Date(row.at),
    };
  });
}
