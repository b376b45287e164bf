import type { EntityManager } from 'typeorm';
import { memoryOf } from '../mixin/memory';
import type { Snapshot } from './rows/row-shape';
import type { Store } from './store';
import { loadWork } from './work/load-work';

/** Makes an instance what the database holds now, dropping unsaved moves and assignments. */
export async function reload(store: Store, entity: object, manager?: EntityManager): Promise<void> {
  const binding = store.catalog.require(entity);
  const { metadata, shape, model } = binding;
  shape.key.stored(entity);
  const memory = memoryOf(entity);
  await store.transactions.read(async (runner) => {
    const fresh = await runner.manager.findOneByOrFail(
      metadata.target,
      metadata.getEntityIdMap(entity) ?? {},
    );
    const loaded = memoryOf(fresh);
    if (model.workchart && memory.storedTasks && !loaded.storedTasks) await loadWork(store, runner, [fresh]);
    const before = memory.seen as Snapshot | undefined;
    const seen = [...(loaded.seen as Snapshot)];
    // What the query does not bring keeps its value, and so must keep what it was compared with.
    for (const field of [...shape.columns, ...shape.relations]) {
      const isPreset = 'column' in field && loaded.unloaded?.has(field.column.propertyPath) === true;
      if (field.read(fresh) !== undefined && !isPreset) continue;
      field.write(fresh, field.read(entity));
      seen[field.slot] = before?.[field.slot];
    }
    const hasMoved = model.charts.some((chart) => binding.stateField(chart).changed(entity, seen));
    if (hasMoved || memory.unsaved) memory.previous = undefined;
    for (const [name, value] of Object.entries<unknown>(fresh))
      if (value !== undefined) Reflect.set(entity, name, value);
    Object.assign(memory, { seen, unsaved: undefined, tasks: loaded.tasks, storedTasks: loaded.storedTasks });
    memory.unloaded = undefined;
  }, manager);
}
