import type { EntityManager } from 'typeorm';
import type { Store } from '../storage/store';
import type { OwnerDirectory } from './owner-directory';
import type { SubjectTypes } from './subject-types';

/** What every call of `flow.work` stands on. */
export interface WorkContext {
  readonly store: Store;
  readonly types: SubjectTypes;
  readonly directory: OwnerDirectory;
  /** The items that `claimNext` calls of this process are trying for, so that the others try further down. */
  readonly beingClaimed: Set<string>;
}

/** For the application's own queries. Outside a transaction it holds no connection, as they may take another. */
export function managerOf({ store }: WorkContext, given: EntityManager | undefined): EntityManager {
  return store.transactions.joined(given) ?? store.dataSource.manager;
}
