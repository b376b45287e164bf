import type { Binding } from '../binding';
import type { Store } from '../store';

const ENTITY_EVENTS = ['afterLoad', 'beforeInsert', 'afterInsert', 'beforeUpdate', 'afterUpdate'] as const;

/** Whether TypeORM's `save()` of this class would run code of the user's. Subscribers may be added at any time. */
export function hasListeners({ dataSource }: Store, { metadata }: Binding): boolean {
  if (metadata.listeners.length > 0 || metadata.allEmbeddeds.some(({ listeners }) => listeners.length > 0))
    return true;
  return dataSource.subscribers.some((subscriber) => {
    const target = subscriber.listenTo?.();
    const listens =
      typeof target !== 'function' || target === Object || metadata.inheritanceTree.includes(target);
    return listens && ENTITY_EVENTS.some((event) => subscriber[event] !== undefined);
  });
}
