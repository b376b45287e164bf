import type { Store } from '../../storage/store';
import type { LoadOptions } from '../language/loading/step-reader';
import { Definitions } from './definitions';
import { Registry } from './registry';
import { ValueCache } from './encoding/value-cache';
import { Watcher } from './watcher';

/** What the durable runs of one flow share. */
export class Engine {
  readonly definitions: Definitions;
  readonly registry: Registry;
  readonly watcher: Watcher;
  readonly cache = new ValueCache();

  constructor(
    readonly store: Store,
    loadContext: LoadOptions,
  ) {
    this.definitions = new Definitions(store, loadContext);
    this.registry = new Registry(this.definitions);
    this.watcher = new Watcher(store);
  }

  now(): number {
    return this.store.now().getTime();
  }
}
