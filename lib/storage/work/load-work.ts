import type { QueryRunner } from 'typeorm';
import { Move } from '../../flowchart/move';
import { entityStateOf } from '../../mixin/entity-state';
import type { Workowner } from '../../workchart/compiled-workchart';
import { TaskEditor } from '../../workchart/task-editor';
import { TaskList } from '../../workchart/task-list';
import type { Binding } from '../binding';
import type { Store } from '../store';
import { groupBy } from '../tables/chunks';
import type { WorkRow } from '../tables/work-tables';
import { selectTasksOf } from './read-tasks';

/** Gives an instance its stored tasks, with its unsaved moves and assignments on top. */
export function adoptTasks(entity: object, stored: TaskList): void {
  const entityState = entityStateOf(entity);
  const { workchart } = entityState.model;
  entityState.storedTasks = entityState.tasks = stored;
  if (!entityState.unsaved || !workchart) return;
  const editor = new TaskEditor(workchart, entity, stored, entityState.model.now(), false);
  for (const event of entityState.unsavedEvents()) {
    if (event instanceof Move) editor.follow(Move.chartOf(event), event.from, Move.targetOf(event));
    else editor.assign(event);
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
    const copies = new Map<string, object[]>();
    const lists = new Map<object, TaskList>();
    for (const entity of group) {
      // A selection without the key has no spelling, and cannot be matched with its work.
      for (const id of bindingOf(entity).shape.key.spellings(entity)) {
        if (!copies.get(id)?.push(entity)) copies.set(id, [entity]);
        lists.set(entity, TaskList.EMPTY);
      }
    }
    if (copies.size === 0) continue;
    const ids = [...copies.keys()];
    const ownersOf = ({ subjectId }: WorkRow): readonly Workowner[] =>
      bindingOf(copies.get(subjectId)?.[0] ?? (group[0] as object)).model.workchart?.owners ?? [];
    for (const { row, task } of await selectTasksOf(store, runner, subjectType, ids, ownersOf)) {
      for (const entity of copies.get(row.subjectId) ?? [])
        lists.set(entity, (lists.get(entity) as TaskList).with(task));
    }
    for (const [entity, tasks] of lists) adoptTasks(entity, tasks);
  }
}
