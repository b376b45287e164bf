import type { Binding } from '../binding';
import type { RowId } from '../rows/row-key';
import { readRows } from '../rows/row-sql';
import type { Store } from '../store';
import type { Transaction } from '../transactions/transaction';
import { adoptTasks } from '../work/load-work';
import { Change } from './change';
import { readStored } from './read-phase';

/** Begins a change that writes no column of a locked entity, and gives the instance its work as it is stored. */
export async function openChange(
  store: Store,
  transaction: Transaction,
  binding: Binding,
  entity: object,
  cause: Change['cause'],
): Promise<Change> {
  const { shape, mirrors } = binding;
  // A mirror that the entity's query leaves out must still be looked at before it is overwritten.
  const hidden = mirrors.map(({ field }) => field).filter(({ column }) => !column.isSelect);
  const [stored] = hidden.length > 0 ? await readRows(store, transaction, shape, [entity], hidden) : [];
  const fields = { kind: 'update', steps: [], deleted: false, row: stored ?? undefined } as const;
  const change = new Change(binding, entity, shape.key.identify(entity) as RowId, store.now(), fields);
  change.cause = cause;
  await readStored(store, transaction, [change], binding.model.hasWork);
  if (change.work) adoptTasks(entity, change.work.stored);
  return change;
}
