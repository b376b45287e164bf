import type { RequestContext } from '../request-context';

/** The stays in one state that ended within a period. */
export interface TimeInState {
  readonly subjectType: string;
  readonly chart: string;
  readonly state: string;
  readonly count: number;
  /** In milliseconds. */
  readonly mean: number;
}

/** The table has no index on time, so it is read once; each move's forerunner is found by its subject's index. */
const staysSql = (visible: string): string => `
  SELECT {subjectType} AS subject_type, {chart} AS chart_name, {fromState} AS state_name,
    COUNT(*) AS stays, AVG(spent) AS mean_spent
  FROM (
    SELECT m.{subjectType}, m.{chart}, m.{fromState}, m.{at} - (
      SELECT MAX(e.{at}) FROM {table} e
      WHERE e.{subjectType} = m.{subjectType} AND e.{subjectId} = m.{subjectId}
        AND e.{chart} = m.{chart} AND e.{id} < m.{id}
    ) AS spent
    FROM {table} m
    WHERE m.{at} >= ? AND m.{at} <= ? AND m.{fromState} IS NOT NULL AND m.{removedAt} IS NULL AND (${visible})
  ) moves
  GROUP BY {subjectType}, {chart}, {fromState}`;

/** Of every class, in one query. */
export async function stays({ rows }: RequestContext, from: Date, to: Date): Promise<TimeInState[]> {
  const records = await rows.queryHistory(staysSql, [from.getTime(), to.getTime()]);
  // Where the earlier moves were pruned, nothing tells when a stay began.
  return records
    .filter((record) => record.mean_spent !== null)
    .map((record) => ({
      subjectType: String(record.subject_type),
      chart: String(record.chart_name),
      state: String(record.state_name),
      count: Number(record.stays),
      // The clocks of two machines may disagree.
      mean: Math.max(0, Math.round(Number(record.mean_spent))),
    }));
}
