import { getMetadataArgsStorage } from 'typeorm';
import { entityStateOf } from '../mixin/entity-state';
import type { Firing } from '../mixin/firing';
import { recogniseEntities } from '../mixin/model';
import { installPersistence } from '../mixin/persistence';
import { reload } from '../storage/reload';
import { assignAndSave, fireAndSave } from '../storage/saving/saving-form';
import { traceTransition } from '../storage/saving/trace-transition';
import type { Store } from '../storage/store';
import { storeFor } from '../storage/stores';
import { loadWork } from '../storage/work/load-work';
import { TaskList } from '../workchart/task-list';
import { directoryOf } from './work';

/** Gives the generated methods, which know nothing of TypeORM, their way to storage. */
export function install(): void {
  recogniseEntities((type) => getMetadataArgsStorage().tables.some(({ target }) => target === type));
  installPersistence({
    fireAndSave(firing: Firing, call) {
      const store = storeFor(firing.entityState.model, call.manager);
      return traceTransition(firing, () => fireAndSave(store, firing, call));
    },
    assignAndSave: (entity, assign, call) =>
      assignAndSave(storeFor(entityStateOf(entity).model, call.manager), entity, assign, call),
    async reload(entity, unconnected) {
      const entityState = entityStateOf(entity);
      const stores = entityState.model.connections as Store[];
      const { dataSource } = entity.constructor as { dataSource?: unknown };
      const store =
        stores.find(({ transactions }) => transactions.joined()) ??
        stores.find((other) => other.dataSource === dataSource);
      if (store) return await reload(store, entity);
      await unconnected();
      Object.assign(entityState, {
        unsaved: undefined,
        previous: undefined,
        snapshot: undefined,
        tasks: entityState.storedTasks ?? TaskList.EMPTY,
      });
    },
    async loadWork(entity, manager) {
      const entityState = entityStateOf(entity);
      const store = storeFor(entityState.model, manager);
      const binding = store.catalog.require(entity);
      if (!entityState.tasks) binding.shape.key.stored(entity);
      await store.transactions.read(
        (runner) => loadWork(store, runner, [entity]),
        manager,
        store.tenancy.storedIn(binding, entity),
      );
    },
    async groupsOf(entity, person, owner, manager) {
      const store = storeFor(entityStateOf(entity).model, manager);
      const { tenancy, transactions, dataSource } = store;
      const tenant = tenancy.of(entity);
      if (tenancy.refusal(person, tenant)) return undefined;
      return await transactions.forTenant(tenant, manager, () =>
        directoryOf(store).groupsOf(person, owner, transactions.joined(manager) ?? dataSource.manager),
      );
    },
  });
}
