import type { Binding } from '../storage/binding';
import { selectRows } from '../storage/rows/row-sql';
import { queryByKey, selectByKey } from '../storage/rows/select-by-key';
import type { Store } from '../storage/store';
import { escapedTable } from '../storage/tables/table';
import type { Transaction } from '../storage/transactions/transaction';
import type { JobSubject } from './job-kind';

/** Names a class in a route. Classes that share a table have charts of their own, and a worker may lack one. */
export function classRoute({ key, metadata }: Binding): string {
  return JSON.stringify(
    metadata.parentEntityMetadata && metadata.discriminatorValue ? [key, metadata.discriminatorValue] : [key],
  );
}

/** Locks an entity's row, and loads it as `find` would, a soft-removed one too. Undefined if it is gone. */
export async function lockSubject(
  store: Store,
  { manager, runner }: Transaction,
  subject: JobSubject,
  shape = store.catalog.subjectShape(subject.type),
): Promise<object | undefined> {
  const stub = shape?.key.stub(subject.id);
  if (!shape || !stub) return undefined;
  const { lockMode, forUpdate } = store.dialect;
  if (lockMode && shape.metadata.eagerRelations.length === 0)
    return (await queryByKey(manager, shape, [stub]).setLock(lockMode).getOne()) ?? undefined;
  // A locking query with joins would lock the related rows too.
  const table = escapedTable(store.dataSource, shape.metadata);
  if (lockMode) await selectRows(store, runner, { table, shape }, [stub], [], forUpdate);
  const [entity] = (await selectByKey(manager, shape, [subject.id])).values();
  return entity;
}
