import { getMetadataArgsStorage } from 'typeorm';
import { memoryOf } from '../mixin/memory';
import { recogniseEntities } from '../mixin/model';
import { installPersistence } from '../mixin/persistence';
import { reload } from '../storage/reload';
import { assignAndSave } from '../storage/saving/saving-form';
import { saveTransition } from '../storage/saving/save-transition';
import type { Store } from '../storage/store';
import { storeFor } from '../storage/stores';
import { loadWork } from '../storage/work/load-work';

/** Gives the generated methods, which know nothing of TypeORM, their way to storage. */
export function install(): void {
  recogniseEntities((type) => getMetadataArgsStorage().tables.some(({ target }) => target === type));
  installPersistence({
    fireAndSave: (firing, call) => saveTransition(storeFor(firing.memory.model, call.manager), firing, call),
    assignAndSave: (entity, assign, call) =>
      assignAndSave(storeFor(memoryOf(entity).model, call.manager), entity, assign, call),
    async reload(entity, unconnected) {
      const memory = memoryOf(entity);
      const stores = memory.model.connections as Store[];
      const { dataSource } = entity.constructor as { dataSource?: unknown };
      const store =
        stores.find(({ transactions }) => transactions.joined()) ??
        stores.find((other) => other.dataSource === dataSource);
      if (store) return await reload(store, entity);
      await unconnected();
      Object.assign(memory, {
        unsaved: undefined,
        previous: undefined,
        seen: undefined,
        tasks: memory.storedTasks ?? [],
      });
    },
    async loadWork(entity, manager) {
      const memory = memoryOf(entity);
      const store = storeFor(memory.model, manager);
      if (!memory.tasks) store.catalog.require(entity).shape.key.stored(entity);
      await store.transactions.read((runner) => loadWork(store, runner, [entity]), manager);
    },
  });
}
