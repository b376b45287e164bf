import { StaleState, WriteIgnored } from '../../errors';
import { TaskList } from '../../workchart/task-list';
import { Change, type StoredMove } from '../changes/change';
import { storeChanges } from '../changes/store-changes';
import type { RowId } from '../rows/row-key';
import { type LockedRow, readBack } from '../rows/row-sql';
import type { Store } from '../store';
import { groupBy } from '../tables/chunks';
import type { Transaction } from '../transactions/transaction';
import type { Mode, Reached } from './cascade';
import { isSameVersion } from './compare';
import type { EntityWrite } from './entity-write';
import { InnerChanges } from './inner-changes';
import { lockRows } from './lock-rows';
import { beginWrites, type PersistOptions } from './persist';
import { type Native, runNatively } from './run-natively';

type Removal = Exclude<Mode, 'save'>;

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
    // https://github.com/typeorm/typeorm/issues/9579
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

/** `row` is what is there now. Undefined where nothing follows, as when a listener has undone the removal. */
function describe(
  kind: Removal,
  write: EntityWrite,
  row: LockedRow | null,
  at: Date,
  inner: InnerChanges,
): Change | undefined {
  const { binding, entity, entityState } = write;
  const [rowId, previousRow] = [write.rowId as RowId, write.previousRow as LockedRow];
  const isDone = !row || (kind !== 'remove' && binding.isDeleted(row) === (kind === 'softRemove'));
  // TypeORM clears the key of all that it deletes, and version 0.3 does not cascade a removal.
  const isSpared = kind === 'remove' && binding.shape.key.of(entity) !== undefined;
  if (!isDone && (isSpared || inner.removalOf(binding, rowId))) return undefined;
  if (!isDone && write.row === null) throw new StaleState(binding.model.name, null, null);
  if (!isDone) throw new WriteIgnored(binding.model.name);
  if (kind === 'remove') {
    const forgotten = {
      snapshot: undefined,
      unsaved: undefined,
      unloaded: undefined,
      storedTasks: undefined,
    };
    Object.assign(entityState, forgotten, { tasks: TaskList.EMPTY });
  } else {
    settleAutomaticColumns(write, previousRow);
  }
  if (kind === 'recover' && !(row && binding.isDeleted(previousRow))) return undefined;
  const steps = kind === 'recover' && row ? entriesInto(write, row) : [];
  return new Change(binding, entity, rowId, at, {
    kind,
    steps,
    deleted: kind !== 'recover',
    row: previousRow,
  });
}

/** Removes, soft-removes or recovers entities, and has their work and timers follow. */
export async function persistRemoval(
  store: Store,
  transaction: Transaction,
  kind: Removal,
  reached: readonly Reached[],
  native: Native,
  { since, last }: PersistOptions,
): Promise<void> {
  const writes = [...(await beginWrites(store, transaction, reached)).keys()];
  await lockRows(store, transaction, writes);
  for (const write of writes) {
    write.isRemoval = kind === 'remove';
    write.mark();
  }
  // TypeORM clears a removed entity's key.
  const keys = new Map(writes.map((write) => [write, write.binding.shape.key.copy(write.entity)]));
  await runNatively(store, transaction, writes, native, false);

  const [at, inner] = [store.now(), new InnerChanges(transaction, since)];
  const { readsFromSnapshot } = store.dialect;
  // Row level security can hide a row from the lock, and still show it to TypeORM.
  const found = writes.filter(
    (write) => write.rowId && write.previousRow && !(readsFromSnapshot && write.row === null),
  );
  const changes: Change[] = [];
  for (const [{ shape, guarded }, group] of groupBy(found, ({ binding }) => binding)) {
    const entities = group.map((write) => keys.get(write) as object);
    const rows = await readBack(store, transaction, shape, entities, guarded);
    group.forEach((write, position) => {
      const change = describe(kind, write, rows[position] ?? null, at, inner);
      if (change) changes.push(change);
    });
  }
  if (!(await storeChanges(store, transaction, changes, { last })))
    throw new WriteIgnored(changes[0]?.binding.model.name ?? '');
}
