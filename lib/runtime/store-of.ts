import { InvalidArgument } from '../errors';
import type { Store } from '../storage/store';

const stores = new WeakMap<object, Store>();

/** The stores of the flows that are not closed. */
export const connectedStores = new Set<Store>();

export function attachStore(flow: object, store: Store): void {
  stores.set(flow, store);
}

/** The inside of a flow, for the library's own subpaths. */
export function storeOf(flow: unknown): Store {
  const store = stores.get(flow as object);
  if (store) return store;
  throw new InvalidArgument('Expected a flow. Pass what "await connectFlowchart(dataSource)" resolves.');
}
