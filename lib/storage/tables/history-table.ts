import { EntitySchema } from 'typeorm';
import { instant, json, key, name, nullable, text } from './columns';

export interface HistoryRow {
  /** Drawn while the subject's row is locked, so it orders one subject's moves whatever the clocks say. */
  id: number;
  subjectType: string;
  subjectId: string;
  /** `''` for the unnamed chart. */
  chart: string;
  action: string | null;
  fromState: string | null;
  toState: string;
  byType: string | null;
  byId: string | null;
  /** An actor that is no entity. */
  byValue: string | null;
  note: string | null;
  input: string | null;
  at: number;
  /** When the subject was removed. A later row with its key does not own this history. */
  removedAt: number | null;
}

export const historySchema = new EntitySchema<HistoryRow>({
  name: 'FlowchartHistory',
  tableName: 'flowchart_history',
  columns: {
    id: { type: 'bigint', primary: true, generated: 'increment' },
    subjectType: name,
    subjectId: key,
    chart: name,
    action: nullable(name),
    // A state that the chart no longer has may be longer than a name.
    fromState: nullable(key),
    toState: name,
    byType: nullable(key),
    byId: nullable(key),
    byValue: nullable(json),
    note: nullable(text),
    input: nullable(json),
    at: instant,
    removedAt: nullable(instant),
  },
  indices: [{ columns: ['subjectType', 'subjectId'] }],
});
