import { entityStateOf, peekEntityState } from '../../mixin/entity-state';
import type { ColumnField, Snapshot } from '../rows/row-shape';
import type { Store } from '../store';
import { workSchema } from '../tables/work-tables';
import type { Transaction } from '../transactions/transaction';
import { adoptTasks } from '../work/load-work';
import { type Returned, write } from '../writing/writer';
import type { Change } from './change';
import { compute, type Computed } from './compute';
import { workTaken } from './compute-tasks';
import { isFollowed, isFollowedBy } from './extension';
import { readStored } from './read-phase';

export interface StoreOptions {
  /** Nothing follows in this transaction, so its commit may go with the writes. */
  readonly last?: boolean | undefined;
  /** Runs once they are written, before the instances learn what the write set. */
  readonly onWritten?: () => void;
}

/** Gives an instance the values that the library and the database chose, as its snapshot's too. */
function settle({ change, mirrors }: Computed, returned: Returned): void {
  const { binding, entity, row, update, work } = change;
  const { version } = binding.shape;
  const values: (readonly [ColumnField, unknown])[] = [...mirrors, ...returned];
  if (version && update?.advances && !update.returning.includes(version) && peekEntityState(entity))
    values.push([version, (row?.[version.slot] as number) + 1]);
  if (values.length > 0) {
    const entityState = entityStateOf(entity);
    const snapshot = entityState.snapshot ? [...(entityState.snapshot as Snapshot)] : undefined;
    for (const [field, value] of values) {
      field.set(entity, value);
      if (snapshot) snapshot[field.slot] = field.print(entity);
    }
    entityState.snapshot = snapshot;
  }
  if (work && change.kind !== 'remove') adoptTasks(entity, work.editor.tasks);
}

/** An item's position is unique, so a rival's insert that the transaction could not see makes ours fail. */
function explained(store: Store, changes: readonly Change[], error: unknown): unknown {
  const position = store.table(workSchema).metadata.indices.find(({ isUnique }) => isUnique);
  const isTaken =
    store.dialect.isUniqueViolation(error) && (error as Error).message.includes(position?.name ?? '');
  return isTaken ? workTaken(changes.find(({ work }) => work)?.binding.model.name ?? 'entity', error) : error;
}

/**
 * The read, compute and write phases of every write to charted entities. A change that is followed by work or jobs
 * must have its row locked. Resolves false, with nothing written, if the row of a single change did not take its write.
 */
export async function storeChanges(
  store: Store,
  transaction: Transaction,
  changes: readonly Change[],
  { last, onWritten }: StoreOptions = {},
): Promise<boolean> {
  const { extensions } = store;
  const followed = changes.filter((change) => isFollowed(extensions, change));
  if (followed.length > 0) {
    await readStored(
      store,
      transaction,
      followed.filter(({ isRead }) => !isRead),
    );
    for (const extension of extensions) if (extension.read) await extension.read(transaction, followed);
  }

  const isAmong = followed.length > 0 ? new Set(followed) : undefined;
  const computed = changes.map((change) => compute(store, change, isAmong?.has(change) ?? false));
  const later = [];
  for (const change of followed) {
    for (const extension of extensions)
      if (extension.afterWrite && isFollowedBy(extension, change)) later.push({ extension, change });
  }
  let returned: Returned[] | undefined;
  try {
    returned = await write(
      store,
      transaction,
      computed.map(({ set }) => set),
      last === true && later.length === 0,
    );
  } catch (error) {
    throw explained(store, changes, error);
  }
  if (!returned) return false;

  transaction.note(changes);
  onWritten?.();
  computed.forEach((one, position) => settle(one, returned[position] ?? []));
  for (const { extension, change } of later) await extension.afterWrite?.(transaction, change);
  return true;
}
