import { StaleState } from '../../errors';
import { stateOfValue } from '../../flowchart/chart';
import { memoryOf } from '../../mixin/memory';
import { queryByKey } from '../rows/select-by-key';
import type { Snapshot } from '../rows/row-shape';
import type { Store } from '../store';
import { adoptTasks, loadWork } from '../work/load-work';
import { setsState } from './compare';
import type { EntityWrite } from './entity-write';

/** For `lock: true`: locks the row, and brings the columns that the copy has not changed up to date. */
export async function refresh(store: Store, write: EntityWrite): Promise<void> {
  const { transaction, binding, entity, memory, seen } = write;
  const { shape, model } = binding;
  if (!seen) return;
  shape.key.stored(entity);
  const query = queryByKey(transaction.manager, shape, [entity]);
  const hidden = shape.columns.filter(({ column, slot }) => !column.isSelect && seen[slot] !== undefined);
  query.addSelect(hidden.map(({ column }) => `${query.alias}.${column.propertyPath}`));
  if (store.dialect.lockMode) query.setLock(store.dialect.lockMode);
  const fresh = await query.getOne();
  if (!fresh) {
    const [chart] = model.charts;
    throw new StaleState(
      model.name,
      chart ? stateOfValue(chart, seen[binding.stateField(chart).slot]) : null,
      null,
    );
  }

  // Unsaved moves were decided on the old state, so they must still meet it in the comparison.
  const isBehind = memory.unsaved !== undefined || model.charts.some((chart) => setsState(write, chart));
  const freshSeen = memoryOf(fresh).seen as Snapshot;
  const settled = isBehind ? [...seen] : seen.slice(0, shape.staleVersionSlot);
  for (const field of shape.columns) {
    const isLoaded = seen[field.slot] !== undefined && !memory.unloaded?.has(field.column.propertyPath);
    if (!isLoaded || field.changed(entity, seen) || (isBehind && binding.guarded.includes(field))) continue;
    if (Object.is(freshSeen[field.slot], seen[field.slot])) continue;
    field.set(entity, field.read(fresh));
    settled[field.slot] = freshSeen[field.slot];
  }
  memory.seen = settled;
  if (isBehind || !model.workchart || !memory.tasks) return;
  const { storedTasks } = memoryOf(fresh);
  if (storedTasks) adoptTasks(entity, storedTasks);
  else await loadWork(store, transaction.runner, [entity]);
}
