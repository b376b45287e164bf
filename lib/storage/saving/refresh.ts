import { StaleState } from '../../errors';
import { stateOfValue } from '../../flowchart/chart';
import { entityStateOf } from '../../mixin/entity-state';
import { queryByKey } from '../rows/select-by-key';
import type { Snapshot } from '../rows/row-shape';
import type { Store } from '../store';
import type { Transaction } from '../transactions/transaction';
import { adoptTasks, loadWork } from '../work/load-work';
import { setsState } from './compare';
import type { EntityWrite } from './entity-write';

/** For `lock: true`: locks the row, and brings the columns that the copy has not changed up to date. */
export async function refresh(store: Store, transaction: Transaction, write: EntityWrite): Promise<void> {
  const { binding, entity, entityState, snapshot } = write;
  const { shape, model } = binding;
  if (!snapshot) return;
  shape.key.stored(entity);
  const query = queryByKey(transaction.manager, shape, [entity]);
  const hidden = shape.columns.filter(({ column, slot }) => !column.isSelect && snapshot[slot] !== undefined);
  query.addSelect(hidden.map(({ column }) => `${query.alias}.${column.propertyPath}`));
  if (store.dialect.lockMode) query.setLock(store.dialect.lockMode);
  const fresh = await query.getOne();
  if (!fresh) {
    const [chart] = model.charts;
    throw new StaleState(
      model.name,
      chart ? stateOfValue(chart, snapshot[binding.stateField(chart).slot]) : null,
      null,
    );
  }

  // Unsaved moves were decided on the old state, so they must still meet it in the comparison.
  const isBehind = entityState.unsaved !== undefined || model.charts.some((chart) => setsState(write, chart));
  const freshSnapshot = entityStateOf(fresh).snapshot as Snapshot;
  const settled = isBehind ? [...snapshot] : snapshot.slice(0, shape.staleVersionSlot);
  for (const field of shape.columns) {
    const isLoaded =
      snapshot[field.slot] !== undefined && !entityState.unloaded?.has(field.column.propertyPath);
    if (!isLoaded || field.changed(entity, snapshot) || (isBehind && binding.guarded.includes(field)))
      continue;
    if (Object.is(freshSnapshot[field.slot], snapshot[field.slot])) continue;
    field.set(entity, field.read(fresh));
    settled[field.slot] = freshSnapshot[field.slot];
  }
  entityState.snapshot = settled;
  if (isBehind || !model.hasWork || !entityState.tasks) return;
  const { storedTasks } = entityStateOf(fresh);
  if (storedTasks) adoptTasks(entity, storedTasks);
  else await loadWork(store, transaction.runner, [entity]);
}
