import type { QueryRunner } from 'typeorm';
import type { Workowner } from '../../workchart/compiled-workchart';
import type { Task } from '../../workchart/task';
import type { Wanted } from '../references';
import type { Store } from '../store';
import { groupBy } from '../tables/chunks';
import { type AssignmentRow, assignmentSchema, type WorkRow } from '../tables/work-tables';

const dateOf = (instant: number | null): Date | null => (instant === null ? null : new Date(instant));

function refsOf(
  { toType, toId, byType, byId }: AssignmentRow,
  owners: readonly Workowner[],
): (Wanted | null)[] {
  return [
    toType === null ? null : { owners, type: toType, id: toId ?? '' },
    byType === null ? null : { owners, type: byType, id: byId ?? '' },
  ];
}

/** Gives stored work items their traces and owners, in one query plus one for each owner model. */
export async function readTasks(
  store: Store,
  runner: QueryRunner,
  rows: readonly WorkRow[],
  ownersOf: (row: WorkRow) => readonly Workowner[],
  lock = '',
): Promise<Task[]> {
  if (rows.length === 0) return [];
  const rest = `WHERE {workId} IN (...) ORDER BY {workId}, {position}${lock}`;
  const assignments = await store.table(assignmentSchema).select(runner, rest, [rows.map(({ id }) => id)]);
  const byWork = groupBy(assignments, ({ workId }) => workId);
  const traces = rows.map((row) =>
    (byWork.get(row.id) ?? []).map((entry) => ({ entry, refs: refsOf(entry, ownersOf(row)) })),
  );
  const wanted = traces.flatMap((trace) => trace.flatMap(({ refs }) => refs.filter((ref) => ref !== null)));
  const resolve = await store.references.load(runner, wanted);
  return rows.map((row, position) => ({
    id: row.id,
    revision: row.revision,
    delegate: row.delegate,
    status: row.status,
    group: row.group,
    priority: row.priority,
    openedAt: new Date(row.openedAt),
    goalAt: dateOf(row.goalAt),
    deadlineAt: dateOf(row.deadlineAt),
    goalAlarmAt: dateOf(row.goalAlarmAt),
    deadlineAlarmAt: dateOf(row.deadlineAlarmAt),
    pausedAt: dateOf(row.pausedAt),
    pausedFor: row.pausedFor,
    finishedAt: dateOf(row.finishedAt),
    handledIn: row.handledIn,
    note: row.note,
    hiddenFrom: row.hiddenFrom,
    trace: (traces[position] ?? []).map(({ entry, refs: [to, by] }) => ({
      assignedTo: to ? resolve(to) : null,
      assignedBy: by ? resolve(by) : null,
      at: new Date(entry.at),
      note: entry.note ?? undefined,
      loan: entry.loan ?? undefined,
    })),
  }));
}
