import type { EntityManager } from 'typeorm';
import { type Fields, type Memory, memoryOf } from '../mixin/memory';
import type { Binding } from './binding';
import { checkpoint } from './rows/checkpoint';
import type { Snapshot } from './rows/row-shape';
import type { Store } from './store';
import { loadWork } from './work/load-work';

/** Makes `fresh` hold the instance's own value wherever that must stay, and returns the snapshot of the result. */
function keepOwn(binding: Binding, entity: object, fresh: object, keepsStates: boolean): Snapshot {
  const { shape, model } = binding;
  const loaded = memoryOf(fresh);
  const before = memoryOf(entity).seen as Snapshot | undefined;
  const seen = [...(loaded.seen as Snapshot)];
  const states = keepsStates ? model.charts.map((chart) => binding.stateField(chart)) : [];
  for (const field of [...shape.columns, ...shape.relations]) {
    const isKept =
      'column' in field && (loaded.unloaded?.has(field.column.propertyPath) || states.includes(field));
    if (field.read(fresh) !== undefined && !isKept) continue;
    field.write(fresh, field.read(entity));
    seen[field.slot] = before?.[field.slot];
  }
  return seen;
}

/** A column that is selected only on request is as unknown as it was. */
function stillUnloaded({ shape }: Binding, entity: object, fresh: object): Memory['unloaded'] {
  const { seen, unloaded } = memoryOf(entity);
  const paths = [...(memoryOf(fresh).unloaded?.keys() ?? [])].filter((path) => !seen || unloaded?.has(path));
  const valueAt = (path: string): unknown => (seen ? unloaded?.get(path) : shape.field(path)?.read(entity));
  return paths.length > 0 ? new Map(paths.map((path) => [path, valueAt(path)])) : undefined;
}

function adopt(binding: Binding, entity: object, fresh: object): void {
  const memory = memoryOf(entity);
  // A move that is under way was decided on the old state, so it must still meet that in the comparison.
  const isMoving = memory.firing?.folding === true;
  const seen = keepOwn(binding, entity, fresh, isMoving);
  memory.unloaded = stillUnloaded(binding, entity, fresh);
  if (!isMoving) {
    const hasMoved = binding.model.charts.some((chart) => binding.stateField(chart).changed(entity, seen));
    if (hasMoved || memory.unsaved) memory.previous = undefined;
    memory.unsaved = undefined;
  }
  for (const [name, value] of Object.entries(fresh as Fields))
    if (value !== undefined) Reflect.set(entity, name, value);
  memory.seen = seen;
  const { tasks, storedTasks } = memoryOf(fresh);
  if (!memory.unsaved) Object.assign(memory, { tasks, storedTasks });
}

/** Makes an instance what the database holds now, dropping unsaved moves and assignments. */
export async function reload(store: Store, entity: object, manager?: EntityManager): Promise<void> {
  const binding = store.catalog.require(entity);
  const { metadata, shape, model } = binding;
  shape.key.stored(entity);
  await store.transactions.read(async (runner) => {
    const where = metadata.getEntityIdMap(entity) ?? {};
    const fresh = await runner.manager.findOneOrFail(metadata.target, { where, cache: false });
    if (model.workchart && memoryOf(entity).storedTasks && !memoryOf(fresh).storedTasks)
      await loadWork(store, runner, [fresh]);
    // What it reads inside a transaction may never be committed.
    if (store.transactions.joined(manager)) {
      const { journal } = store.transactions.linkOf(runner);
      if (journal.active) journal.add({ undo: checkpoint(shape, entity) });
    }
    adopt(binding, entity, fresh);
  }, manager);
}
