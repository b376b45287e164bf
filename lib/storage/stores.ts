import type { EntityManager } from 'typeorm';
import { NotConnected } from '../errors';
import type { Model } from '../mixin/model';
import type { Store } from './store';
import { dataSourceOf } from './typeorm/internals';

/** The connected data source that a call on a class means. */
export function storeFor(model: Model, manager?: EntityManager): Store {
  const stores = model.connections as Store[];
  const { name } = model;
  if (manager) {
    const store = stores.find(({ dataSource }) => dataSource === dataSourceOf(manager));
    if (store) return store;
    throw new NotConnected(
      `"manager" is not the EntityManager of a connected data source that has ${name}.`,
      name,
    );
  }
  const store = stores.length === 1 ? stores[0] : stores.find(({ transactions }) => transactions.joined());
  if (store) return store;
  throw new NotConnected(
    stores.length === 0
      ? `${name} is on no connected data source.`
      : `${name} is on ${stores.length} connected data sources, so the call must name one: pass { manager: dataSource.manager }.`,
    name,
  );
}
