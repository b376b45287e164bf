import type { EntityManager } from 'typeorm';
import type { Store } from '../storage/store';
import type { Roster } from './roster';
import type { SubjectTypes } from './subject-types';

/** What every call of `flow.work` stands on. */
export interface Workplace {
  readonly store: Store;
  readonly types: SubjectTypes;
  readonly roster: Roster;
  /** The items that `claimNext` calls of this process are trying for, so that the others try further down. */
  readonly sought: Set<string>;
}

/** For the application's own queries. Outside a transaction it holds no connection, as they may take another. */
export function managerOf({ store }: Workplace, given: EntityManager | undefined): EntityManager {
  return store.transactions.joined(given) ?? store.dataSource.manager;
}
