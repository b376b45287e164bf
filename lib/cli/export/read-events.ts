import type { Binding } from '../../storage/binding';
import { recordsOf } from '../../storage/reading/pages';
import type { RowShape } from '../../storage/rows/row-shape';
import type { Store } from '../../storage/store';
import { type HistoryRow, historySchema } from '../../storage/tables/history-table';

const PAGE = 1000;

/** One move, as process mining sees it. */
export interface LogEvent {
  readonly case: string;
  /** The state that was entered. */
  readonly activity: string;
  readonly at: string;
  readonly resource: string | null;
  readonly action: string | null;
  readonly from: string | null;
  readonly note: string | null;
}

export interface EventFilter {
  /** One for each stored key. */
  readonly bindings: readonly Binding[];
  readonly chart?: string | undefined;
  readonly from?: Date | undefined;
  readonly to?: Date | undefined;
  readonly tenant?: string | undefined;
}

/** The conditions that together cover a class's events. History has no tenant, so a tenant's is found through its rows. */
async function* conditionsOf(
  store: Store,
  { key, tenant: field }: Binding,
  { chart, from, to, tenant }: EventFilter,
): AsyncGenerator<[where: string, parameters: unknown[]]> {
  const tests = Object.entries({
    '{subjectType} = ?': key,
    '{chart} = ?': chart,
    '{at} >= ?': from?.getTime(),
    '{at} < ?': to?.getTime(),
  });
  const given = tests.filter(([, value]) => value !== undefined);
  const [where, parameters] = [given.map(([test]) => test).join(' AND '), given.map(([, value]) => value)];
  if (tenant === undefined || !field) {
    yield [where, parameters];
    return;
  }
  const shape = store.catalog.subjectShape(key) as RowShape;
  for await (const records of recordsOf(store, { shape, tenant: field }, [], { tenant, withDeleted: true })) {
    const ids = records.map((record) => shape.key.ofRecord(record));
    yield [`${where} AND {subjectId} IN (...) AND {removedAt} IS NULL`, [...parameters, ids]];
  }
}

function resourceOf({ byType, byId, byValue }: HistoryRow): string | null {
  if (byType !== null) return `${byType.replace(/^table:/, '')}:${byId}`;
  return byValue?.startsWith('"') ? (JSON.parse(byValue) as string) : byValue;
}

function eventOf(row: HistoryRow, prefix: string): LogEvent {
  // A later row may have the key of a removed one.
  const removed = row.removedAt === null ? '' : ` (removed ${new Date(row.removedAt).toISOString()})`;
  return {
    case: prefix + row.subjectId + removed,
    activity: row.chart === '' ? row.toState : `${row.chart}: ${row.toState}`,
    at: new Date(row.at).toISOString(),
    resource: resourceOf(row),
    action: row.action,
    from: row.fromState,
    note: row.note,
  };
}

export async function countEvents(store: Store, eventFilter: EventFilter): Promise<number> {
  let total = 0;
  for (const binding of eventFilter.bindings) {
    for await (const [where, parameters] of conditionsOf(store, binding, eventFilter)) {
      const { records } = await store.transactions.read((runner) =>
        store
          .table(historySchema)
          .run(runner, `SELECT COUNT(*) AS total FROM {table} WHERE ${where}`, parameters),
      );
      total += Number(records[0]?.total);
    }
  }
  return total;
}

/** Pages of events, each case's together and in order. It follows the history's index, and holds one page at a time. */
export async function* readEvents(store: Store, eventFilter: EventFilter): AsyncGenerator<LogEvent[]> {
  for (const binding of eventFilter.bindings) {
    const prefix = eventFilter.bindings.length > 1 ? `${binding.model.name}:` : '';
    for await (const [where, parameters] of conditionsOf(store, binding, eventFilter)) {
      let last: HistoryRow | undefined;
      do {
        const onward = last ? ' AND {subjectId} >= ? AND ({subjectId} > ? OR {id} > ?)' : '';
        const values = last ? [...parameters, last.subjectId, last.subjectId, last.id] : parameters;
        const rows = await store.transactions.read((runner) =>
          store
            .table(historySchema)
            .select(runner, `WHERE ${where}${onward} ORDER BY {subjectId}, {id} LIMIT ${PAGE}`, values),
        );
        yield rows.map((row) => eventOf(row, prefix));
        last = rows[PAGE - 1];
      } while (last);
    }
  }
}
