import { entityStateOf } from '../../mixin/entity-state';
import { loadWork } from '../../storage/work/load-work';
import type { Task } from '../../workchart/task';
import type { RequestContext } from '../request-context';

/** All of a record's tasks, the finished ones too. */
export async function tasksOf({ store }: RequestContext, record: object): Promise<readonly Task[]> {
  const entityState = entityStateOf(record);
  if (!entityState.tasks?.isWhole)
    await store.transactions.read((runner) => loadWork(store, runner, [record]));
  return entityState.loadedTasks(true).all();
}
