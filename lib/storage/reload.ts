import type { EntityManager } from 'typeorm';
import { type Fields, type EntityState, entityStateOf } from '../mixin/entity-state';
import type { Binding } from './binding';
import { checkpoint } from './rows/checkpoint';
import type { Snapshot } from './rows/row-shape';
import type { Store } from './store';
import { loadWork } from './work/load-work';

/** Makes `fresh` hold the instance's own value wherever that must stay, and returns the snapshot of the result. */
function keepOwn(binding: Binding, entity: object, fresh: object, keepsStates: boolean): Snapshot {
  const { shape, model } = binding;
  const loaded = entityStateOf(fresh);
  const before = entityStateOf(entity).snapshot as Snapshot | undefined;
  const snapshot = [...(loaded.snapshot as Snapshot)];
  const states = keepsStates ? model.charts.map((chart) => binding.stateField(chart)) : [];
  for (const field of [...shape.columns, ...shape.relations]) {
    const isKept =
      'column' in field && (loaded.unloaded?.has(field.column.propertyPath) || states.includes(field));
    if (field.read(fresh) !== undefined && !isKept) continue;
    field.write(fresh, field.read(entity));
    snapshot[field.slot] = before?.[field.slot];
  }
  return snapshot;
}

/** A reload does not read columns with `select: false`, so those that were unloaded stay so. */
function stillUnloaded({ shape }: Binding, entity: object, fresh: object): EntityState['unloaded'] {
  const { snapshot, unloaded } = entityStateOf(entity);
  const paths = [...(entityStateOf(fresh).unloaded?.keys() ?? [])].filter(
    (path) => !snapshot || unloaded?.has(path),
  );
  const valueAt = (path: string): unknown =>
    snapshot ? unloaded?.get(path) : shape.field(path)?.read(entity);
  return paths.length > 0 ? new Map(paths.map((path) => [path, valueAt(path)])) : undefined;
}

function adopt(binding: Binding, entity: object, fresh: object): void {
  const entityState = entityStateOf(entity);
  // A move that is under way was decided on the old state, so it must still meet that in the comparison.
  const isMoving = entityState.firing?.folding === true;
  const snapshot = keepOwn(binding, entity, fresh, isMoving);
  entityState.unloaded = stillUnloaded(binding, entity, fresh);
  if (!isMoving) {
    const hasMoved = binding.model.charts.some((chart) =>
      binding.stateField(chart).changed(entity, snapshot),
    );
    if (hasMoved || entityState.unsaved) entityState.previous = undefined;
    entityState.unsaved = undefined;
  }
  for (const [name, value] of Object.entries(fresh as Fields))
    if (value !== undefined) Reflect.set(entity, name, value);
  entityState.snapshot = snapshot;
  const { tasks, storedTasks } = entityStateOf(fresh);
  if (!entityState.unsaved) Object.assign(entityState, { tasks, storedTasks });
}

/** Makes an instance what the database holds now, dropping unsaved moves and assignments. */
export async function reload(store: Store, entity: object, manager?: EntityManager): Promise<void> {
  const binding = store.catalog.require(entity);
  const { metadata, shape, model } = binding;
  shape.key.stored(entity);
  await store.transactions.read(
    async (runner) => {
      const where = metadata.getEntityIdMap(entity) ?? {};
      const fresh = await runner.manager.findOneOrFail(metadata.target, { where, cache: false });
      if (model.hasWork && entityStateOf(entity).storedTasks && !entityStateOf(fresh).storedTasks)
        await loadWork(store, runner, [fresh]);
      // What it reads inside a transaction may never be committed.
      if (store.transactions.joined(manager)) {
        const { journal } = store.transactions.connectionOf(runner);
        if (journal.active) journal.add({ undo: checkpoint(shape, entity) });
      }
      adopt(binding, entity, fresh);
    },
    manager,
    store.tenancy.storedIn(binding, entity),
  );
}
