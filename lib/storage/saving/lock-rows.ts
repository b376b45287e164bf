import type { QueryRunner } from 'typeorm';
import type { Binding } from '../binding';
import { hydrate, selectRecord, selectRows } from '../rows/row-sql';
import type { Store } from '../store';
import { groupBy } from '../tables/chunks';
import { HAS_WORK, hasWork } from '../work/has-work';
import type { EntityWrite } from './entity-write';
import { isBareColumn } from './write-directly';

/** The usual case, in one statement. That also asks whether the row has work, if its copy knows of none. */
async function lockAlone(store: Store, runner: QueryRunner, write: EntityWrite): Promise<void> {
  const { binding, entity, entityState, transaction } = write;
  const { guarded } = binding;
  const asks = binding.model.workchart && transaction.freshReads && !entityState.storedTasks?.length;
  const question = asks ? hasWork(store, binding, entity) : undefined;
  const { forUpdate } = store.dialect;
  const [record] = (await selectRecord(store, runner, binding, entity, guarded, forUpdate, question)).records;
  write.row = record ? hydrate(store, guarded, record) : null;
  if (question && Number(record?.[HAS_WORK]) === 0) write.worklessAt = transaction.position;
}

async function lockGroup(
  store: Store,
  runner: QueryRunner,
  binding: Binding,
  writes: readonly EntityWrite[],
): Promise<void> {
  // TypeORM would compare with an old row, and skip a change back to a value of that row.
  const fields = writes[0]?.transaction.readsOldRows
    ? binding.shape.columns.filter(
        (field) => binding.guarded.includes(field) || (field.column.isSelect && isBareColumn(store, field)),
      )
    : binding.guarded;
  const read = async (some: readonly EntityWrite[], lock: string): Promise<void> => {
    const rows = await selectRows(
      store,
      runner,
      binding,
      some.map(({ entity }) => entity),
      fields,
      lock,
    );
    some.forEach((write, position) => (write.row = rows[position] ?? null));
  };
  // Locking a key that has no row would lock the gap that other inserts need, so MySQL first looks.
  const unsure = store.dialect.readsFromSnapshot ? writes.filter(({ snapshot }) => !snapshot) : [];
  if (unsure.length > 0) await read(unsure, '');
  const present = writes.filter(({ row }) => row !== null);
  if (present.length > 0) await read(present, store.dialect.forUpdate);
}

/** Locks the rows that are not locked yet, and reads their guarded columns. It joins no other table. */
export async function lockRows(
  store: Store,
  runner: QueryRunner,
  writes: readonly EntityWrite[],
): Promise<void> {
  const wanted = writes.filter((write) => {
    if (write.row !== undefined) return false;
    if (write.binding.shape.key.of(write.entity) !== undefined) return true;
    // A loaded entity with no key was selected without it, and saving it would insert a twin.
    if (write.snapshot && (write.entityState.unsaved || write.entityState.firing))
      write.binding.shape.key.stored(write.entity);
    write.row = null;
    return false;
  });
  const [first, second] = wanted;
  if (!first) return;
  if (!second && first.snapshot && !first.transaction.readsOldRows)
    return await lockAlone(store, runner, first);
  const groups = [...groupBy(wanted, ({ binding }) => binding)].sort(([left], [right]) =>
    left.key < right.key ? -1 : 1,
  );
  for (const [binding, group] of groups) await lockGroup(store, runner, binding, group);
}
