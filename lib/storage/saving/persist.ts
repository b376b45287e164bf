import type { EntityManager } from 'typeorm';
import type { Change } from '../change';
import { announceMove } from '../history/announce-move';
import { historyRow } from '../history/history-row';
import { checkpoint } from '../rows/checkpoint';
import { showUnchanged } from '../rows/unchanged-fields';
import type { Store } from '../store';
import { historySchema } from '../tables/history-table';
import type { Transaction } from '../transactions/transaction';
import { managerFor } from '../transactions/runner-proxy';
import { chartedAmong, type Reached, rowName } from './cascade';
import { EntityWrite } from './entity-write';
import { finishWrite } from './finish-write';
import { checkInnerMoves } from './inner-moves';
import { holdInstances } from './instance-lock';
import { lockRows } from './lock-rows';
import { prepareWrite } from './prepare-write';
import { tellExtensions } from './record-change';
import { bumpVersion, writeDirectly } from './write-directly';

/** Runs TypeORM's own, unwrapped method on a manager. */
export type Native = (manager: EntityManager) => Promise<unknown>;

/** Instances that TypeORM is writing now. A listener's save of one leaves the record to the save around it. */
const beingWritten = new WeakSet<object>();

export const isBeingWritten = (entity: object): boolean => beingWritten.has(entity);

/** Holds the charted instances, and sets every instance's point of return. `own` has done both already. */
export async function beginWrites(
  store: Store,
  transaction: Transaction,
  reached: readonly Reached[],
  own?: EntityWrite,
): Promise<Map<EntityWrite, Reached>> {
  const waiting = holdInstances(transaction, chartedAmong(store.catalog, reached));
  if (waiting) await waiting;
  const writes = new Map<EntityWrite, Reached>();
  for (const entry of reached) {
    const { entity, shape } = entry;
    const binding = store.catalog.find(shape.metadata.target);
    if (entity === own?.entity) {
      writes.set(own, entry);
    } else if (binding) {
      writes.set(new EntityWrite(transaction, binding, entity), entry);
    } else {
      transaction.onRollback(checkpoint(shape, entity));
    }
  }
  return writes;
}

/** A listener may move an instance that had no change, and so no lock, when the save began. */
function lateLock(
  store: Store,
  { runner }: Transaction,
  writes: readonly EntityWrite[],
): () => Promise<void> {
  let locking: Promise<void> | undefined;
  const touched = (): EntityWrite[] => writes.filter((write) => write.found && !write.isUntouched);
  return () => (locking ??= lockRows(store, runner, touched()));
}

/** Runs TypeORM's method, and shows each write the row that TypeORM reads for it. */
export async function runNatively(
  store: Store,
  transaction: Transaction,
  writes: readonly EntityWrite[],
  native: Native,
): Promise<void> {
  const byRow = new Map(writes.map((write) => [rowName(write.binding.shape, write.entity), write]));
  const onLoad = (stored: object): void =>
    byRow.get(rowName(store.catalog.require(stored).shape, stored))?.meet(stored);
  const outermost = new Set(writes.map(({ entity }) => entity).filter((entity) => !beingWritten.has(entity)));
  for (const entity of outermost) beingWritten.add(entity);
  const unlocked = writes.filter(({ row, entity }) => row === undefined && outermost.has(entity));
  try {
    const beforeWrite = unlocked.length > 0 ? lateLock(store, transaction, unlocked) : undefined;
    await native(managerFor(store.dataSource, transaction.runner, { onLoad, beforeWrite }));
  } finally {
    for (const entity of outermost) {
      beingWritten.delete(entity);
      showUnchanged(entity);
    }
  }
}

async function record(
  store: Store,
  transaction: Transaction,
  changes: readonly Change[],
  recorded: number,
): Promise<void> {
  const rows = changes.flatMap(({ binding, id, moves, at }) =>
    moves
      .slice(recorded)
      .filter(({ chart }) => chart.history)
      .map((move) => historyRow(store, binding, id, move, at)),
  );
  if (rows.length > 0) await store.table(historySchema).append(transaction.runner, rows);
  for (const change of changes) {
    for (const move of change.moves) announceMove(store, transaction, change.entity, move, change.at);
    if (change.moves.length > 0 || change.kind === 'insert') await tellExtensions(store, change);
  }
}

/**
 * Saves entities with everything that their charts promise: lock, compare, write what changed, then record
 * history, work and timers. The order of locks is always the entity's row, its work, its jobs.
 */
export async function persist(
  store: Store,
  transaction: Transaction,
  reached: readonly Reached[],
  native: Native,
  { own, direct }: { own?: EntityWrite; direct: boolean },
): Promise<void> {
  const all = await beginWrites(store, transaction, reached, own);
  const since = own?.since ?? transaction.position;
  const candidates = [...all.keys()].filter(({ entity }) => !beingWritten.has(entity));
  await lockRows(
    store,
    transaction.runner,
    candidates.filter((write) => !write.isUntouched),
  );
  // A cascade may insert without updating, or the reverse.
  const isWritten = (write: EntityWrite, exists: boolean): boolean =>
    all.get(write)?.[exists ? 'mayUpdate' : 'mayInsert'] === true;
  const writes = candidates.filter(
    (write) => write.row === undefined || isWritten(write, write.row !== null),
  );
  for (const write of writes) prepareWrite(store, write);

  const alone = direct && reached.length === 1 ? writes[0] : undefined;
  if (!alone || !(await writeDirectly(store, alone)))
    await runNatively(store, transaction, [...all.keys()], native);

  const at = alone?.recordedAt ?? store.now();
  const changes: Change[] = [];
  for (const write of writes) {
    if (!isWritten(write, write.previousRow !== undefined)) continue;
    await bumpVersion(store, write);
    const change = await finishWrite(store, write, at);
    if (change) changes.push(change);
  }
  checkInnerMoves(transaction, since, changes);
  await record(store, transaction, changes, alone?.recordedAt ? 1 : 0);
}
