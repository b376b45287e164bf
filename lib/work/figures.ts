import type { QueryRunner } from 'typeorm';
import type { Store } from '../storage/store';
import { workSchema } from '../storage/tables/work-tables';
import type { Condition } from './condition';
import type { KeyRow } from './keys';
import type { WorkFigures } from './types';

export const NO_FIGURES: WorkFigures = {
  completed: 0,
  cancelled: 0,
  met: 0,
  missed: 0,
  goalsMissed: 0,
  median: null,
  p90: null,
};

type Sums = KeyRow & Record<'items' | 'completed' | 'met' | 'missed' | 'behind' | 'median' | 'p90', unknown>;

const numberOf = (value: unknown): number | null => (value === null ? null : Number(value));

/** The figures of finished items for each key. The database ranks them, so no row of theirs is loaded. */
export async function readFigures(
  store: Store,
  runner: QueryRunner,
  key: Condition,
  finished: Condition,
): Promise<(KeyRow & { readonly figures: WorkFigures })[]> {
  // A cancelled item has no handling time, which makes its three times null.
  const end = 'CASE WHEN {handledIn} IS NOT NULL THEN {finishedAt} END';
  const times = `SELECT ${key.sql}, {handledIn} AS took, ${end} - COALESCE({deadlineAt}, {goalAt}) AS overdue,
    ${end} - {goalAt} AS overgoal FROM {table} WHERE ${finished.sql}`;
  // Cancelled items are ranked apart, as databases differ on where nulls sort.
  const peers = 'PARTITION BY model, part, CASE WHEN took IS NULL THEN 0 ELSE 1 END';
  const places = `SELECT times.*, ROW_NUMBER() OVER (${peers} ORDER BY took) AS place, COUNT(*) OVER (${peers}) AS peers
    FROM (${times}) times`;
  const sql = `SELECT model, part, COUNT(*) AS items, COUNT(took) AS completed,
    COUNT(CASE WHEN overdue <= 0 THEN 1 END) AS met, COUNT(CASE WHEN overdue > 0 THEN 1 END) AS missed,
    COUNT(CASE WHEN overgoal > 0 THEN 1 END) AS behind,
    AVG(CASE WHEN 2 * place BETWEEN peers AND peers + 2 THEN took END) AS median,
    MIN(CASE WHEN 10 * place >= 9 * peers THEN took END) AS p90
    FROM (${places}) places GROUP BY model, part`;
  const { records } = await store
    .table(workSchema)
    .run<Sums>(runner, sql, [...key.parameters, ...finished.parameters]);
  return records.map(({ model, part, items, completed, met, missed, behind, median, p90 }) => ({
    model,
    part,
    figures: {
      completed: Number(completed),
      cancelled: Number(items) - Number(completed),
      met: Number(met),
      missed: Number(missed),
      goalsMissed: Number(behind),
      median: numberOf(median),
      p90: numberOf(p90),
    },
  }));
}
