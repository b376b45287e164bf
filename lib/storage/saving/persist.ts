import { WriteIgnored } from '../../errors';
import type { MaybePromise } from '../../flowchart/maybe-async';
import { TaskList } from '../../workchart/task-list';
import type { Change } from '../changes/change';
import { storeChanges } from '../changes/store-changes';
import { checkpoint } from '../rows/checkpoint';
import type { Store } from '../store';
import { groupBy } from '../tables/chunks';
import type { Transaction } from '../transactions/transaction';
import { mirrorValue } from '../work/mirrors';
import { describeSaved } from './after-typeorm';
import { chartedAmong, type Reached } from './cascade';
import { compare, expectedVersion } from './compare';
import { EntityWrite } from './entity-write';
import { InnerChanges } from './inner-changes';
import { holdInstances } from './instance-lock';
import { lockRows } from './lock-rows';
import { isBeingSaved, type Native, runNatively } from './run-natively';
import { writeColumns } from './write-columns';

export interface PersistOptions {
  /** A saving form's entity, which is held already and has its point of return. */
  readonly own?: EntityWrite;
  /** The transaction's position when the save began. */
  readonly since: number;
  /** The caller gave options that only TypeORM's `save()` knows. */
  readonly needsTypeorm?: boolean;
  /** True if this save is the last thing that the transaction does. */
  readonly last: boolean;
}

/** Holds the charted instances, and sets the point that a rollback returns each instance to. */
export function beginWrites(
  store: Store,
  transaction: Transaction,
  reached: readonly Reached[],
  own?: EntityWrite,
): MaybePromise<Map<EntityWrite, Reached>> {
  const waiting = holdInstances(transaction, chartedAmong(store.catalog, reached));
  if (waiting) return waiting.then(() => beginWrites(store, transaction, reached, own));
  const writes = new Map<EntityWrite, Reached>();
  for (const entry of reached) {
    const { entity, shape } = entry;
    const binding = store.catalog.find(shape.metadata.target);
    const write = binding && (entity === own?.entity ? own : new EntityWrite(binding, entity));
    if (write) writes.set(write, entry);
    if (write && entry.isRoot) write.isRoot = true;
    if (entity !== own?.entity) transaction.onRollback(checkpoint(shape, entity));
  }
  return writes;
}

/** Gives a new row the values that only the library knows, where the database has none of its own. */
function fillDefaults(store: Store, { binding, entity }: EntityWrite): void {
  for (const chart of binding.model.charts) {
    const field = binding.stateField(chart);
    const value = field.read(entity);
    const lacks =
      value === undefined ? field.column.default === undefined : value === null && !field.column.isNullable;
    if (lacks) field.set(entity, chart.init.name);
  }
  for (const mirror of binding.mirrors) {
    const { field } = mirror;
    if (field.read(entity) !== undefined || field.column.isNullable || field.column.default !== undefined)
      continue;
    field.set(entity, mirrorValue(store, binding, mirror, TaskList.EMPTY));
  }
}

/** Refuses a save that must not happen, before TypeORM writes anything. */
function prepare(store: Store, write: EntityWrite): void {
  const { row } = write;
  if (row !== undefined) {
    compare(write, row, expectedVersion(write));
    if (!row) fillDefaults(store, write);
    write.plan(row);
  }
  write.mark();
}

/** Saves entities with everything that their charts promise. TypeORM writes their own columns where it must. */
export async function persist(
  store: Store,
  transaction: Transaction,
  reached: readonly Reached[],
  native: Native,
  { own, since, needsTypeorm, last }: PersistOptions,
): Promise<void> {
  const begun = beginWrites(store, transaction, reached, own);
  const all = begun instanceof Map ? begun : await begun;
  const candidates = [...all.keys()].filter(({ entity }) => !isBeingSaved(entity));
  // In one statement on PostgreSQL, the trigger of one row could not write to another.
  const isOurs = !needsTypeorm && reached.length === 1 && candidates.length === 1 && reached[0]?.mayUpdate;
  if (
    isOurs &&
    (await writeColumns(store, transaction, candidates, new InnerChanges(transaction, since), last))
  )
    return;

  await lockRows(
    store,
    transaction,
    candidates.filter((write) => !write.isUntouched),
  );
  // A cascade may insert without updating, or the reverse.
  const isWritten = (write: EntityWrite, exists: boolean): boolean =>
    all.get(write)?.[exists ? 'mayUpdate' : 'mayInsert'] === true;
  const writes = candidates.filter(
    (write) => write.row === undefined || isWritten(write, write.row !== null),
  );
  for (const write of writes) prepare(store, write);
  const inserted = await runNatively(store, transaction, [...all.keys()], native, true);

  const inner = new InnerChanges(transaction, since);
  const written = writes.filter((write) => isWritten(write, write.previousRow !== undefined));
  let changes: Change[] = [];
  for (const [binding, group] of groupBy(written, (write) => write.binding)) {
    const count = inserted.get(binding.shape.table) ?? 0;
    changes = changes.concat(await describeSaved(store, transaction, binding, group, inner, count));
  }
  if (!(await storeChanges(store, transaction, changes, { last })))
    throw new WriteIgnored(changes[0]?.binding.model.name ?? '');
}
