import { NO_TASKS } from '../../workchart/task';
import type { Change, StoredMove, Subject } from '../change';
import { retireHistory } from '../history/retire-history';
import type { LockedRow } from '../rows/row-sql';
import type { Store } from '../store';
import type { Transaction } from '../transactions/transaction';
import { WorkBook } from '../work/work-book';
import type { Mode, Reached } from './cascade';
import { isSameVersion } from './compare';
import type { EntityWrite } from './entity-write';
import { lockRows } from './lock-rows';
import { beginWrites, type Native, runNatively } from './persist';
import { closeBook, tellExtensions } from './record-change';

/** Soft removal and recovery write the columns that TypeORM keeps itself, and the rows that join lists. */
function settleAutomaticColumns(
  { binding: { shape }, entity, entityState, snapshot, before, versionBefore }: EntityWrite,
  row: LockedRow,
): void {
  if (!snapshot) return;
  const settled = [...snapshot];
  for (const field of shape.columns) {
    const { isVersion, isUpdateDate, isDeleteDate } = field.column;
    if (isVersion || isUpdateDate || isDeleteDate) settled[field.slot] = field.print(entity);
    // TypeORM sets a nullable column that it never read to null, which the next save would then write.
    else if (before[field.slot] === undefined && field.read(entity) === null) field.set(entity, undefined);
  }
  for (const field of shape.relations)
    if (field.many && field.changed(entity, snapshot)) settled[field.slot] = undefined;
  if (shape.version && !isSameVersion(versionBefore, row[shape.version.slot]))
    settled[shape.staleVersionSlot] = versionBefore;
  entityState.snapshot = settled;
}

function entriesInto({ binding }: EntityWrite, row: LockedRow): StoredMove[] {
  return binding.model.charts.flatMap((chart) => {
    const to = chart.stateByValue.get(row[binding.stateField(chart).slot]);
    return to ? [{ chart, action: null, from: null, to }] : [];
  });
}

async function follow(
  store: Store,
  kind: Exclude<Mode, 'save'>,
  write: EntityWrite,
  subject: Subject,
  row: LockedRow,
): Promise<void> {
  const { binding, entityState } = write;
  if (kind !== 'remove') settleAutomaticColumns(write, row);
  if (kind === 'recover' && !row[binding.deletedAt?.slot ?? -1]) return;
  const moves = kind === 'recover' ? entriesInto(write, row) : [];
  const book =
    binding.model.workchart && (await WorkBook.open(store, subject, { closing: kind !== 'recover' }));
  if (kind === 'remove') {
    await book?.retire();
    await retireHistory(store, subject);
    Object.assign(entityState, {
      snapshot: undefined,
      unsaved: undefined,
      unloaded: undefined,
      storedTasks: undefined,
      tasks: NO_TASKS,
    });
  } else if (book) {
    if (kind === 'softRemove') book.editor.finishAll('cancelled');
    for (const { chart, to } of moves) book.editor.follow(chart, null, to);
    await closeBook(store, book, row);
  }
  const change: Change = { ...subject, kind, moves, deleted: kind !== 'recover' };
  await tellExtensions(store, change);
}

/** Removes, soft-removes or recovers entities, and has their work and timers follow. */
export async function persistRemoval(
  store: Store,
  transaction: Transaction,
  kind: Exclude<Mode, 'save'>,
  reached: readonly Reached[],
  native: Native,
): Promise<void> {
  const writes = [...(await beginWrites(store, transaction, reached)).keys()];
  await lockRows(store, transaction.runner, writes);
  // TypeORM clears a removed entity's key.
  const targets = writes.flatMap((write) => {
    const { binding, entity, row } = write;
    write.isRemoval = kind === 'remove';
    write.mark();
    return row ? [{ write, row, id: binding.shape.key.stored(entity) }] : [];
  });
  await runNatively(store, transaction, writes, native);
  const at = store.now();
  for (const { write, row, id } of targets) {
    await follow(
      store,
      kind,
      write,
      { transaction, binding: write.binding, entity: write.entity, id, at },
      row,
    );
  }
}
