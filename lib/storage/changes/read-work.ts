import { entityStateOf } from '../../mixin/entity-state';
import type { CompiledWorkchart } from '../../workchart/compiled-workchart';
import type { Task } from '../../workchart/task';
import { TaskList } from '../../workchart/task-list';
import type { Store } from '../store';
import type { Transaction } from '../transactions/transaction';
import { selectTasks, selectTasksOf } from '../work/read-tasks';
import type { Change, OpenItems } from './change';
import { readLatestTasks } from './past-snapshot';

/** Up to this many tasks, a copy that lacks its work is given all of it, as `loadWork()` would. */
const READ_WHOLE = 50;

const OF_SUBJECTS = '{subjectType} = ? AND {subjectId} IN (...) AND {removedAt} IS NULL';

function isCurrent(known: TaskList, { tasks, lastPosition }: OpenItems): boolean {
  return (
    known.lastPosition === lastPosition &&
    known.open.length === tasks.length &&
    known.open.every((task) => tasks.some(({ id, revision }) => id === task.id && revision === task.revision))
  );
}

/** Of a long past, only what the copy has not seen is read, or, if it has seen none, what the rules go by. */
async function readRecent(
  store: Store,
  { runner }: Transaction,
  { binding, rowId, open }: Change,
  known: TaskList | undefined,
  lock: string,
): Promise<TaskList> {
  const { owners, remembered: named } = binding.model.workchart as CompiledWorkchart;
  const { tasks, lastPosition } = open as OpenItems;
  const read = async (where: string, parameters: unknown[]): Promise<Task[]> =>
    (await selectTasks(store, runner, where, parameters, () => owners, lock)).map(({ task }) => task);
  const subject = [binding.key, rowId.spellings];
  const ids = [...tasks, ...(known?.open ?? [])].map(({ id }) => id);
  const found = ids.length > 0 ? await read('{id} IN (...) AND {removedAt} IS NULL', [ids]) : [];
  let finished: Task[] = [];
  if (known && known.lastPosition < lastPosition)
    finished = await read(`${OF_SUBJECTS} AND {position} > ?`, [...subject, known.lastPosition]);
  else if (!known && named.length > 0)
    finished = await read(`${OF_SUBJECTS} AND {status} = 'completed' AND {delegate} IN (...)`, [
      ...subject,
      named,
    ]);
  const earlier = TaskList.after(lastPosition, known?.isWhole ?? false, known?.finished);
  return earlier.withAll([...found, ...finished].sort((left, right) => left.position - right.position));
}

/** Resolves the stored tasks of some changes of one class. A copy that holds them as they are costs no query. */
export async function readWork(
  store: Store,
  transaction: Transaction,
  changes: readonly Change[],
): Promise<Map<Change, TaskList>> {
  const lists = new Map<Change, TaskList>();
  const whole: Change[] = [];
  let lock = '';
  for (const change of changes) {
    const isNew = change.kind === 'insert';
    if (!change.binding.model.workchart) {
      lists.set(change, TaskList.EMPTY);
      continue;
    }
    if (!transaction.freshReads && !isNew && (await readLatestTasks(store, transaction, change)))
      lock = store.dialect.forUpdate;
    const open = change.open as OpenItems;
    const held = isNew ? undefined : entityStateOf(change.entity).storedTasks;
    // Once all of a row's tasks are pruned, their positions start again.
    const isOutlived =
      held?.lastPosition === open.lastPosition && open.lastId !== null && !held.find(open.lastId);
    const known = held && held.lastPosition <= open.lastPosition && !isOutlived ? held : undefined;
    if (isCurrent(known ?? TaskList.EMPTY, open)) lists.set(change, known ?? TaskList.EMPTY);
    else if (open.lastPosition <= READ_WHOLE) whole.push(change);
    else lists.set(change, await readRecent(store, transaction, change, known, lock));
  }
  const [first] = whole;
  if (!first) return lists;
  const { key, model } = first.binding;
  const { owners } = model.workchart as CompiledWorkchart;
  const bySpelling = new Map(whole.flatMap((change) => change.rowId.spellings.map((id) => [id, change])));
  const ids = [...bySpelling.keys()];
  for (const change of whole) lists.set(change, TaskList.after((change.open as OpenItems).lastPosition));
  for (const { row, task } of await selectTasksOf(store, transaction.runner, key, ids, () => owners, lock)) {
    const change = bySpelling.get(row.subjectId);
    if (change) lists.set(change, (lists.get(change) as TaskList).with(task));
  }
  return lists;
}
