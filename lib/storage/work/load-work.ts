import type { QueryRunner } from 'typeorm';
import { Move } from '../../flowchart/move';
import { entityStateOf } from '../../mixin/entity-state';
import { plainMove } from '../../mixin/plain-move';
import type { Workowner } from '../../workchart/compiled-workchart';
import { followMove } from '../../workchart/follow-move';
import { TaskEditor } from '../../workchart/task-editor';
import { TaskList } from '../../workchart/task-list';
import type { Binding } from '../binding';
import type { Store } from '../store';
import { groupBy } from '../tables/chunks';
import { type ItemRow, selectTasksOf } from './read-tasks';
import { parseStays, selectStays } from './stay-rows';

/** Gives an instance its stored tasks, with its unsaved moves and assignments on top. */
export function adoptTasks(entity: object, stored: TaskList): void {
  const entityState = entityStateOf(entity);
  const { model } = entityState;
  entityState.storedTasks = entityState.tasks = stored;
  if (!entityState.unsaved || !model.hasWork) return;
  const editor = new TaskEditor(model.rules, entity, stored, model.now(), { isPreview: true });
  for (const event of entityState.unsavedEvents()) {
    if (event instanceof Move) followMove(editor, plainMove(event));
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
    const ownersOf = ({ subjectId }: ItemRow): readonly Workowner[] =>
      bindingOf(copies.get(subjectId)?.[0] ?? (group[0] as object)).model.rules.owners;
    const models = [...new Set(group.map((entity) => bindingOf(entity).model))];
    const hasTasks = models.some(({ workchart }) => workchart);
    for (const { row, task } of hasTasks
      ? await selectTasksOf(store, runner, subjectType, ids, ownersOf)
      : []) {
      for (const entity of copies.get(row.subjectId) ?? [])
        lists.set(entity, (lists.get(entity) as TaskList).with(task));
    }
    const keepsStays = models.some(({ rules }) => rules.keepsStays);
    for (const [id, json] of keepsStays ? await selectStays(store, runner, subjectType, ids) : []) {
      for (const entity of copies.get(id) ?? [])
        lists.set(entity, (lists.get(entity) as TaskList).withStays(parseStays(json)));
    }
    for (const [entity, tasks] of lists) adoptTasks(entity, tasks);
  }
}
