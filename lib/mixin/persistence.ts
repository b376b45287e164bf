import type { Call } from '../flowchart/transition';
import type { Workowner } from '../workchart/compiled-workchart';
import type { ActiveFiring } from './entity-state';

/** What the generated methods need from the layers that know TypeORM. */
export interface Persistence {
  fireAndSave(firing: ActiveFiring, call: Call): Promise<boolean>;
  /** Calls `assign` in a transaction, then validates and saves. */
  assignAndSave(entity: object, assign: () => void, call: Call): Promise<void>;
  reload(entity: object, unconnected: () => Promise<void>): Promise<void>;
  loadWork(entity: object, manager: Call['manager']): Promise<void>;
  /** A person's groups, as the flow knows them. Undefined for someone of another tenant than the entity. */
  groupsOf(
    entity: object,
    person: object,
    owner: Workowner,
    manager: Call['manager'],
  ): Promise<readonly string[] | undefined>;
}

let installed: Persistence | undefined;

export function installPersistence(given: Persistence): void {
  installed = given;
}

export function persistence(): Persistence {
  if (!installed) throw new Error('Import withFlow from "typeorm-flowchart", not from a file inside it.');
  return installed;
}
