import type { QueryRunner } from 'typeorm';
import type { Flowstate } from '../../flowchart/chart';
import { Move } from '../../flowchart/move';
import { entityStateOf } from '../../mixin/entity-state';
import type { Workowner } from '../../workchart/compiled-workchart';
import { TaskEditor } from '../../workchart/task-editor';
import { NO_TASKS, type Task } from '../../workchart/task';
import type { Binding } from '../binding';
import type { Store } from '../store';
import { groupBy } from '../tables/chunks';
import { type WorkRow, workSchema } from '../tables/work-tables';
import { readTasks } from './read-tasks';

/** Gives an instance its stored tasks, with its unsaved moves and assignments on top. */
export function adoptTasks(entity: object, stored: readonly Task[]): void {
  const entityState = entityStateOf(entity);
  const { workchart } = entityState.model;
  entityState.storedTasks = entityState.tasks = stored;
  if (!entityState.unsaved || !workchart) return;
  const editor = new TaskEditor(workchart, entity, stored, entityState.model.now(), false);
  for (const event of entityState.unsavedEvents()) {
    if (event instanceof Move) {
      const chart = Move.chartOf(event);
      editor.follow(chart, event.from, chart.stateByValue.get(event.to) as Flowstate);
    } else {
      editor.assign(event);
    }
  }
  entityState.tasks = editor.tasks;
}

/** Loads the work of many entities, in a number of queries that depends only on their classes. */
export async function loadWork(
  store: Store,
  runner: QueryRunner,
  entities: readonly object[],
): Promise<void> {
  const bindingOf = (entity: object): Binding => store.catalog.require(entity);
  for (const [subjectType, group] of groupBy(entities, (entity) => bindingOf(entity).key)) {
    const copies = groupBy(group, (entity) => bindingOf(entity).shape.key.of(entity));
    // A selection without the key cannot be matched with its work.
    copies.delete(undefined);
    if (copies.size === 0) continue;
    const rest =
      'WHERE {subjectType} = ? AND {subjectId} IN (...) AND {removedAt} IS NULL ORDER BY {position}';
    const found = await store.table(workSchema).select(runner, rest, [subjectType, [...copies.keys()]]);
    const rows = found.filter(({ subjectId }) => copies.has(subjectId));
    const ownersOf = ({ subjectId }: WorkRow): readonly Workowner[] =>
      bindingOf(copies.get(subjectId)?.[0] as object).model.workchart?.owners ?? [];
    const tasks = await readTasks(store, runner, rows, ownersOf);
    const positions = groupBy<number, string | undefined>(
      rows.keys(),
      (position) => rows[position]?.subjectId,
    );
    for (const [id, sameRow] of copies) {
      const own = positions.get(id)?.map((position) => tasks[position] as Task) ?? NO_TASKS;
      for (const entity of sameRow) adoptTasks(entity, own);
    }
  }
}
