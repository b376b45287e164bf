import type { Chart, Flowstate } from '../flowchart/chart';
import type { Change } from '../storage/changes/change';
import type { Store } from '../storage/store';
import { groupBy } from '../storage/tables/chunks';
import { type HistoryRow, historySchema } from '../storage/tables/history-table';
import { type JobRow, jobSchema } from '../storage/tables/job-tables';
import { ofSubjects } from '../storage/tables/of-subjects';
import type { Table } from '../storage/tables/table';
import { type WorkRow, workSchema } from '../storage/tables/work-tables';
import type { Transaction } from '../storage/transactions/transaction';

const MOVE_COLUMNS = ['subjectId', 'chart', 'fromState', 'toState', 'at'] as const;
const ITEM_COLUMNS = ['id', 'subjectId', 'delegate', 'status', 'openedAt'] as const;

/** What has happened to one entity, oldest first. */
export interface Past {
  readonly moves: readonly Pick<HistoryRow, (typeof MOVE_COLUMNS)[number]>[];
  readonly items: readonly Pick<WorkRow, (typeof ITEM_COLUMNS)[number]>[];
  /** Its timers, and all its jobs that have not finished. */
  readonly jobs: readonly JobRow[];
}

/** Of locked entities of one class. */
export async function readPasts(
  store: Store,
  { runner, freshReads }: Transaction,
  changes: readonly Change[],
): Promise<Map<Change, Past>> {
  const subjects = {
    subjectType: changes[0]?.binding.key ?? '',
    ids: changes.flatMap(({ rowId }) => rowId.spellings),
  };
  const lock = freshReads ? '' : store.dialect.forUpdate;
  async function read<Row extends { subjectId: string | null }>(
    table: Table<Row>,
    columns: readonly string[] | undefined,
    rest: string,
  ): Promise<(change: Change) => Row[]> {
    const query = ofSubjects(store.dialect, table, columns, subjects, ` AND ${rest}`, lock);
    const rows = groupBy(await table.rows(runner, query), ({ subjectId }) => subjectId);
    return ({ rowId }) => rowId.spellings.flatMap((id) => rows.get(id) ?? []);
  }
  const moves = await read(
    store.table(historySchema),
    MOVE_COLUMNS,
    '{removedAt} IS NULL ORDER BY {subjectId}, {id}',
  );
  const items = await read(
    store.table(workSchema),
    ITEM_COLUMNS,
    '{removedAt} IS NULL ORDER BY {subjectId}, {position}',
  );
  const jobs = await read(
    store.table(jobSchema),
    undefined,
    "({kind} = 'timer' OR {finishedAt} IS NULL) ORDER BY {subjectId}, {id}",
  );
  return new Map(
    changes.map((change) => [change, { moves: moves(change), items: items(change), jobs: jobs(change) }]),
  );
}

/** The entity's present stay in some states, as far as its history tells. */
export interface PresentStay {
  /** Minus infinity where the history has nothing. */
  readonly since: number;
  /** How many stays began at that same instant and have ended, which their times cannot tell from this one. */
  readonly earlier: number;
  /** The history ends in this stay. Otherwise the state was set past the library, some time after `since`. */
  readonly isRecorded: boolean;
}

/** A hold takes nobody out of a stay. With `restarts`, a move from a state to itself begins a new one. */
export function presentStay(
  { moves }: Past,
  chart: Chart,
  isInside: (state: Flowstate) => boolean,
  restarts: boolean,
): PresentStay {
  const own = moves.filter((move) => move.chart === chart.name);
  const holds = (name: string | null | undefined): boolean => {
    const state = typeof name === 'string' ? chart.stateByValue.get(name) : undefined;
    return state !== undefined && isInside(state);
  };
  let isRecorded = holds(own[0]?.fromState);
  const starts = isRecorded ? [-Infinity] : [];
  for (const { fromState, toState, at } of own) {
    if (holds(toState) && (!isRecorded || (restarts && fromState === toState))) starts.push(at);
    isRecorded = holds(toState) || (isRecorded && chart.stateByValue.get(toState)?.hold === true);
  }
  const since = (isRecorded ? starts.pop() : own.at(-1)?.at) ?? -Infinity;
  return { since, earlier: starts.filter((start) => start >= since).length, isRecorded };
}
